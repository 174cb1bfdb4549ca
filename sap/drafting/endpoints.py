"""Endpoints that the names and values of columns make evident."""

from collections.abc import Iterator

from sap.drafting.columns import Column, words
from sap.drafting.draft import Draft
from sap.drafting.variables import declare

_UNITS = {
    **dict.fromkeys(("day", "days"), "days"),
    **dict.fromkeys(("month", "months", "mo", "mos"), "months"),
    **dict.fromkeys(("year", "years", "yr", "yrs"), "years"),
}
_OTHER_UNITS = {"week", "weeks", "wk", "wks", "hour", "hours", "minutes"}
_TIME = {*_UNITS, *_OTHER_UNITS, "time", "stime", "tte"}
_DEATH = {"death", "dead", "died", "deceased", "dth"}
_DISEASE = {"recurrence", "recur", "relapse", "progression", "metastasis"}
_REVERSED = {"censor", "censored", "cens", "cnsr", "alive"}  # a yes in these columns is not the event
_STATUS = {*_DEATH, *_REVERSED, "status", "stat", "event", "outcome"}
_OUTCOMES = {*_DISEASE, "os", "pfs", "dfs", "rfs", "efs", "ttp"}
_GENERAL = {"survival", "surv", "vital", "overall", "follow", "followup", "fu", "up", "to", "of", "in", "obs"}
_NO = {"no", "n", "false", "0"}
_YES = {"yes", "y", "true", "1"}
_NO_EVENT = {"none", "alive", "living", "censored", "censor", "lost", "free", "no"}
_LONGEST_IN_YEARS, _LONGEST_IN_MONTHS = 15, 200


def draft_endpoints(draft: Draft, columns: list[Column]) -> set[str]:
    """Returns the names of the columns that the endpoints use."""
    used = set()
    for time, status in _pairs(columns):
        _from_time_and_status(draft, time, status)
        used |= {time.name, status.name}
    if not used:
        used = _from_dates(draft, [column for column in columns if column.kind == "date"])
    for column in columns:
        if column.name not in used and _from_outcome(draft, column):
            used.add(column.name)
    if not used:
        draft.note(
            ("endpoints",),
            "No endpoint was evident, so the report only describes the patients. Add one like this: "
            "endpoints: {survival: {time: {column: COLUMN, unit: days}, "
            "status: {column: COLUMN, event: [1], censored: [0]}}}",
        )
    return used


def unit_named(text: str) -> str | None:
    return next((_UNITS[word] for word in words(text) if word in _UNITS), None)


