"""The calculators of design.bda, and the reading of a table that a design file names."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

import data_schema
from data_schema.problems import suggestion
from design.bda import bda_design, bda_sensitivity
from design.bda.arguments import CONVENTIONAL_ALPHA, READINGS
from design.bda.optimum import BdaDesign, at_end_of_search
from design.bda.sensitivity import DEFAULTS, PARAMETERS
from design.errors import DesignError, DesignWarning
from sap.calculators.calculator import Answer, Calculator, Request
from sap.report.designs.bda import design_document
from sap.report.designs.bda_sensitivity import sensitivity_document

_REQUIRED = tuple(name for name in PARAMETERS if name not in DEFAULTS)
_COMPARED = {
    "best_at_conventional_alpha": "At one-sided 2.5%",
    "other_reading": "Under the other reading of equation 8",
}
_SIZES_DRAWN, _ALPHAS_DRAWN = 80, 50


class UserTable:
    """A table given under `key` as a file's name or as a list of rows. `read` says how a file is written."""

    def __init__(self, key: str, given: Any, read: Any, id_column: str, folder: Path) -> None:
        from pydantic import ValidationError

        self._key = key
        self._data: Path | dict[str, pd.DataFrame] = folder
        self._inline = (
            isinstance(given, list) and bool(given) and all(isinstance(row, Mapping) for row in given)
        )
        if self._inline:
            texts = [{name: "" if cell is None else str(cell) for name, cell in row.items()} for row in given]
            given = pd.DataFrame(texts).fillna("")
        if isinstance(given, pd.DataFrame):
            self._data, given = {key: given}, key
        elif not isinstance(given, str | Path):
            raise DesignError(key, f"must be the name of a file or a list of rows, not {given!r}")
        if not isinstance(read, Mapping | None):
            raise DesignError("read", f"must be a mapping such as {{delimiter: ';'}}, not {read!r}")
        try:
            self._source = data_schema.Source(**{**(read or {}), "file": str(given), "id": id_column})
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, ["read", *first["loc"]]))
            raise DesignError(place, f"is not accepted: {first['msg']}") from None

    def column_names(self) -> list[str]:
        if isinstance(self._data, Path):
            return list(data_schema.peek(self._source, self._data).table)
        return list(self._data[self._key])

    def load(self, columns: Sequence[data_schema.Column]) -> pd.DataFrame:
        data = self._data
        if self._inline and isinstance(data, dict):
            # A row may leave a key out, so a misspelt one would pass for an empty cell.
            names = [self._source.id, *(column.name for column in columns)]
            for name in map(str, data[self._key]):
                if name not in names:
                    raise DesignError(
                        self._key, f"has a row with the unknown key {name!r}. {suggestion(name, names)}"
                    )
            data = {self._key: data[self._key].reindex(columns=names, fill_value="")}
        table = data_schema.Table(self._key, self._source, tuple(columns), unique=())
        return data_schema.load_tables([table], data).tables[self._key]


def without_label(request: Request) -> tuple[dict[str, Any], str]:
    """The function's arguments, and the text that marks every page of the report."""
    arguments = dict(request.arguments)
    label = arguments.pop("label", None)
    return arguments, "" if label is None else str(label)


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
