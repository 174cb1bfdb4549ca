"""The columns of a descriptive table: each arm and all together, or on blind data all together alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData, Withheld


@dataclass(frozen=True)
class Groups:
    population: str  # empty for everyone randomised
    subjects: dict[str, pd.Index]  # by arm, and last under "" all together

    def each(self, out: Recorder) -> Iterator[tuple[pd.Index, Recorder]]:
        for arm, subjects in self.subjects.items():
            yield subjects, out.at(population=self.population, arm=arm)

    def record_sizes(self, out: Recorder) -> None:
        for subjects, rows in self.each(out):
            rows.add(patients=len(subjects))


def randomised_groups(data: AnalysisData) -> Groups:
    if data.tables.blind:
        return Groups("", {"": data.subjects})
    return _by_arm(data, "", data.allocation())


def population_groups(data: AnalysisData, population: str) -> Groups:
    """Everyone randomised stands in for a population that needs withheld data."""
    try:
        if data.tables.blind:
            return Groups(population, {"": data.population(population).members})
        return _by_arm(data, population, data.arm(population))
    except Withheld:
        return randomised_groups(data)


def _by_arm(data: AnalysisData, population: str, arms: pd.Series) -> Groups:
    arms = arms[arms.index.isin(data.subjects)]
    return Groups(
        population, {arm: arms.index[arms == arm] for arm in data.plan.arms.names} | {"": arms.index}
    )


@contextmanager
def unless_withheld(rows: Recorder) -> Iterator[None]:
    """If the block needs withheld data, the one row `withheld` says so."""
    try:
        yield
    except Withheld:
        rows.add(withheld=None, why="Withheld, as it needs data that this report may not use")


def percent(count: float, total: float) -> float | None:
    return 100 * count / total if total else None
