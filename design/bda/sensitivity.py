"""The supplement's four sensitivity studies, each of which varies one input."""

import inspect
import math
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from design.bda.arguments import checked_limits, checked_model
from design.bda.optimum import at_end_of_search, bda_design, least_harm
from design.errors import DesignError, DesignWarning

if TYPE_CHECKING:
    import pandas as pd

PARAMETERS = inspect.signature(bda_design).parameters
DEFAULTS = {name: item.default for name, item in PARAMETERS.items() if item.default is not item.empty}
ACCRUAL_FACTORS = (0.5, 0.75, 1, 1.25, 1.5)
_LEVELS = {
    "prob_effective": (0.2, 0.275, 0.35, 0.425, 0.5),
    "toxic_burden": (0, 0.0315, 0.063, 0.0945, 0.126),
    "toxic_life_loss_years": tuple(months / 12 for months in range(5)),
}
_RESULTS = ("n_total", "alpha", "power", "expected_harm")


def bda_sensitivity(diseases: "pd.DataFrame | None" = None, **arguments: Any) -> "pd.DataFrame":
    """The best design as accrual, the prior and the two kinds of toxicity are varied in turn.

    `arguments` are those of `bda_design`. `diseases` has a column `disease` of names, and columns named
    as arguments; an empty cell takes the value from `arguments`, or else the default.

    There is a row for each `disease`, `study` (the input varied, or "base") and `input` (its value).
    A value that is impossible for a disease gives empty results and a `note`.
    """
    import pandas as pd

    for name in arguments.keys() - PARAMETERS.keys():
        raise DesignError(name, "is not an argument of bda_design")
    inputs = {"Disease": DEFAULTS | arguments} if diseases is None else _by_disease(diseases, arguments)
    faults = {name: fault for name, given in inputs.items() if (fault := _fault(given))}
    if faults and diseases is None:
        raise faults["Disease"]
    if faults:
        listed = " ".join(f"{name}: {fault}." for name, fault in faults.items())
        raise DesignError("diseases", f"must be corrected. {listed}")
    rows = [{"disease": name} | row for name, given in inputs.items() for row in _studies(given)]
    table = pd.DataFrame(rows, columns=["disease", "study", "input", *_RESULTS, "note"])
    if noted := int((table["note"] != "").sum()):
        message = f"{noted} of the {len(table)} designs are impossible or at max_n_total; see their notes."
        warnings.warn(message, DesignWarning, stacklevel=2)
    return table.astype({"n_total": "Int64"})


def _by_disease(diseases: "pd.DataFrame", shared: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    import pandas as pd

    if not isinstance(diseases, pd.DataFrame) or "disease" not in diseases or diseases.empty:
        raise DesignError("diseases", "must be a table with a column disease and at least one row")
    if unknown := [str(name) for name in diseases if name != "disease" and name not in PARAMETERS]:
        raise DesignError("diseases", f"has columns that bda_design does not take: {', '.join(unknown)}")
    if diseases["disease"].isna().any() or diseases["disease"].astype(str).duplicated().any():
        raise DesignError("diseases", "must each have a name of their own")
    return {
        str(row.pop("disease")): {**DEFAULTS, **shared, **{k: v for k, v in row.items() if pd.notna(v)}}
        for row in diseases.to_dict("records")
    }


def _fault(given: Mapping[str, Any]) -> DesignError | None:
    for name in PARAMETERS:
        if name not in given:
            return DesignError(name, "is missing")
    try:
        checked_model(given)
        checked_limits(given)
    except DesignError as error:
        return error
    return None


def _studies(given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    yield {"study": "base", "input": math.nan} | _outcome(given)
    accruals = tuple(factor * given["accrual_per_year"] for factor in ACCRUAL_FACTORS)
    for study, values in {"accrual_per_year": accruals, **_LEVELS}.items():
        for value in values:
            yield {"study": study, "input": value} | _outcome({**given, study: value})


def _outcome(given: Mapping[str, Any]) -> dict[str, Any]:
    if fault := _fault(given):
        return {"note": str(fault)}
    found = least_harm(checked_model(given), checked_limits(given))
    note = "the least harm is at max_n_total; raise it" if at_end_of_search(found) else ""
    return {name: getattr(found, name) for name in _RESULTS} | {"note": note}
