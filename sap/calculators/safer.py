"""The calculators of design.safer."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

import data_schema
from design import safer
from design.errors import DesignError, DesignWarning
from design.safer.engine import MEASURES
from design.safer.grid import SaferGrid
from design.safer.patients import COLUMNS
from design.safer.settings import SETTING_NAMES, Settings
from design.safer.simulation import SaferSimulation, settings_from
from sap.calculators.calculator import Answer, Calculator, Request
from sap.calculators.inputs import UserTable, without_label
from sap.qualification.shipped import load_cases
from sap.report.designs import safer as report
from sap.report.designs.safer_grid import grid_document
from sap.report.designs.safer_running import update_document
from sap.report.designs.safer_scenarios import scenarios_document

_SIZE_AND_BOUNDS = ("n_patients", "n_interim", "z_interim", "z_final")
_LONG = ["statistic", "value", "mc_se"]
_PUBLISHED_TRIALS = 10_000
_ERRORS_TOLERATED = 4  # as in the reference cases' tolerances


def _size(request: Request) -> Answer:
    found = safer.size_safer(**request.arguments)
    tables = {"results": pd.DataFrame(asdict(found).items(), columns=_LONG[:2])}
    return Answer(report.size_document(_defaults(safer.size_safer) | dict(request.arguments), tables), tables)


def _simulation(request: Request) -> Answer:
    found = safer.simulate_safer(**request.arguments, progress=request.progress)
    _warn(found.cautions)
    path = {
        "month": found.update_months,
        "allocation": found.allocation_path,
        "allocation_mc_se": found.mc_se["allocation_path"],
    }
    tables = {
        "results": pd.DataFrame(_statistics(found), columns=_LONG),
        "allocation_path": pd.DataFrame(path),
    }
    return Answer(report.simulation_document(_inputs(found), tables), tables)


def _calibration(request: Request) -> Answer:
    found = safer.calibrate_safer(**request.arguments, progress=request.progress)
    _warn(found.cautions)
    designs = {"planned": found.planned, "calibrated": found.calibrated}
    rows = [(name, *row) for name, design in designs.items() for row in _statistics(design)]
    search = [
        {name: getattr(attempt.settings, name) for name in _SIZE_AND_BOUNDS}
        | {"power": attempt.power, "power_mc_se": attempt.mc_se}
        for attempt in found.search
    ]
    tables = {"results": pd.DataFrame(rows, columns=["design", *_LONG]), "search": pd.DataFrame(search)}
    inputs = _defaults(safer.calibrate_safer) | dict(request.arguments) | _inputs(found.planned)
    return Answer(report.calibration_document(inputs, tables), tables)


def _grid(request: Request) -> Answer:
    found = safer.safer_grid(**request.arguments, progress=request.progress)
    tables = _grid_tables(found)
    first, *others = map(asdict, found.settings)
    shared = {name: value for name, value in first.items() if all(other[name] == value for other in others)}
    inputs = shared | {"n_sim": found.n_sim, "seed": found.seed}
    return Answer(grid_document(list(request.arguments["vary"]), inputs, tables), tables)


def _scenarios(request: Request) -> Answer:
    found = safer.safer_scenarios(**request.arguments, progress=request.progress)
    tables = _grid_tables(found)
    results, weight_model = tables["results"], found.settings[0].weight_model
    published = _published(weight_model)
    keys = zip(results["setting"], results["statistic"], strict=True)
    pairs = [published.get((found.settings[number - 1], name), (math.nan, math.nan)) for number, name in keys]
    results[["published", "tolerance"]] = pairs
    # The tolerances are for two runs of the authors' length, and ours may be longer or shorter.
    theirs = results["mc_se"].fillna(0) * math.sqrt(found.n_sim / _PUBLISHED_TRIALS)
    results["tolerance"] += _ERRORS_TOLERATED * (
        np.hypot(results["mc_se"], theirs) - np.hypot(theirs, theirs)
    )
    inputs = asdict(settings_from({"weight_model": weight_model})) | {
        "n_sim": found.n_sim,
        "seed": found.seed,
    }
    return Answer(scenarios_document(inputs, tables), tables)


def _published(weight_model: str) -> dict[tuple[Settings, str], tuple[float, float]]:
    """The authors' figure and its tolerance, by setting and statistic."""
    figures = {}
    for case in load_cases("safer")["cases"]:
        if case["basis"].startswith("published"):
            given = {name: value for name, value in case["args"].items() if name in SETTING_NAMES}
            null = given.pop("hazard_ratio", 1) != 1
            settings = settings_from(given | {"weight_model": weight_model})
            for name, value in case["expected"].items():
                figures[settings, "type_one_error" if null else name] = value, case["tolerance"][name]
    return figures


