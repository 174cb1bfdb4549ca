"""Codes in place of the arms' names, for a closed report."""

import hashlib
import re
from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any, TypeVar

import pandas as pd

from sap.analyses.interim.calendar import randomised_on
from sap.derive.data import AnalysisData
from sap.plan.base import Section
from sap.plan.model import Plan
from sap.plan.populations import Arms
from sap.plan.scope import ARM

Value = TypeVar("Value")

MASK = "[arm]"
_SECRET_PATIENTS = 10
_PROSE = ("title", "label", "labels", "description", "chapter", "remark", "unconfirmed")


def codes_of(data: AnalysisData) -> dict[str, str]:
    """Each arm's code, in the order of the codes.

    The seed is printed in every report, so the draw also depends on the arms of the first few patients,
    which its readers do not know and which are the same at every look.
    """
    arms = data.plan.arms
    secret = data.variable(ARM)[randomised_on(data).index[:_SECRET_PATIENTS]].tolist()
    drawn = sorted(arms.names, key=lambda arm: _digest(data.plan.seed, secret, arm))
    # Arms that are themselves called A and B get other letters.
    taken = {re.split(r"\W", text)[-1].upper() for text in (*arms.names, *arms.labels.values())}
    codes = [letter * length for length in (1, 2) for letter in ascii_uppercase]
    return dict(zip(drawn, (code for code in codes if code not in taken), strict=False))


def key_table(data: AnalysisData, codes: Mapping[str, str]) -> pd.DataFrame:
    """`salt` keeps the file from being guessed from its checksum in the manifest."""
    arms, salt = data.plan.arms, _digest(data.plan.seed, data.variable(ARM).tolist())
    records = [
        (code, arm, arms.label(arm), "control" if arm == arms.control else "experimental", salt)
        for arm, code in codes.items()
    ]
    return pd.DataFrame(records, columns=["code", "arm", "label", "role", "salt"])


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def masked(text: str, arms: Arms) -> str:
    """The text with a mask for each arm's name. Names such as A or 1 are too common to be looked for."""
    names = {name for name in (*arms.names, *arms.labels.values()) if len(name) > 2 and not name.isdigit()}
    pattern = "|".join(map(re.escape, sorted(names, key=lambda name: (-len(name), name))))
    return re.sub(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", MASK, text, flags=re.IGNORECASE) if names else text


def coded_plan(plan: Plan, codes: Mapping[str, str]) -> Plan:
    """The plan as a coded report reads it: the first code stands where control does, whichever arm it is."""
    plain = _without_names(plan, plan.arms)
    plain.__dict__.pop("scope", None)
    first, *others = codes.values()
    labels = {code: f"Arm {code}" for code in codes.values()}
    arms = Arms(column=plan.arms.column, control=first, experimental=tuple(others), labels=labels)
    # The scope keeps the true arms, on which the variables are derived.
    return plain.model_copy(update={"scope": plain.scope, "arms": arms})


def _without_names(value: Value, arms: Arms, prose: bool = False) -> Value:
    found: Any = value
    if isinstance(value, Section):
        fields = type(value).model_fields
        found = value.model_copy(
            update={name: _without_names(getattr(value, name), arms, name in _PROSE) for name in fields}
        )
        found.__pydantic_fields_set__ = set(value.model_fields_set)
    elif isinstance(value, dict):
        found = {key: _without_names(item, arms, prose) for key, item in value.items()}
    elif isinstance(value, tuple) and prose:
        found = tuple(_without_names(item, arms, prose) for item in value)
    elif isinstance(value, str) and prose:
        found = masked(value, arms)
    return found
