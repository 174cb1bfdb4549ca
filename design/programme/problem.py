"""One call of an optimal_* function, from its arguments to its rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from design import checks
from design.programme import published
from design.programme.arguments import Arguments
from design.programme.endpoints import Scale
from design.programme.grid import Grid
from design.programme.search import Programme, optima
from design.programme.settings import Setting


class Problem:
    """Checking the arguments and laying out the programmes takes no time; only `solve` computes."""

    def __init__(self, setting: Setting, scale: Scale, given: Mapping[str, Any]) -> None:
        self.setting, self.scale, self.given = setting, scale, dict(given)
        self.arguments = arguments = Arguments(self.given)
        self.workers = checks.whole("num_cl", given["num_cl"], at_least=1)
        self.as_published = arguments.flag("as_published")
        self.programmes = setting(arguments, scale)
        self.departures = [published.departures(programme, given) for programme in self.programmes]
        if self.as_published:
            self.programmes = [published.imitation(programme, given) for programme in self.programmes]

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.setting, self.scale, self.given)

    @property
    def titles(self) -> list[str]:
        return [programme.title for programme in self.programmes]

    @property
    def designs(self) -> int:
        return sum(math.prod(programme.grid.shape) for programme in self.programmes)

    @property
    def inputs(self) -> dict[str, Any]:
        """The arguments that bear on the result, defaults included."""
        numbers = {name: value for name, value in self.arguments.read.items() if math.isfinite(value)}
        return numbers | {name: self.given[name] for name in ("case", "relaxed") if name in self.given}

    def changed(self, name: str, value: float) -> "Problem":
        return Problem(self.setting, self.scale, {**self.given, name: value})

    def solve(self) -> list[dict[str, Any]]:
        """Each programme's best design, with the inputs that it echoes."""
        rows = []
        for programme, best in zip(self.programmes, optima(self.programmes, self.workers), strict=True):
            row = {**self.arguments.read, **programme.echo, **programme.labels, **best}
            rows.append({name: value for name, value in row.items() if value is not None})
        return rows

    def utility_of(self, index: int, design: Mapping[str, Any]) -> float:
        """Of one row's programme at one design, which need not be on its grid."""
        programme = self.programmes[index]
        adjustments, thresholds, sizes = (
            axis.only(design[axis.column]) if axis.column else axis for axis in programme.grid.axes
        )
        return optima([replace(programme, grid=Grid(sizes, thresholds, adjustments))], 1)[0]["u"]

    def cautions(self, rows: Sequence[Mapping[str, Any]]) -> list[str]:
        """What is easy to misread in the arguments or in these rows."""
        found = list(self.arguments.cautions)
        for programme, row in zip(self.programmes, rows, strict=True):
            if edges := grid_edges(programme, row):
                where = f" ({programme.title})" if len(rows) > 1 else ""
                places = " and ".join(f"{column} = {row[column]:.10g}" for column in edges.values())
                found.append(
                    f"The optimum is on or near the edge of the grid, at {places}{where}. A better design "
                    f"may lie beyond it: widen {' and '.join(edges)}."
                )
        return found


def grid_edges(programme: Programme, row: Mapping[str, Any]) -> dict[str, str]:
    """The arguments that end the grid at or just beyond this design, each with its column."""
    if row["infeasible"]:
        return {}
    grid = programme.grid
    # Rounded sizes make utility a saw-tooth, which can hide a rise at the end of a fine grid.
    margins = [(grid.sizes, 0.05 if len(grid.sizes) > 20 else 0), (grid.thresholds, 0), (grid.adjustments, 0)]
    ends = ((axis.edge(row.get(axis.column, math.nan), margin), axis.column) for axis, margin in margins)
    return {argument: column for argument, column in ends if argument}
