"""The search of a grid for the feasible design of greatest utility."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from design.programme.economics import INFEASIBLE, Economics, Forecast, excess
from design.programme.endpoints import Scale
from design.programme.grid import Grid
from design.programme.quadrature import Array

Found = TypeVar("Found")

_BITS = {"K": 1, "N": 2, "S": 4}
_UNBOUNDED = 8
_BROKEN = [", ".join(name for name, bit in _BITS.items() if code & bit) for code in range(8)] + ["threshold"]
_NEAREST = {
    "K": "the lowest expected cost is {:.6g}",
    "N": "the smallest expected number of patients is {:.0f}",
    "S": "the highest probability of success is {:.6g}",
}


class Model(Protocol):
    def forecast(self, adjustments: Array, kappa: Array, sizes: Array) -> Forecast:
        """Arrays that broadcast to the axes (adjustment, threshold, size)."""


@dataclass(frozen=True)
class Programme:
    """One row of a result: a model, what it costs and earns, and the designs to choose from."""

    title: str
    model: Model
    scale: Scale
    economics: Economics
    grid: Grid
    labels: Mapping[str, Any] = field(default_factory=dict)  # columns that tell the rows apart
    echo: Mapping[str, Any] = field(default_factory=dict)  # other columns that no design changes


class Block:
    """Every design of one part of a programme's grid."""

    def __init__(self, programme: Programme, grid: Grid) -> None:
        adjustments, thresholds, sizes = (axis.values for axis in grid.axes)
        forecast = programme.model.forecast(adjustments, programme.scale.effect(thresholds), sizes)
        appraisal = programme.economics.appraise(forecast)
        places = zip(grid.axes, np.ix_(adjustments, thresholds, sizes), strict=True)
        columns = {axis.column: values for axis, values in places if axis.column} | dict(appraisal.columns)
        self.columns = {name: np.broadcast_to(values, grid.shape) for name, values in columns.items()}
        self.grid = grid
        self.broken = np.zeros(grid.shape, dtype=np.int8)
        self.least_excess = {}
        bounded = np.isfinite(self.columns["u"])
        for name, limit in programme.economics.limits.items():
            over = np.broadcast_to(excess(name, limit, appraisal.demands[name]), grid.shape)
            self.broken[over > 0] |= _BITS[name]
            self.least_excess[name] = np.min(over, where=bounded, initial=np.inf)
        self.broken[~bounded] = _UNBOUNDED

    def candidate(self) -> "_Candidate":
        """The best design or, if none is feasible, the first."""
        utility = np.where(self.broken == 0, self.columns["u"], -np.inf)
        best = np.unravel_index(np.argmax(utility), utility.shape)
        place = tuple(axis.values[i] for axis, i in zip(self.grid.axes, best, strict=True))
        row = {name: float(values[best]) for name, values in self.columns.items()}
        codes = set(np.flatnonzero(np.bincount(self.broken.ravel())).tolist())
        return _Candidate((-utility[best], *place), row, codes, self.least_excess)

    def table(self) -> pd.DataFrame:
        columns: dict[str, Any] = {name: values.ravel() for name, values in self.columns.items()}
        broken = self.broken.ravel()
        columns["u_without_limits"] = columns["u"]
        columns["u"] = np.where(broken == 0, columns["u"], INFEASIBLE)
        return pd.DataFrame(columns | {"infeasible": np.array(_BROKEN, dtype=object)[broken]})


@dataclass(frozen=True)
class _Candidate:
    rank: tuple[float, ...]  # the least wins
    row: dict[str, float]
    broken: set[int]  # the combinations of limits that the block's designs break
    least_excess: Mapping[str, float]


def optima(programmes: Sequence[Programme], workers: int) -> list[dict[str, Any]]:
    """The columns of each programme's best design. `infeasible` says why there is none, or is empty."""
    rows = []
    for programme, candidates in zip(programmes, _spread(Block.candidate, programmes, workers), strict=True):
        best = min(candidates, key=lambda candidate: candidate.rank)
        if 0 in best.broken:
            rows.append({**best.row, "infeasible": ""})
        else:
            rows.append({**_blanked(programme, best.row), "infeasible": _obstacle(programme, candidates)})
    return rows


def surfaces(programmes: Sequence[Programme], workers: int) -> list[pd.DataFrame]:
    """Every design of each programme, in the order of its grid."""
    return [
        pd.concat(tables).sort_values([axis.column for axis in programme.grid.axes if axis.column])
        for programme, tables in zip(programmes, _spread(Block.table, programmes, workers), strict=True)
    ]


def _spread(
    take: Callable[[Block], Found], programmes: Sequence[Programme], workers: int
) -> list[list[Found]]:
    """Something of each block of each programme. Threads suffice, as numpy frees the interpreter."""
    tasks = [(row, grid) for row, programme in enumerate(programmes) for grid in programme.grid.blocks()]

    def work(task: tuple[int, Grid]) -> Found:
        return take(Block(programmes[task[0]], task[1]))

    workers = min(workers, len(tasks), os.cpu_count() or 1)
    # The matrices are small: threads within a product would only spin, and might reorder its sums.
    with _libraries().limit(limits=1, user_api="blas"):
        if workers == 1:
            found = list(map(work, tasks))
        else:
            with ThreadPoolExecutor(workers) as pool:
                found = list(pool.map(work, tasks))
    by_programme: list[list[Found]] = [[] for _ in programmes]
    for (row, _), item in zip(tasks, found, strict=True):
        by_programme[row].append(item)
    return by_programme


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _blanked(programme: Programme, first: Mapping[str, float]) -> dict[str, float]:
    """An infeasible row as drugdevelopR gives it: the first design, and −9999 for all that is computed."""
    kept = {axis.column for axis in programme.grid.axes} | {"n2"}
    row = {name: value if name in kept else INFEASIBLE for name, value in first.items()}
    return row | {unit: row[f"{unit}2"] + INFEASIBLE for unit in ("n", "d") if unit in row}


def _obstacle(programme: Programme, candidates: Sequence[_Candidate]) -> str:
    """The fewest limits that no design meets."""
    limits = programme.economics.limits
    broken = set().union(*(candidate.broken for candidate in candidates)) - {_UNBOUNDED}
    if not broken:
        if not programme.grid.sizes.values.any():
            return "the planning effect shows no benefit, so no phase III can be sized on it"
        return (
            "every threshold lets phase III be planned on effects near zero, so its average size is infinite"
        )

    def reason(names: Sequence[str]) -> str:
        stated = " and ".join(f"{name} = {limits[name]:.10g}" for name in names)
        if len(names) > 1:
            return f"{stated} cannot be met together"
        (name,) = names
        over = min(candidate.least_excess[name] for candidate in candidates)
        nearest = limits[name] + (-over if name == "S" else over)
        return f"{stated} cannot be met: {_NEAREST[name].format(nearest)}"

    groups = [names for count in (1, 2, 3) for names in combinations(limits, count)]
    unmet = [names for names in groups if all(code & sum(map(_BITS.__getitem__, names)) for code in broken)]
    return "; ".join(reason(names) for names in unmet if len(names) == len(unmet[0]))
