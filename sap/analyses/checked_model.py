"""The Cox model that an endpoint's diagnostics examine, and what they share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from sap.analyses.recorder import Recorder
from sap.analyses.samples import Sample, comparisons, left_out
from sap.derive.data import AnalysisData
from sap.plan.diagnostics import Diagnostics
from sap.stats.cox import CoxFit


@dataclass(frozen=True)
class CheckedModel:
    """The adjusted model of complete cases; without covariates, the unadjusted one."""

    pair: Sample
    covariates: tuple[str, ...]
    splines: Mapping[str, int] = field(default_factory=dict)  # covariate to its number of knots

    @cached_property
    def used(self) -> Sample:
        return self.pair.complete(self.covariates)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.used.model_frame(self.covariates)

    @cached_property
    def fit(self) -> CoxFit:
        """Raises NotEstimable."""
        return self.used.cox(self.covariates, splines=self.splines)

    @property
    def method(self) -> str:
        form = ", adjusted, with splines" if self.splines else ", adjusted" if self.covariates else ""
        return f"{self.pair.cox_method}{form}"

    def record_size(self, rows: Recorder) -> None:
        rows.add(n=len(self.used), notes=left_out(self.pair, self.used))
        rows.add(events=int(self.used.event.sum()))


def diagnosed(data: AnalysisData, out: Recorder) -> Iterator[tuple[CheckedModel, Diagnostics, Recorder]]:
    """Each comparison that has diagnostics, with its model as listed."""
    for pair, rows in comparisons(data, out, main_only=True):
        if settings := pair.endpoint.diagnostics:
            yield CheckedModel(pair, pair.endpoint.adjust), settings, rows


def seed_for(pair: Sample, rows: Recorder) -> list[int]:
    """By name, so that adding an endpoint or an arm to a plan changes no other's draws."""
    return [pair.data.plan.seed, *"\0".join([rows.key.analysis, rows.key.endpoint, rows.key.arm]).encode()]


def thinned(x: np.ndarray, y: np.ndarray, most: int) -> np.ndarray:
    """The positions of at most so many points: one from each occupied cell of a grid, so outliers stay."""
    order = np.lexsort((y, x))
    order = order[~np.isnan(y[order])]
    if len(order) <= most:
        return order
    across, up = ((values[order] - values[order].min()) / (np.ptp(values[order]) or 1) for values in (x, y))
    side = 256
    while True:
        cells = np.rint(across * side) * (side + 1) + np.rint(up * side)
        # A cell's first point would always be its leftmost, and draw the grid.
        shuffled = np.argsort(np.sin(np.arange(len(order))) * 1e4 % 1, kind="stable")
        kept = shuffled[np.unique(cells[shuffled], return_index=True)[1]]
        if len(kept) <= most:
            return order[np.sort(kept)]
        side = int(side * min(0.9, (most / len(kept)) ** 0.5))
