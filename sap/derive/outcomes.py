"""Each subject's value of a binary or continuous endpoint."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sap.derive.evaluate import SAME_NUMBER
from sap.plan.outcomes import Binary, Continuous, Outcome

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData


def outcome_values(data: "AnalysisData", name: str) -> pd.DataFrame:
    """By subject: whether the endpoint `applies`, and if so its `value`, which is 1 or 0 for yes or no."""
    endpoint = data.plan.endpoints_of(Outcome)[name]
    applies = decided(data, endpoint.where or "true", f"endpoints.{name}.where", analysed(data, endpoint))
    if isinstance(endpoint, Binary):
        values = data.condition(endpoint.outcome).astype("Float64").astype(float).where(applies)
    else:
        values = data.evaluate(endpoint.outcome).where(applies)
    if isinstance(endpoint, Continuous) and endpoint.range:
        lowest, highest = endpoint.range
        data.refuse(
            (values < lowest - SAME_NUMBER) | (values > highest + SAME_NUMBER),
            f"endpoints.{name} is outside its range of {lowest:g} to {highest:g}",
            "Correct the value or the range.",
        )
    return pd.DataFrame({"applies": applies, "value": values})


def check_missing_data(data: "AnalysisData") -> None:
    """Refuses a condition of `missing_data` that a missing value leaves open."""
    if (section := data.plan.missing_data) is None:
        return
    if section.death and data.plan.scope.expression_shape(section.death).kind == "flag":
        decided(data, section.death, "missing_data.death")
    if section.trigger and section.trigger.lost:
        decided(data, section.trigger.lost, "missing_data.trigger.lost")
    for name, entry in section.endpoints.items():
        if entry.unknown:
            declared_unknown(data, name, entry.unknown, outcome_values(data, name)["value"].notna())


def declared_unknown(data: "AnalysisData", name: str, condition: str, has_value: pd.Series) -> pd.Series:
    among = has_value & analysed(data, data.plan.endpoints_of(Outcome)[name])
    return decided(data, condition, f"missing_data.endpoints.{name}.unknown", among)


def analysed(data: "AnalysisData", endpoint: Outcome) -> pd.Series:
    """Whether each subject is in any of the endpoint's populations."""
    members = [data.subjects.isin(data.population(each).members) for each in endpoint.populations]
    return pd.Series(np.any(members, axis=0), data.subjects)


def decided(data: "AnalysisData", condition: str, key: str, among: pd.Series | bool = True) -> pd.Series:
    """A condition as plain booleans. It must be known for the subjects `among`."""
    holds = data.condition(condition)
    data.refuse(
        holds.isna() & among,
        f"a missing value leaves it open whether {key} holds",
        "Supply the value, or say what missing means with holds(), missing() or present().",
    )
    return holds.fillna(False).astype(bool)
