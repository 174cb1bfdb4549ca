"""The calculators of design.sequential, with the curves that their reports draw."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from design import sequential
from design.sequential.boundaries import Boundaries
from design.sequential.normal_test import arm_sizes
from design.sequential.survival import SurvivalDesign
from sap.calculators.calculator import Answer, Calculator, Request
from sap.report.designs import sequential as looks_report
from sap.report.designs import sequential_binary as binary_report
from sap.report.designs import sequential_randomisation as list_report
from sap.report.document import Document

Arguments = Mapping[str, Any]
Tables = dict[str, pd.DataFrame]

# Effects as multiples of the assumed one, from a little beyond the null. They include 0 and 1.
_EFFECTS = np.arange(-5, 31) / 20
_MOST_SIZES_DRAWN = 2000
_INTEGRATION = "recursive integration"


def _bounds_tables(arguments: Arguments) -> Tables:
    found = sequential.sequential_bounds(**arguments)
    boundaries = Boundaries(found.information_fractions, found.efficacy_z, found.futility_z)
    curves = _curves_by_effect(boundaries, found.drift)
    extra: dict[str, Any] = _ends(curves, "mean_information")
    if arguments["planned_events"] is not None:
        extra["look_events"] = list(arguments["observed_events"])
    return _result_tables(found, _INTEGRATION, **extra) | {"power_by_effect": curves}


def _survival_tables(arguments: Arguments) -> Tables:
    found = sequential.survival_design(**arguments)
    model, size = found._model, found.required_sample_size
    boundaries, drift = _survival_boundaries(found, arguments)
    curves = _curves_by_effect(boundaries, drift)
    assumed = model.course.hazard_ratio / model.null_hazard_ratio
    curves.insert(1, "hazard_ratio", model.null_hazard_ratio * assumed**_EFFECTS)
    curves["mean_events"] = curves["mean_information"] * found.required_events
    extra = _arms(size, arguments) | (_ends(curves, "mean_events") if found._rule else {})
    sizes = _sizes_around(size, arguments)
    if found._rule:
        powers = [boundaries.power(drift * math.sqrt(other / size)) for other in sizes]
    else:
        powers = list(map(model.test().power, sizes))
    method = ", ".join([model.method, *[_INTEGRATION] * bool(found._rule)])
    return _result_tables(found, method, **extra) | {
        "power_by_effect": curves,
        "power_by_size": pd.DataFrame({"sample_size": sizes, "power": powers}),
        "events_over_time": _events_over_time(found),
    }


def _survival_boundaries(found: SurvivalDesign, arguments: Arguments) -> tuple[Boundaries, float]:
    if found.information_fractions and found.efficacy_z and found.drift:
        return Boundaries(found.information_fractions, found.efficacy_z, found.futility_z), found.drift
    critical = -float(ndtri(arguments["alpha"]))
    return Boundaries([1.0], [critical]), critical + float(ndtri(arguments["power"]))


def _events_over_time(found: SurvivalDesign) -> pd.DataFrame:
    course, size = found._model.course, found.required_sample_size
    corners = [*np.cumsum(course.accrual.durations), *(found.look_times or [])]
    times = np.union1d(found._model.duration * np.arange(101) / 100, corners)
    rows = [
        (time, size * course.enrolled(time), *np.multiply(size, course.events_by_arm(time))) for time in times
    ]
    table = pd.DataFrame(rows, columns=["time", "enrolled", "control_events", "experimental_events"])
    return table.assign(events=table["control_events"] + table["experimental_events"])


def _proportions_tables(arguments: Arguments) -> Tables:
    found = sequential.proportions_design(**arguments)
    sizes = _sizes_around(found.required_sample_size, arguments)
    curve = pd.DataFrame({"sample_size": sizes, "power": map(found._test.power, sizes)})
    arms = _arms(found.required_sample_size, arguments)
    events = {
        f"{arm}_events": arms[f"{arm}_sample_size"] * arguments[f"{arm}_proportion"]
        for arm in ("control", "experimental")
    }
    return _result_tables(found, "Farrington-Manning", **arms, **events) | {"power_by_size": curve}


def _single_arm_tables(arguments: Arguments) -> Tables:
    found = sequential.single_arm_design(**arguments)
    test, size = found._test, int(arguments["sample_size"] or found.required_sample_size)
    largest = math.ceil(1.25 * max(found.stable_sample_size, size)) + 5
    sizes = np.arange(1, largest + 1, math.ceil(largest / _MOST_SIZES_DRAWN))
    by_size = {
        "sample_size": sizes,
        "critical_count": test.critical_counts(sizes),
        "alpha": test.rejection(sizes, test.null),
        "power": test.rejection(sizes, test.alternative),
    }
    proportions = np.unique((test.null + _EFFECTS * (test.alternative - test.null)).clip(0, 1))
    powers = [test.rejection(np.array([size]), proportion)[0] for proportion in proportions]
    events = {"events_null": size * test.null, "events_alternative": size * test.alternative}
    return _result_tables(found, "exact binomial", sample_size=size, **events) | {
        "power_by_size": pd.DataFrame(by_size),
        "power_by_effect": pd.DataFrame({"proportion": proportions, "power": powers}),
    }


def _randomisation_tables(arguments: Arguments) -> Tables:
    allocations = sequential.randomisation_list(**arguments)
    strata = (allocations["sequence"] == 1).sum()
    results = pd.DataFrame({"statistic": ["strata", "allocations"], "value": [strata, len(allocations)]})
    return {"results": results.assign(method="permuted blocks"), "randomisation_list": allocations}


def _curves_by_effect(boundaries: Boundaries, drift: float) -> pd.DataFrame:
    rows = []
    for effect in _EFFECTS:
        stops = boundaries.stops(effect * drift)
        rows.append((effect, stops.power, stops.mean_at_end(boundaries.information)))
    return pd.DataFrame(rows, columns=["relative_effect", "power", "mean_information"])


def _ends(curves: pd.DataFrame, column: str) -> dict[str, float]:
    values = curves.set_index("relative_effect")[column]
    return {f"{column}_null": values[0.0], f"{column}_alternative": values[1.0]}


def _arms(size: float, arguments: Arguments) -> dict[str, float]:
    control, experimental = arm_sizes(size, arguments["allocation_ratio"])
    return {"control_sample_size": control, "experimental_sample_size": experimental}


def _sizes_around(required: float, arguments: Arguments) -> list[float]:
    marked = [required, arguments["sample_size"] or required]
    return np.union1d(max(marked) * np.arange(1, 33) / 20, marked).tolist()


def _result_tables(found: Any, method: str, **extra: Any) -> Tables:
    """One statistic a row and, where there are looks, the same again with one look a row."""
    named = {item.name: getattr(found, item.name) for item in fields(found) if item.repr} | extra
    results = pd.DataFrame(_rows(named), columns=["statistic", "look", "value"])
    tables = {"results": results.astype({"look": "Int64", "value": float}).assign(method=method)}
    if by_look := {name: value for name, value in named.items() if isinstance(value, list)}:
        looks = range(1, len(found.efficacy_z) + 1)
        tables["boundaries"] = pd.DataFrame({"look": looks} | by_look)
    return tables


def _rows(named: Mapping[str, Any]) -> Iterator[tuple[str, int | None, float]]:
    for name, value in named.items():
        if isinstance(value, list):
            yield from ((name, look, item) for look, item in enumerate(value, start=1))
        elif value is not None:
            yield name, None, value


def _calculator(
    purpose: str,
    function: Callable[..., object],
    compute: Callable[[Arguments], Tables],
    describe: Callable[[Arguments, Tables], Document],
) -> Calculator:
    """The keys of the design file are the function's own arguments."""
    parameters = inspect.signature(function).parameters
    defaults = {name: item.default for name, item in parameters.items() if item.default is not item.empty}

    def run(request: Request) -> Answer:
        arguments = defaults | dict(request.arguments)
        tables = compute(arguments)
        return Answer(describe(arguments, tables), tables)

    return Calculator(
        purpose, tuple(name for name in parameters if name not in defaults), tuple(defaults), run
    )


CALCULATORS = {
    "sequential_bounds": _calculator(
        "Group-sequential bounds and conditional power",
        sequential.sequential_bounds,
        _bounds_tables,
        looks_report.bounds_document,
    ),
    "survival_design": _calculator(
        "Size and power for a time-to-event outcome",
        sequential.survival_design,
        _survival_tables,
        looks_report.survival_document,
    ),
    "proportions_design": _calculator(
        "Size and power for two proportions",
        sequential.proportions_design,
        _proportions_tables,
        binary_report.proportions_document,
    ),
    "single_arm_design": _calculator(
        "Exact binomial design for one arm",
        sequential.single_arm_design,
        _single_arm_tables,
        binary_report.single_arm_document,
    ),
    "randomisation_list": _calculator(
        "Seeded list of stratified permuted blocks",
        sequential.randomisation_list,
        _randomisation_tables,
        list_report.list_document,
    ),
}
