"""The arms of a draft."""

from collections.abc import Iterable

from sap.drafting.columns import Column, words
from sap.drafting.draft import Draft
from sap.drafting.variables import named

_MOST_ARMS = 8
# The surest first.
_ARM_WORDS = (
    {"arm", "allocation", "allocated", "trt01p"},
    {"trt", "rx", "treat", "treatment", "tx", "intervention", "trtp"},
    {"group", "grp", "randomisation", "randomization", "randomised", "randomized", "rand", "assigned"},
)
_FILLERS = {"study", "trial", "planned", "code", "to", "of"}
_CONTROL_WORDS = {
    "placebo",
    "pbo",
    "control",
    "ctrl",
    "obs",
    "observation",
    "standard",
    "soc",
    "usual",
    "sham",
}


def _could_be_arm(column: Column) -> bool:
    coded = column.kind == "number" and all(level.isdecimal() for level in column.levels)
    return (coded or column.kind == "category") and 2 <= len(column.levels) <= _MOST_ARMS


def find_arm(columns: Iterable[Column]) -> Column | None:
    """The one column that is named for the arm and nothing else: not `age_group` or `prior_treatment`."""
    allowed = _FILLERS.union(*_ARM_WORDS)
    candidates = [
        c for c in columns if _could_be_arm(c) and (c.words <= allowed or c.name.lower() in allowed)
    ]
    for telling in _ARM_WORDS:
        if found := [c for c in candidates if telling & {*c.words, c.name.lower()}]:
            return found[0] if len(found) == 1 else None
    return None


def draft_arms(draft: Draft, column: Column, levels: list[str]) -> None:
    """The control is the one arm whose name says so, or else the first of `levels`."""
    evident = [level for level in levels if _CONTROL_WORDS & set(words(column.meaning(level)))]
    control = evident[0] if len(evident) == 1 else levels[0]
    arms = {
        "column": column.name,
        "control": control,
        "experimental": [level for level in levels if level != control],
    }
    labels = {level: text for level, text in column.labels().items() if level in levels}
    draft.content["arms"] = arms | ({"labels": labels} if labels else {})
    why = "" if len(evident) == 1 else ", only because it comes first"
    text = f"{column.name} is the randomised arm, and {column.listed([control])} is the control{why}."
    draft.assume(("arms", "control"), text)


def leave_arms_open(draft: Draft, columns: Iterable[Column]) -> None:
    draft.content["arms"] = dict.fromkeys(("column", "control", "experimental"))
    possible = named(f"{c.name} ({', '.join(c.levels)})" for c in columns if _could_be_arm(c))
    hint = f" It could be {possible}." if possible else ""
    draft.leave_open(("arms", "column"), f"the column of the randomised arm.{hint}")
    draft.leave_open(("arms", "control"), "the control arm, as the data write it.")
    draft.leave_open(("arms", "experimental"), "the other arms, as a list: [A, B].")
