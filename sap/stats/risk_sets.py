"""The risk sets of a Cox model, as two linear maps between patients and events.

Every quantity of the model (likelihood, information, residuals, hazard) is built from these two, so
ties and strata are handled here alone, in time linear in the number of patients.
"""

from itertools import pairwise
from typing import Literal

import numpy as np

from sap.stats.follow_up import Flags, Floats, Integers

Ties = Literal["efron", "breslow"]


class RiskSets:
    """Rows are sorted by stratum, then from the latest time to the earliest, censorings before events.

    A risk set is then the rows from its stratum's start to the last of a group of tied events.
    `order` gives the input rows in that order, and `tie_break` decides it among equals.
    """

    def __init__(self, time: Floats, event: Flags, stratum: Integers, ties: Ties, tie_break: Floats) -> None:
        if ties not in ("efron", "breslow"):
            raise ValueError(f"ties must be efron or breslow, not {ties!r}")
        self.ties: Ties = ties
        self.order = np.lexsort((tie_break, event, -time, stratum))
        self.time, self.event, self.stratum = time[self.order], event[self.order], stratum[self.order]

        self.events = np.flatnonzero(self.event)
        new_time = np.diff(self.time[self.events], prepend=-1) != 0
        new_group = new_time | (np.diff(self.stratum[self.events], prepend=-1) != 0)
        self._group_start = np.flatnonzero(new_group)  # among events
        self.group = np.cumsum(new_group) - 1  # of each event
        self.size = np.diff(self._group_start, append=len(self.events))
        self.first = self.events[self._group_start]  # each group's first row, and its last
        self.last = self.first + self.size - 1
        # Efron: for the k-th of d tied events, k / d of each of those patients has left.
        rank = self.events - self.first[self.group]
        self._gone = rank / self.size[self.group] if ties == "efron" and rank.any() else None

        # Rows that join the risk sets together form a block, so running sums are over blocks, not rows.
        stratum_start = np.flatnonzero(np.diff(self.stratum, prepend=-1))
        self._block_start = np.union1d(stratum_start, self.last[self.last + 1 < len(time)] + 1)
        self._block_size = np.diff(self._block_start, append=len(time))
        self._group_block = np.searchsorted(self._block_start, self.last, side="right") - 1
        bounds = np.searchsorted(self._block_start, np.append(stratum_start, len(time))).tolist()
        self._strata = [slice(start, stop) for start, stop in pairwise(bounds) if stop - start > 1]

    def over_patients(self, values: Floats) -> Floats:
        """For each event, the sum of the patients' values over its risk set. Works on the last axis."""
        running = np.add.reduceat(values, self._block_start, axis=-1)
        for blocks in self._strata:
            running[..., blocks] = running[..., blocks].cumsum(axis=-1)
        sums = running.take(self._group_block[self.group], axis=-1)
        if self._gone is not None:
            sums -= self._gone * self.over_ties(values.take(self.events, axis=-1)).take(self.group, axis=-1)
        return sums

    def over_events(self, values: Floats) -> Floats:
        """For each patient, the sum of the events' values over the risk sets that hold that patient."""
        running = np.zeros((*values.shape[:-1], len(self._block_start)))
        running[..., self._group_block] = self.over_ties(values)
        for blocks in self._strata:
            running[..., blocks] = running[..., blocks][..., ::-1].cumsum(axis=-1)[..., ::-1]
        sums = running.repeat(self._block_size, axis=-1)
        if self._gone is not None:
            sums[..., self.events] -= self.over_ties(self._gone * values).take(self.group, axis=-1)
        return sums

    def over_ties(self, values: Floats) -> Floats:
        """The sum of the events' values in each group of tied events."""
        return np.add.reduceat(values, self._group_start, axis=-1)

    def in_input_order(self, values: np.ndarray) -> np.ndarray:
        """Undoes the sorting, along the first axis."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored


class PartialLikelihood:
    """Cox's partial likelihood at one value of the coefficients. `x` is columns × sorted patients."""

    def __init__(self, sets: RiskSets, x: Floats, beta: Floats) -> None:
        self.sets, self.x, self.beta = sets, x, beta
        predictor = beta @ x
        self.shift = predictor.max()  # keeps exp() in range
        self.risk = np.exp(predictor - self.shift)
        self.total = sets.over_patients(self.risk)
        self.value = float((predictor[sets.events] - self.shift - np.log(self.total)).sum())
        self.mean = sets.over_patients(x * self.risk) / self.total  # columns × events

    def score(self, weight: Floats | float = 1.0) -> Floats:
        """`weight`, one for each event, is a function of time that multiplies the covariates."""
        return ((self.x[:, self.sets.events] - self.mean) * weight).sum(axis=1)

    def expected(self, weight: Floats | float = 1.0) -> Floats:
        """Each patient's expected number of events."""
        return self.risk * self.sets.over_events(weight / self.total)

    def information(self, weight: Floats | float = 1.0) -> Floats:
        return (self.x * self.expected(weight)) @ self.x.T - (self.mean * weight) @ self.mean.T
