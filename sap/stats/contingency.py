"""Tests of association in a table of counts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaln

from sap.stats.estimate import NotEstimable, Test, chi_square

__all__ = ["fisher_exact", "pearson_chi_square", "smallest_expected"]

_TIE = 1e-7  # tables whose log probabilities are this close are equally likely, as in R
_MOST_CELLS = 12_000_000  # held at once while enumerating: a few seconds and a few hundred MB


def _occupied(table: ArrayLike) -> NDArray[np.int64]:
    """The table without its empty rows and columns."""
    counts = np.asarray(table, dtype=float)
    if counts.ndim != 2 or not (np.isfinite(counts) & (counts >= 0) & (counts == np.round(counts))).all():
        raise ValueError("a contingency table has rows and columns of whole counts, none negative")
    if not counts.any():
        raise NotEstimable("there are no patients")
    return counts[counts.any(axis=1)][:, counts.any(axis=0)].astype(np.int64)


def _expected(counts: NDArray) -> NDArray:
    return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


def smallest_expected(table: ArrayLike) -> float:
    """The least count expected under independence, empty rows and columns aside."""
    return float(_expected(_occupied(table)).min())


def pearson_chi_square(table: ArrayLike, *, yates: bool) -> Test:
    """As R's chisq.test; the continuity correction applies to 2 × 2 tables only."""
    counts = _occupied(table)
    if min(counts.shape) < 2:
        raise NotEstimable("all patients fall in one row or one column of the table")
    expected = _expected(counts)
    gap = np.abs(counts - expected)
    notes = []
    if counts.shape != np.shape(table):
        notes.append("empty rows and columns are left out")
    if yates and counts.shape == (2, 2):
        gap = np.maximum(gap - 0.5, 0)
    elif yates:
        notes.append("no continuity correction, as the table is larger than 2 × 2")
    if expected.min() < 5:
        notes.append("an expected count is below 5, so the chi-square approximation may be poor")
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return chi_square(math.fsum((gap**2 / expected).flat), df, tuple(notes))


def fisher_exact(table: ArrayLike) -> Test:
    """The two-sided exact p: the total probability of tables no more likely than this one.

    Nothing is simulated. A table too large to enumerate raises NotEstimable.
    """
    counts = _occupied(table)
    if min(counts.shape) < 2:
        return Test(math.nan, math.nan, 1.0, ("all patients fall in one row or one column of the table",))
    if counts.shape[0] > counts.shape[1]:
        counts = counts.T
    rows, columns = np.sort(counts.sum(axis=1)), np.sort(counts.sum(axis=0))
    log_factorial = gammaln(np.arange(counts.sum() + 1) + 1.0)
    # A table's probability is a constant times its weight, 1 / Π count!.
    threshold = -math.fsum(log_factorial[counts].flat) + _TIE
    if counts.shape == (2, 2):
        corner = np.arange(min(rows[0], columns[0]) + 1)
        cells = [corner, rows[0] - corner, columns[0] - corner, rows[1] - columns[0] + corner]
        log_weight = -log_factorial[cells].sum(axis=0)
        weight = np.exp(log_weight - log_weight.max())
        p = weight[log_weight <= threshold].sum() / weight.sum()
    else:
        p = _meet_in_the_middle(rows, columns, threshold, log_factorial)
    return Test(math.nan, math.nan, min(1.0, float(p)))


@dataclass(frozen=True)
class _PartTables:
    """Ways to fill some of the columns, merged where row totals and weight agree, and sorted by both."""

    totals: NDArray  # ascending within each: the order of the rows changes no weight
    log_weight: NDArray
    ways: NDArray

    def with_column(self, cells: NDArray, sign: int, rows: NDArray, log_factorial: NDArray) -> "_PartTables":
        """Adds (or takes away) each filling of a column, keeping row totals between zero and `rows`."""
        _refuse_beyond(len(self.totals) * cells.size)
        totals = np.sort((self.totals[:, None] + sign * cells).reshape(-1, len(rows)), axis=1)
        possible = np.flatnonzero((totals[:, 0] >= 0) & (totals <= rows).all(axis=1))
        part, filling = np.divmod(possible, len(cells))
        totals = totals[possible]
        log_weight = self.log_weight[part] - log_factorial[cells].sum(axis=1)[filling]
        order = np.lexsort((log_weight, *totals.T[:-1]))
        totals, log_weight = totals[order], log_weight[order]
        distinct = _run_starts(totals) | _run_starts(np.round(log_weight, 10)[:, None])
        first = np.flatnonzero(distinct)
        return _PartTables(totals[first], log_weight[first], np.add.reduceat(self.ways[part[order]], first))

    def by_totals(self) -> dict[bytes, slice]:
        edges = [*np.flatnonzero(_run_starts(self.totals)), len(self.totals)]
        return {self.totals[edges[i]].tobytes(): slice(edges[i], edges[i + 1]) for i in range(len(edges) - 1)}


def _run_starts(rows: NDArray) -> NDArray:
    return np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]


def _refuse_beyond(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise NotEstimable(
            "the table is too large for Fisher's exact test; use the chi-square test or merge categories"
        )


def _fillings(total: int, rows: NDArray) -> NDArray:
    """Every way to spread a column's total over the rows."""
    cells = np.zeros((1, 0), dtype=np.int32)
    for _ in range(len(rows) - 1):
        choices = np.minimum(total - cells.sum(axis=1), rows[-1]) + 1
        _refuse_beyond(int(choices.sum()) * len(rows))
        count = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        cells = np.column_stack([np.repeat(cells, choices, axis=0), count])
    cells = np.column_stack([cells, total - cells.sum(axis=1)]).astype(np.int32)
    return cells[(np.sort(cells, axis=1) <= rows).all(axis=1)]


def _meet_in_the_middle(rows: NDArray, columns: NDArray, threshold: float, log_factorial: NDArray) -> float:
    """Enumerates two sets of columns apart, then pairs the parts whose row totals add up.

    `left` holds what its columns leave of the row totals, and `right` what its columns use.
    """
    left = _PartTables(rows[None].astype(np.int32), np.zeros(1), np.ones(1))
    right = _PartTables(np.zeros_like(left.totals), np.zeros(1), np.ones(1))
    log_constant = log_factorial[rows].sum() - log_factorial[-1]
    right_total = 0
    for total in columns[::-1]:
        cells = _fillings(total, rows)
        if len(left.totals) <= len(right.totals):
            left = left.with_column(cells, -1, rows, log_factorial)
            log_constant += log_factorial[total]
        else:
            right = right.with_column(cells, 1, rows, log_factorial)
            right_total += total
    log_constant += log_factorial[right_total]
    probability = left.ways * np.exp(log_constant + left.log_weight - log_factorial[left.totals].sum(axis=1))
    completions = right.by_totals()
    terms = []
    for totals, part in left.by_totals().items():
        log_weight, ways = right.log_weight[completions[totals]], right.ways[completions[totals]]
        cumulative = np.concatenate([[0], np.cumsum(ways * np.exp(log_weight - log_weight[-1]))])
        as_extreme = cumulative[np.searchsorted(log_weight, threshold - left.log_weight[part], side="right")]
        terms.append(probability[part] @ as_extreme / cumulative[-1])
    return math.fsum(terms)
