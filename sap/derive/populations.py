"""Who is in each analysis population, and in which arm."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from sap.plan.scope import ARM

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData

OUTSIDE_DEFINITION = "Outside the definition"


@dataclass(frozen=True)
class Membership:
    members: pd.Index
    excluded: pd.Series  # the reason for each subject left out; a category of all possible reasons


def membership(data: "AnalysisData", name: str) -> Membership:
    entry = data.plan.population(name)
    rules = {OUTSIDE_DEFINITION: ~data.condition(entry.where)} if entry.where else {}
    rules |= {reason: data.condition(condition) for reason, condition in entry.exclude.items()}
    reasons = pd.Series(pd.Categorical([None] * len(data.subjects), list(rules)), index=data.subjects)
    undecided = pd.Series(False, index=data.subjects)
    for reason, holds in reversed(rules.items()):
        reasons[holds.fillna(False).astype(bool)] = reason
        undecided |= holds.isna()
    data.refuse(
        undecided & reasons.isna(),
        f"a missing value leaves it open whether the subject is in populations.{name}",
        "Supply the value, or say what missing means with holds(), missing() or present().",
    )
    return Membership(data.subjects[reasons.isna()], reasons.dropna())


def analysed_arm(data: "AnalysisData", name: str) -> pd.Series:
    members = data.population(name).members
    variable = data.plan.population(name).arm or ARM
    arm = data.variable(variable).loc[members].cat.set_categories(data.plan.arms.names)
    data.refuse(
        arm.isna(),
        f"the subject is in populations.{name}, but {variable} is missing or not one of the arms",
        "Correct the value, or leave such subjects out of the population.",
    )
    return arm if data.dummy_arms is None else data.dummy_arms.loc[members]
