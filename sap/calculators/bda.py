"""The calculators of design.bda."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

import data_schema
from design.bda import bda_design, bda_sensitivity
from design.bda.arguments import CONVENTIONAL_ALPHA, READINGS
from design.bda.optimum import BdaDesign, at_end_of_search
from design.bda.sensitivity import DEFAULTS, PARAMETERS
from design.errors import DesignWarning
from sap.calculators.calculator import Answer, Calculator, Request
from sap.calculators.inputs import UserTable, without_label
from sap.report.designs.bda import design_document
from sap.report.designs.bda_sensitivity import sensitivity_document

_REQUIRED = tuple(name for name in PARAMETERS if name not in DEFAULTS)
_COMPARED = {
    "best_at_conventional_alpha": "At one-sided 2.5%",
    "other_reading": "Under the other reading of equation 8",
}
_SIZES_DRAWN, _ALPHAS_DRAWN = 80, 50


def _design(request: Request) -> Answer:
    arguments, label = without_label(request)
    found = bda_design(**arguments)
    designs = {"chosen": found} | {name: getattr(found, name) for name in ("conventional", *_COMPARED)}
    for name, words in _COMPARED.items():
        if at_end_of_search(designs[name]) and not at_end_of_search(found):
            message = f"{words}, the least harm is at the largest size searched. Raise max_n_total."
            warnings.warn(message, DesignWarning, stacklevel=1)
    rows = [(name, *row) for name, design in designs.items() for row in _statistics(design, design is found)]
    tables = {"results": pd.DataFrame(rows, columns=["design", "statistic", "value"])}
    tables |= _curves(found, [found, found.conventional, found.best_at_conventional_alpha])
    used = DEFAULTS | arguments | asdict(found._model) | {"label": label}
    return Answer(design_document(used, tables), tables)


def _statistics(design: BdaDesign, chosen: bool) -> Iterator[tuple[str, float]]:
    for item in fields(design):
        if isinstance(value := getattr(design, item.name), int | float):
            yield item.name, value
    yield from ((f"harm_{name}", part) for name, part in design.harm_parts.items())
    if chosen:
        yield "harm_avoided", design.harm_avoided
        yield from ((f"harm_avoided_{name}", part) for name, part in design.harm_avoided_parts.items())
        yield "harm_under_other_reading", design.other_reading.harm_at(design.n_total, design.alpha)


def _curves(found: BdaDesign, marked: Sequence[BdaDesign]) -> dict[str, pd.DataFrame]:
    arms = [design.n_per_arm for design in marked]
    smallest = max(1, min(found._limits.min_n_total / 2, min(arms) / 1.5))
    n = np.union1d(np.geomspace(smallest, 3 * max(arms), _SIZES_DRAWN).round(), arms)
    drift, max_power = found._model.drift(n), found._limits.max_power
    best_alpha = ndtr(-found._model.best_critical_value(n, drift, max_power))
    by_size = pd.DataFrame(
        {
            "n_total": 2 * n.astype(np.int64),
            "best_alpha": best_alpha,
            "alpha_at_max_power": ndtr(ndtri(max_power) - drift),
            "harm_at_best_alpha": found.harm_at(2 * n, best_alpha),
            "harm_at_conventional_alpha": found.harm_at(2 * n, CONVENTIONAL_ALPHA),
        }
    )
    lowest = np.clip(found.alpha / 5, 1e-9, 0.002)
    alphas = expit(np.linspace(logit(lowest), logit(0.98 if found.alpha > 0.8 else 0.9), _ALPHAS_DRAWN))
    surface = by_size[["n_total"]].merge(pd.DataFrame({"alpha": alphas}), how="cross")
    surface["expected_harm"] = found.harm_at(surface["n_total"], surface["alpha"])
    return {"harm_by_size": by_size, "harm_surface": surface}


def _sensitivity(request: Request) -> Answer:
    arguments, label = without_label(request)
    given, read = arguments.pop("diseases", None), arguments.pop("read", None)
    tables = {}
    if given is not None:
        tables["diseases"] = _diseases(
            UserTable("diseases", given, read, "disease", request.folder), arguments
        )
    designs = tables["sensitivity"] = bda_sensitivity(tables.get("diseases"), **arguments)
    keys = ["disease", "study", "input"]
    results = designs.melt([*keys, "note"], var_name="statistic", ignore_index=False).sort_index(
        kind="stable"
    )
    tables["results"] = results[[*keys, "statistic", "value", "note"]].astype({"value": float})
    used = DEFAULTS | arguments | {"label": label}
    return Answer(sensitivity_document(used, tables), tables)


def _diseases(table: UserTable, shared: Mapping[str, Any]) -> pd.DataFrame:
    names = table.column_names()
    if unused := [str(name) for name in names if name != "disease" and name not in PARAMETERS]:
        message = (
            f"These columns of diseases are not inputs of bda_design, and are not used: {', '.join(unused)}."
        )
        warnings.warn(message, DesignWarning, stacklevel=1)
    columns = []
    for name in PARAMETERS:
        needed = name in _REQUIRED and name not in shared
        if name == "post_trial_exposure" and name in names:
            columns.append(data_schema.Column(name, "category", required=False, levels=READINGS))
        elif needed or name in names:
            columns.append(data_schema.Column(name, "number", required=needed))
    return table.load(columns).sort_index()


CALCULATORS = {
    "bda_design": Calculator(
        "Size and alpha of least expected harm to patients", _REQUIRED, (*DEFAULTS, "label"), _design
    ),
    "bda_sensitivity": Calculator(
        "How the design of least harm moves with four inputs",
        (),
        (*PARAMETERS, "diseases", "read", "label"),
        _sensitivity,
    ),
}