def _next_allocation(request: Request) -> Answer:
    arguments, label = without_label(request)
    read, renamed = arguments.pop("read", None), arguments.pop("columns", None) or {}
    if not isinstance(renamed, Mapping) or not set(renamed) <= set(COLUMNS):
        raise DesignError(
            "columns", f"must map some of {', '.join(COLUMNS)} to your own names, not {renamed!r}"
        )
    names = {name: str(renamed.get(name, name)) for name in COLUMNS}
    if len(set(names.values())) < len(names):
        raise DesignError("columns", "must name a different column for each purpose")
    inputs = _defaults(safer.safer_next_allocation) | arguments
    arms: dict[str, Any] = {arm: str(inputs[arm]) for arm in ("control", "experimental")}
    table = UserTable("patients", arguments["patients"], read, names["id"], request.folder)
    columns = [
        data_schema.Column(
            names["arm"], "category", levels=tuple(arms.values()), declared_at="control and experimental"
        ),
        data_schema.Column(names["randomised"], "date"),
        *(
            data_schema.Column(names[name], "date", required=False, not_before=(names["randomised"],))
            for name in ("safety_event", "progression", "last_contact")
        ),
    ]
    patients = table.load(columns)[list(names.values())].set_axis(COLUMNS, axis="columns")
    found = safer.safer_next_allocation(**arguments | arms | {"patients": patients})
    _warn(found.notes)
    rows = [("", name, value) for name, value in vars(found).items() if isinstance(value, float)]
    rows += [(arm, *item) for arm, values in found.arms.iterrows() for item in values.items()]
    z = np.union1d(np.arange(-20, 61) / 20, [found.z])
    rule = {"design": inputs["design"], "eta": inputs["eta"], "safety_target": found.safety_target}
    tables = {
        "results": pd.DataFrame(rows, columns=["arm", *_LONG[:2]]),
        "patients_as_counted": found.patients,
        "rule": pd.DataFrame({"z": z, "allocation": [safer.safer_allocation(z=at, **rule) for at in z]}),
    }
    return Answer(update_document(inputs | {"label": label}, found.reason, tables), tables)


def _statistics(found: SaferSimulation) -> Iterator[tuple[str, float, float]]:
    yield from ((name, getattr(found, name), found.mc_se[name]) for name in MEASURES)
    yield "type_one_error", found.type_one_error.rate, found.type_one_error.mc_se
    yield from ((name, getattr(found, name), math.nan) for name in _SIZE_AND_BOUNDS)


def _inputs(found: SaferSimulation) -> dict[str, Any]:
    derived = {"safety_target": found.settings.safety_target, "n_sim": found.n_sim, "seed": found.seed}
    return asdict(found.settings) | derived


def _grid_tables(found: SaferGrid) -> dict[str, pd.DataFrame]:
    """`results` has one statistic a row, and `settings` the same numbers with one setting a row."""
    _warn(found.cautions)
    wide = found.results
    labels = list(found.allocation_paths.columns[:-3])
    statistics = [name for name in ("n_patients", "n_interim") if name not in labels] + [
        *MEASURES,
        "type_one_error",
    ]
    rows = [
        (*map(record.get, labels), name, record[name], record.get(f"{name}_mc_se", math.nan))
        for record in wide.to_dict("records")
        for name in statistics
    ]
    results = pd.DataFrame(rows, columns=[*labels, *_LONG])
    return {"results": results, "settings": wide, "allocation_paths": found.allocation_paths}


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, DesignWarning, stacklevel=2)


def _defaults(function: Callable[..., object]) -> dict[str, Any]:
    """All that a design file may set; the command shows progress itself."""
    parameters = inspect.signature(function).parameters.values()
    return {
        item.name: item.default
        for item in parameters
        if item.default is not item.empty and item.name != "progress"
    }


CALCULATORS = {
    "size_safer": Calculator(
        "Size and boundaries of a SAFER trial", (), tuple(_defaults(safer.size_safer)), _size
    ),
    "simulate_safer": Calculator(
        "Power, type I error and allocation of a SAFER trial",
        (),
        tuple(_defaults(safer.simulate_safer)),
        _simulation,
    ),
    "safer_grid": Calculator(
        "SAFER designs compared over a grid of settings",
        ("vary",),
        (*SETTING_NAMES, *_defaults(safer.safer_grid)),
        _grid,
    ),
    "safer_scenarios": Calculator(
        "SAFER's seven scenarios, published beside reproduced",
        (),
        tuple(_defaults(safer.safer_scenarios)),
        _scenarios,
    ),
    "calibrate_safer": Calculator(
        "Critical values and size that restore alpha and power",
        (),
        (*SETTING_NAMES, *_defaults(safer.calibrate_safer)),
        _calibration,
    ),
    "safer_next_allocation": Calculator(
        "Next allocation probability of a running SAFER trial",
        ("patients", "date"),
        (*_defaults(safer.safer_next_allocation), "columns", "read", "label"),
        _next_allocation,
    ),
}
