"""What the optimal_* functions return: a DataFrame that also knows the search behind it."""

import html
import warnings
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from design import checks
from design.errors import DesignError, DesignWarning
from design.programme import summary
from design.programme.arguments import warn
from design.programme.economics import INFEASIBLE
from design.programme.endpoints import Scale
from design.programme.problem import Problem, grid_edges
from design.programme.search import surfaces
from design.programme.settings import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DESIGN = """
    skipII Method Case Strategy u Adj HRgo RRgo Kappa d2 d3 d n2 n3 n pgo sProg
    {} K2 K3 sProg1 sProg2 sProg3 OS pgo3 d33 n33 sProg13 sProg23 sProg33
    {} sProg_small sProg_medium sProg_large d3_given_go n3_given_go u_without_limits infeasible
"""
_ASSUMPTIONS = """
    median_prior_HR median_prior_RR median_prior_Delta w hr hr1 hr2 ec id1 id2 RR p0 p1 p11 p12
    Delta Delta1 Delta2 in1 in2 a b sigma1 sigma2 rho relaxed K N S
"""
_OTHER_INPUTS = """
    steps1 stepm1 stepl1 alpha beta xi2 xi3 c02 c03 c2 c3 b1 b2 b3 b11 b21 b31 b12 b22 b32 gamma t_min r1 r2
"""
COLUMNS = _DESIGN.format(_ASSUMPTIONS, _OTHER_INPUTS).split()  # in drugdevelopR's order, then ours
_OUTPUTS = _DESIGN.format("", "").split()
_COUNTS = ("d2", "d3", "d", "n2", "n3", "n", "d33", "n33")


class ProgrammeResult(pd.DataFrame):
    """The best design of each strategy or method, one to a row, unrounded.

    `infeasible` is empty, or says which limit no design could meet; u is then −9999. A frame derived
    from this one, by selecting or sorting, is an ordinary DataFrame.
    """

    _metadata = ["_problem", "_rows"]
    _problem: Problem
    _rows: list[dict[str, Any]]

    @property
    def cautions(self) -> list[str]:
        """The warnings of the call, such as an optimum on the edge of the grid."""
        return self._problem.cautions(self._rows)

    @property
    def differences(self) -> list[str]:
        """Where and why drugdevelopR and the correct model differ for this call. Empty if they agree."""
        return summary.differences(self._problem)

    def summary(self) -> str:
        """The designs in words, with any cautions and differences from drugdevelopR."""
        return summary.text(self._problem, self._rows)

    def surface(self) -> pd.DataFrame:
        """Every design of the grid. One that is `infeasible` keeps its utility in `u_without_limits`."""
        programmes = self._problem.programmes
        tables = surfaces(programmes, self._problem.workers)
        labelled = []
        for programme, table in zip(programmes, tables, strict=True):
            constant = {**programme.echo, **programme.labels}
            labelled.append(
                table.assign(**{c: constant[c] for c in _OUTPUTS if c in constant and c not in table})
            )
        surface = pd.concat(labelled, ignore_index=True)
        return surface[[name for name in _OUTPUTS if name in surface]]

    def plot_surface(self, row: int = 0, ax: "Axes | None" = None) -> "Axes":
        """Contours of one row's utility, at its best `Adj`, with the optimum and the infeasible region."""
        from design.programme.plot import contours

        index = checks.whole("row", row, at_least=0, at_most=len(self._rows) - 1)
        return contours(self._problem.programmes[index], self._rows[index], self._problem.workers, ax)

    def sensitivity(self, /, **values: Iterable[float]) -> pd.DataFrame:
        """The best designs when one argument at a time takes other values, as in `sensitivity(c3=[0.5, 2])`.

        `u_unchanged` is the utility of keeping this result's design, and `on_edge` flags an optimum on the
        edge of the grid.
        """
        problem, read = self._problem, self._problem.arguments.read
        if not values:
            raise DesignError("sensitivity", "needs an argument and its values, such as c3=[0.5, 2]")
        changes = []
        for name, numbers in values.items():
            if name not in problem.given or name not in {*read, "r1", "r2"}:
                close = "".join(f"; did you mean {match}?" for match in get_close_matches(name, read, n=1))
                raise DesignError(name, f"is not a number that this call uses, so it cannot be varied{close}")
            changes += [
                (name, value, problem.changed(name, value)) for value in checks.numbers(name, numbers)
            ]
        rows = []
        for name, value, changed in changes:
            for caution in set(changed.arguments.cautions) - set(problem.arguments.cautions):
                warnings.warn(f"With {name} = {value:g}: {caution}", DesignWarning, stacklevel=2)
            for index, (best, base) in enumerate(zip(changed.solve(), self._rows, strict=True)):
                kept = INFEASIBLE if base["infeasible"] else changed.utility_of(index, base)
                on_edge = bool(grid_edges(changed.programmes[index], best))
                rows.append(
                    {**best, "argument": name, "value": value, "u_unchanged": kept, "on_edge": on_edge}
                )
        return _frame(rows, ["argument", "value", *_OUTPUTS, "u_unchanged", "on_edge"])

    def _remarks(self) -> list[str]:
        obstacles = [f"No feasible design: {row['infeasible']}." for row in self._rows if row["infeasible"]]
        return [*obstacles, *self.cautions, *self.differences]

    def __repr__(self) -> str:
        return "\n".join([self.to_string(line_width=110), *self._remarks()])

    def _repr_html_(self) -> str:
        remarks = (f"<p>{html.escape(remark)}</p>" for remark in self._remarks())
        return "".join([self.to_html(notebook=True), *remarks])


def problem_of(result: ProgrammeResult) -> Problem:
    """The call behind a result, for reports. Not part of the public interface."""
    return result._problem


def optimise(setting: Setting, scale: Scale, given: Mapping[str, Any]) -> ProgrammeResult:
    problem = Problem(setting, scale, given)
    rows = problem.solve()
    result = ProgrammeResult(_frame(rows, COLUMNS))
    result._problem, result._rows = problem, rows
    warn(result.cautions)
    return result


def _frame(rows: Sequence[Mapping[str, Any]], order: Iterable[str]) -> pd.DataFrame:
    columns = {
        name: np.array([row.get(name, np.nan) for row in rows], dtype=np.int64 if name in _COUNTS else None)
        for name in order
        if any(name in row for row in rows)
    }
    return pd.DataFrame(columns)