def _pairs(columns: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Times with their status: by a shared stem, as in os_months and os_event, or as the only two left."""
    known = _TIME | _STATUS | _OUTCOMES | _GENERAL
    statuses = [c for c in columns if 2 <= len(c.levels) <= 4 and c.words & (_STATUS | _OUTCOMES)]
    times = [
        c
        for c in columns
        if c.kind == "number" and c.words & (_TIME | _OUTCOMES) and "age" not in c.words and c not in statuses
    ]

    def stem(column: Column) -> set[str]:
        return column.words - _TIME - _GENERAL - (_STATUS - _DEATH)

    for time in list(times):
        matching = [status for status in statuses if stem(status) == stem(time) != set()]
        if len(matching) == 1:
            times.remove(time)
            statuses.remove(matching[0])
            yield time, matching[0]
    times, statuses = ([c for c in left if c.words <= known] for left in (times, statuses))
    if len(times) == len(statuses) == 1 and not (
        times[0].words & _OUTCOMES and statuses[0].words & _OUTCOMES
    ):
        yield times[0], statuses[0]


def _from_time_and_status(draft: Draft, time: Column, status: Column) -> None:
    stem = " ".join(word for word in words(time.name) if word not in _TIME | _REVERSED | {"to", "in", "fu"})
    name = draft.free_name("endpoints", stem or "time to event")
    path = ("endpoints", name)
    unit = _unit(draft, (*path, "time", "unit"), time)
    if codes := _codes(status):
        roles = {"event": "is the event", "competing": "competes with it", "censored": "is censoring"}
        meanings = [f"{status.listed(levels)} {roles[role]}" for role, levels in codes.items()]
        draft.assume((*path, "status"), f"{status.name} says how {time.name} ended: {'; '.join(meanings)}.")
    else:
        found = ", ".join(status.levels)
        draft.leave_open(
            (*path, "status", "event"), f"which of {found} is the event. List the others as censored."
        )
    draft.section("endpoints")[name] = {
        "label": stem.upper() if stem in _OUTCOMES - _DISEASE else stem.capitalize() or "Time to event",
        "time": {"column": time.name, "unit": unit},
        "status": {"column": status.name, **(codes or {"event": None, "censored": None})},
    }
    if unit:
        draft.content.setdefault("time_unit", unit)


def _unit(draft: Draft, path: tuple[str, ...], time: Column) -> str | None:
    heading = f"{time.name} {time.label}"
    if unit := unit_named(heading):
        draft.assume(path[:-1], f"{time.name} is in {unit}, as its heading says.")
    elif time.numbers and not _OTHER_UNITS & set(words(heading)):
        longest = time.numbers[-1]
        unit = (
            "years" if longest <= _LONGEST_IN_YEARS else "months" if longest <= _LONGEST_IN_MONTHS else "days"
        )
        draft.assume(path[:-1], f"{time.name} is in {unit}, only because its largest value is {longest:g}.")
    else:
        draft.leave_open(path, f"days, months or years. Convert {time.name} if it is in another unit.")
    return unit


def _yes_and_no(column: Column) -> tuple[str, str] | None:
    meanings = {level: column.meaning(level).lower() for level in column.levels}
    yes, no = ([level for level, text in meanings.items() if text in side] for side in (_YES, _NO))
    return (yes[0], no[0]) if len(yes) == len(no) == 1 and len(meanings) == 2 else None


def _codes(status: Column) -> dict[str, list[str]]:
    """The levels by their role, or nothing if that is not evident."""
    levels = status.levels
    reverse = bool(status.words & _REVERSED)
    if answers := _yes_and_no(status):
        event, censored = answers[::-1] if reverse else answers
        return {"event": [event], "censored": [censored]}
    if not status.choices and not reverse:
        if levels == ["1", "2"]:  # as in R's survival package
            return {"event": ["2"], "censored": ["1"]}
        if levels == ["0", "1", "2"]:
            return {"event": ["1"], "competing": ["2"], "censored": ["0"]}
    meanings = {level: set(words(status.meaning(level))) for level in levels}
    deaths = [level for level in levels if meanings[level] & _DEATH]
    censoring = [level for level in levels if meanings[level] & _NO_EVENT and level not in deaths]
    others = [level for level in levels if level not in deaths + censoring]
    if not censoring or not (deaths or others):
        return {}
    if deaths and others:
        if status.words & {"pfs", "dfs", "rfs", "efs"}:  # event-free survival counts deaths
            return {"event": others + deaths, "censored": censoring}
        if all(meanings[level] & _DISEASE for level in others):
            return {"event": others, "competing": deaths, "censored": censoring}
        return {}
    return {"event": deaths or others, "censored": censoring}


def _from_dates(draft: Draft, dates: list[Column]) -> set[str]:
    def only(telling: set[str], besides: set[str] | None = None) -> Column | None:
        found = [c for c in dates if c.words & telling and (besides is None or c.words & besides)]
        return found[0] if len(found) == 1 else None

    origin = only({"rand", "randomised", "randomized", "randomisation", "randomization"}) or only({"entry"})
    last_seen = only({"last"}, {"seen", "contact", "alive", "fu", "follow", "followup", "visit"})
    last_seen = last_seen or next((c for c in dates if c.words - {"date", "dt"} == {"last"}), None)
    death = only(_DEATH)
    events = [*(column for column in dates if column.words & _DISEASE), *filter(None, [death])]
    if not (origin and last_seen and events):
        return set()
    draft.content["time_unit"] = "years"
    draft.content["follow_up"] = {"origin": declare(draft, origin), "last_seen": declare(draft, last_seen)}
    draft.assume(("follow_up",), f"Times start at {origin.name}, and are censored at {last_seen.name}.")
    names = {column.name: declare(draft, column) for column in events}
    for column in events:
        name = names[column.name]
        draft.section("events")[name] = {"label": "Death" if column is death else column.name, "date": name}
        label = "Overall survival" if column is death else min(column.words & _DISEASE).capitalize()
        competing = {"competing": names[death.name]} if death and column is not death else {}
        endpoint = draft.free_name("endpoints", label)
        draft.section("endpoints")[endpoint] = {"label": label, "dates": {"event": name, **competing}}
        text = f"A blank in {column.name} means no event{', and death competes' if competing else ''}."
        draft.assume(("endpoints", endpoint), text)
    return {origin.name, last_seen.name, *names}


def _from_outcome(draft: Draft, column: Column) -> bool:
    """A yes or no, or a number, that is called the outcome."""
    telling = {"outcome", "response", "responder", "success", "cured"}
    answers = _yes_and_no(column)
    measured = column.kind == "number" and len(column.levels) > 10
    if not (column.words & telling and column.words <= telling | {"primary"} and (answers or measured)):
        return False
    variable, name = declare(draft, column), draft.free_name("endpoints", column.name)
    draft.section("endpoints")[name] = {
        "label": column.label or column.name,
        "type": "binary" if answers else "continuous",
        "outcome": f'{variable} == "{answers[0]}"' if answers else variable,
    }
    counted = f", and {column.listed([answers[0]])} counts" if answers else ""
    draft.assume(("endpoints", name), f"{column.name} is an endpoint{counted}.")
    return True
