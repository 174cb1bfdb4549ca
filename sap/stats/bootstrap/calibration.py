"""Predicted against Kaplan-Meier survival at a horizon, in groups of predicted survival."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


def group_cuts(predicted: NDArray, groups: int) -> NDArray:
    """Cuts into about equal groups, each midway between two predictions so that equal ones stay together."""
    values, counts = np.unique(predicted, return_counts=True)
    if len(values) == 1:
        return np.empty(0)
    share_below = np.cumsum(counts)[:-1] / len(predicted)
    gaps = np.unique([np.abs(share_below - group / groups).argmin() for group in range(1, groups)]).astype(
        int
    )
    return (values[gaps] + values[gaps + 1]) / 2


@dataclass(frozen=True)
class Grouped:
    """Each array is resamples × groups."""

    patients: NDArray
    events: NDArray  # by the horizon
    predicted: NDArray
    observed: NDArray  # NaN unless someone is followed to the horizon or the curve has reached zero


class Calibration:
    def __init__(self, time: NDArray, event: NDArray, horizon: float, cuts: NDArray) -> None:
        self.cuts = cuts
        self._events = np.flatnonzero(event & (time <= horizon))
        times = np.unique(time[self._events])
        # Slot k holds those last at risk at the kth event time; a further slot, others who reach the horizon.
        self._slots = len(times) + 2
        self._slot = np.searchsorted(times, time, side="right")
        self._slot[time >= horizon] = self._slots - 1
        self._event_slot = np.searchsorted(times, time[self._events], side="right")

    def groups_of(self, predicted: NDArray) -> NDArray:
        return np.searchsorted(self.cuts, predicted, side="right")

    def grouped(self, predicted: NDArray, group: NDArray, weights: NDArray) -> Grouped:
        """The arguments are resamples × patients."""
        shape = (len(predicted), len(self.cuts) + 1)
        size = shape[0] * shape[1]
        cell = group + shape[1] * np.arange(shape[0])[:, None]

        def by_slot(cells: NDArray, slot: NDArray, counted: NDArray) -> NDArray:
            places = (cells * self._slots + slot).ravel()
            return np.bincount(places, counted.ravel(), size * self._slots).reshape(*shape, -1)

        at_risk = np.cumsum(by_slot(cell, self._slot, weights)[..., ::-1], axis=-1)[..., ::-1]
        deaths = by_slot(cell[:, self._events], self._event_slot, weights[:, self._events])
        survival = np.prod(1 - deaths / np.maximum(at_risk, 1), axis=-1)
        patients = at_risk[..., 0]
        total = np.bincount(cell.ravel(), (predicted * weights).ravel(), size).reshape(shape)
        observed = np.where((at_risk[..., -1] > 0) | (survival == 0), survival, np.nan)
        return Grouped(patients, deaths.sum(axis=-1), total / np.maximum(patients, 1), observed)
