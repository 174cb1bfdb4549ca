"""From a frame of covariates to the columns of a regression model, without an intercept."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats
from sap.stats.splines import default_knots, spline_basis

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Column", "ModelMatrix", "model_matrix"]


@dataclass(frozen=True)
class Column:
    name: str  # "age", "age'" (a spline's first non-linear part), "sex=Male", "treated:sex=Male"
    term: str  # "age", "sex", "treated:sex"
    level: str | None = None  # of a category
    nonlinear: bool = False


@dataclass(frozen=True, eq=False)
class ModelMatrix:
    values: Floats  # patients × columns
    columns: tuple[Column, ...]
    levels: Mapping[str, tuple[object, ...]] = field(default_factory=dict)  # present; reference first
    knots: Mapping[str, Floats] = field(default_factory=dict)
    variables: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def terms(self) -> dict[str, list[int]]:
        """The positions of each term's columns."""
        positions: dict[str, list[int]] = {}
        for position, column in enumerate(self.columns):
            positions.setdefault(column.term, []).append(position)
        return positions

    def position(self, column: int | str) -> int:
        if not isinstance(column, str):
            return range(len(self.columns))[column]
        if column not in self.names:
            raise KeyError(f"the model has no column {column!r}, only {', '.join(self.names)}")
        return self.names.index(column)

    def select(self, positions: Iterable[int]) -> "ModelMatrix":
        """The matrix of a nested model."""
        kept = list(positions)
        return replace(self, values=self.values[:, kept], columns=tuple(self.columns[i] for i in kept))

    def encode(self, frame: "pd.DataFrame") -> Floats:
        """These columns for other patients, with the same reference levels and knots."""
        built = dict(self._build(frame))
        return np.column_stack([built[column] for column in self.columns])

    def _build(self, frame: "pd.DataFrame") -> list[tuple[Column, Floats]]:
        terms = {name: self._term(name, frame[name]) for name in self.variables}
        built = [column for term in terms.values() for column in term]
        for first, second in self.interactions:
            for (b, right), (a, left) in product(terms[second], terms[first]):
                level = ":".join(part.level for part in (a, b) if part.level is not None) or None
                column = Column(f"{a.name}:{b.name}", f"{first}:{second}", level, a.nonlinear or b.nonlinear)
                built.append((column, left * right))
        return built

    def _term(self, name: str, series: "pd.Series") -> list[tuple[Column, Floats]]:
        if name in self.levels:
            levels = self.levels[name]
            category = series.astype("category").array
            known = [levels.index(level) if level in levels else -1 for level in category.categories]
            position = np.array([*known, -1])[category.codes]
            if (position < 0).any():
                raise ValueError(f"{name} is missing or has a level other than {levels}")
            # A category with one level keeps a constant column, so that a fit can say why it is dropped.
            return [
                (Column(f"{name}={level}", name, str(level)), (position == levels.index(level)).astype(float))
                for level in levels[1:] or levels
            ]
        x = _numbers(name, series)
        basis = spline_basis(x, self.knots[name]).T if name in self.knots else [x]
        return [(Column(name + "'" * i, name, nonlinear=i > 0), part) for i, part in enumerate(basis)]


def model_matrix(
    frame: "pd.DataFrame",
    *,
    splines: Mapping[str, int | Sequence[float]] | None = None,
    interactions: Iterable[tuple[str, str]] = (),
) -> ModelMatrix:
    """A term for each column of `frame`, in order, then one for each pair in `interactions`.

    A Categorical becomes indicators against the first of its levels that is present. `splines` gives
    a number of knots, or the knots themselves. The caller chooses the complete cases.
    """
    levels = {
        name: tuple(series.array.categories[np.setdiff1d(series.array.codes, -1)])
        for name, series in frame.items()
        if series.dtype == "category"
    }
    knots = {name: _knots(name, frame[name], wanted) for name, wanted in (splines or {}).items()}
    recipe = ModelMatrix(np.empty((len(frame), 0)), (), levels, knots, tuple(frame), tuple(interactions))
    built = recipe._build(frame)
    if not built:
        return recipe
    columns, values = zip(*built, strict=True)
    return replace(recipe, values=np.column_stack(values), columns=columns)


def _numbers(name: str, series: "pd.Series") -> Floats:
    if series.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be numeric, boolean or a Categorical with its levels in order")
    x = series.to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(x).all():
        raise ValueError(f"{name} has missing or infinite values: choose the complete cases first")
    return x


def _knots(name: str, series: "pd.Series", wanted: int | Sequence[float]) -> Floats:
    x = _numbers(name, series)
    if isinstance(wanted, int):
        try:
            return default_knots(x, wanted)
        except NotEstimable as reason:
            raise NotEstimable(f"{name}: {reason}") from None
    knots = np.unique(np.asarray(wanted, dtype=float))
    if len(knots) < 3:
        raise ValueError(f"the spline of {name} needs at least 3 distinct knots")
    return knots
