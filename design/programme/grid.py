"""The designs among which the best is sought, and their division into blocks of work."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from design.errors import DesignError
from design.programme.quadrature import Array

MOST_POINTS = {"size": 100_000, "other": 2_000}
MOST_DESIGNS = 5_000_000
_BLOCK_DESIGNS = 100_000
_BLOCK_ADJUSTMENTS = 6
_BLOCK_THRESHOLDS = 100
_BLOCK_RANGE = 64  # largest size over smallest


@dataclass(frozen=True, eq=False)
class Axis:
    stem: str  # of the arguments STEMmin, STEMmax and stepSTEM
    column: str  # of the result; empty if there is nothing to choose
    values: Array
    ceiling: float = math.inf  # beyond which the grid could not be widened

    def __len__(self) -> int:
        return len(self.values)

    def only(self, values: Array) -> Self:
        return replace(self, values=np.atleast_1d(np.asarray(values, dtype=float)))

    def parts(self, most: int) -> list[Self]:
        return [self.only(part) for part in np.array_split(self.values, math.ceil(len(self) / most))]

    def edge(self, value: float, margin: float = 0.0) -> str | None:
        """The argument that ends the grid at this value, or within a fraction above it, and could move."""
        if len(self) > 1 and value == self.values[0]:
            return f"{self.stem}min"
        if len(self) > 1 and (1 - margin) * self.values[-1] <= value < self.ceiling:
            return f"{self.stem}max"
        return None


@dataclass(frozen=True, eq=False)
class Grid:
    sizes: Axis
    thresholds: Axis
    adjustments: Axis = field(default_factory=lambda: Axis("", "", np.ones(1)))

    def __post_init__(self) -> None:
        if math.prod(self.shape) > MOST_DESIGNS:
            steps = [f"step{axis.stem}" for axis in sorted(self.axes, key=len, reverse=True) if len(axis) > 1]
            raise DesignError(
                steps[0],
                f"and {' and '.join(steps[1:])} give {math.prod(self.shape):,} designs, and at most "
                f"{MOST_DESIGNS:,} are searched; take larger steps, then refine around the optimum",
            )

    @property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        """In the order that settles ties."""
        return self.adjustments, self.thresholds, self.sizes

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def has_surface(self) -> bool:
        return len(self.sizes) * len(self.thresholds) > 1

    def blocks(self) -> Iterator["Grid"]:
        """Parts of bounded memory. They depend on the grid alone, so the cores never change a result."""
        for adjustments in self.adjustments.parts(_BLOCK_ADJUSTMENTS):
            for thresholds in self.thresholds.parts(_BLOCK_THRESHOLDS):
                for similar in self._similar_sizes():
                    for sizes in similar.parts(_BLOCK_DESIGNS // (len(adjustments) * len(thresholds))):
                        yield Grid(sizes, thresholds, adjustments)

    def _similar_sizes(self) -> list[Axis]:
        """Ranges narrow enough to share a quadrature rule."""
        sizes = self.sizes.values
        if len(sizes) == 1:
            return [self.sizes]
        count = math.ceil(math.log(sizes[-1] / sizes[0], _BLOCK_RANGE))
        cuts = np.searchsorted(sizes, np.geomspace(sizes[0], sizes[-1], count + 1)[1:-1])
        return [self.sizes.only(part) for part in np.split(sizes, cuts) if len(part)]
