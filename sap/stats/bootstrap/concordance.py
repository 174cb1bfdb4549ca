"""Harrell's C of many predictors at once, in n log n time."""

import numpy as np
from numpy.typing import NDArray

from sap.stats.bootstrap.fits import RiskSets


def dense_ranks(values: NDArray) -> NDArray:
    """Ranks from 0 along each row; equal values share one."""
    order = np.argsort(values, axis=1)
    ascending = np.take_along_axis(values, order, axis=1)
    ranks = np.zeros(values.shape, dtype=np.int32)
    np.put_along_axis(ranks, order[:, 1:], np.cumsum(np.diff(ascending, axis=1) > 0, axis=1), axis=1)
    return ranks


class Concordance:
    """An event is compared with the rows of its stratum that outlast it or are censored at its time."""

    def __init__(self, sets: RiskSets, stratum: NDArray) -> None:
        self._events = events = sets.event_rows
        event_time = sets.last[events]
        self._start = events[np.searchsorted(event_time, event_time, side="right") - 1] + 1
        self._stop = np.searchsorted(stratum, stratum[events], side="right")

    def indices(self, ranks: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
        """C with the weights and without, for each row of `ranks` (resamples × patients); NaN if no pairs.

        Each event keeps a range of rows, which is narrowed bit by bit to those of its own rank (a wavelet
        matrix). Rows that leave the range with a 0 where the event has a 1 rank lower: they are concordant.
        """
        offset = ranks.shape[1] * np.arange(len(ranks))[:, None]
        start, stop = self._start + offset, self._stop + offset
        own_rank, own_weight = ranks[:, self._events], weights[:, self._events]
        rank, weight = ranks.ravel(), weights.astype(np.int64).ravel()
        # Two running totals in one integer: rows in the upper half, their weight in the lower.
        tally = weight + (1 << 32)
        running = np.zeros(len(rank) + 1, dtype=np.int64)

        def in_range(counted: NDArray) -> tuple[NDArray, NDArray]:
            np.cumsum(counted, out=running[1:])
            return running[start], running[stop]

        before, through = in_range(tally)
        comparable, concordant = through - before, np.zeros_like(before)
        for bit in reversed(range(int(rank.max()).bit_length())):
            zero, own_one = rank & (1 << bit) == 0, own_rank & (1 << bit) != 0
            before, through = in_range(tally * zero)
            concordant += (through - before) * own_one
            zeros, before, through = running[-1] >> 32, before >> 32, through >> 32
            start = np.where(own_one, zeros + start - before, before)
            stop = np.where(own_one, zeros + stop - through, through)
            order = np.concatenate([np.flatnonzero(zero), np.flatnonzero(~zero)])
            rank, tally = rank[order], tally[order]
        before, through = in_range(tally)
        halves = 2 * concordant + through - before  # a tie in the predictor counts half
        lower = (1 << 32) - 1
        with np.errstate(invalid="ignore"):
            weighted = (own_weight * (halves & lower)).sum(axis=1) / (own_weight * (comparable & lower)).sum(
                axis=1
            )
            return weighted / 2, (halves >> 32).sum(axis=1) / (comparable >> 32).sum(axis=1) / 2
