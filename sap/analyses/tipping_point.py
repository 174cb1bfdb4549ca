"""Tipping points: how far the missing outcomes must depart from those seen to change the conclusion."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sap.analyses.binary import counts
from sap.analyses.imputed_outcomes import Imputed
from sap.analyses.outcomes import Cases
from sap.analyses.recorder import Recorder
from sap.plan.outcomes import Binary, Continuous, Outcome
from sap.stats.estimate import NotEstimable
from sap.stats.summaries import describe
from sap.stats.tipping import TippingGrid, binary_tipping, continuous_tipping

_MOST_COUNTS = 101
_SHIFTS_EACH_WAY = 20
_STATISTICS = ("experimental", "control", "conclusion", "tips_below", "tips_above")

Start = tuple[float, float]  # the assumptions, experimental and control, that the missing are like the rest


def tipping_point(pair: Cases[Any], imputed: Imputed, out: Recorder) -> None:
    """A conclusion is 1 or 0 for non-inferiority; without a margin, the sign of a significant difference."""
    endpoint: Outcome = pair.endpoint
    binary = isinstance(endpoint, Binary)
    method = "Miettinen-Nurminen score method" if binary else "Shifted imputations pooled by Rubin's rules"
    rows = out.at(analysis="missing_tipping", method=method)
    with rows.attempt(*_STATISTICS):
        if not np.isnan(pair.values).any():
            raise NotEstimable("no outcome is to be imputed")
        test: dict[str, Any] = (
            {"margin": endpoint.bound, "alternative": endpoint.alternative} if endpoint.bound else {}
        )
        grid, start = _counts(pair, test) if binary else _shifts(pair, imputed(out.key.arm), test)
        if endpoint.bound:
            conclusion = 1.0 * (grid.p < (1 - pair.level) / 2)
        else:
            conclusion = np.sign(grid.difference) * (grid.p < 1 - pair.level) + 0.0
        row, column = np.abs(grid.experimental - start[0]).argmin(), np.abs(grid.control - start[1]).argmin()
        here = grid.experimental[row]
        rows.add(experimental=here, control=grid.control[column], conclusion=conclusion[row, column])
        tipped = grid.experimental[conclusion[:, column] != conclusion[row, column]]
        rows.add(
            why="The conclusion does not change within the grid",
            tips_below=max(tipped[tipped < here], default=None),
            tips_above=min(tipped[tipped > here], default=None),
        )
        experimental, control = np.meshgrid(grid.experimental, grid.control, indexing="ij")
        rows.series(
            "grid",
            experimental=experimental.ravel(),
            control=control.ravel(),
            difference=grid.difference.ravel(),
            p=grid.p.ravel(),
            conclusion=conclusion.ravel(),
        )


def _counts(pair: Cases[Binary], test: dict[str, Any]) -> tuple[TippingGrid, Start]:
    events1, n1, events0, n0 = counts(pair)
    missing1, missing0 = int(pair.treated.sum()) - n1, int((~pair.treated).sum()) - n0
    grid = binary_tipping((events1, n1, missing1), (events0, n0, missing0), most_steps=_MOST_COUNTS, **test)
    return grid, (missing1 * events1 / n1, missing0 * events0 / n0)


def _shifts(
    pair: Cases[Continuous], completed: list[Cases[Continuous]], test: dict[str, Any]
) -> tuple[TippingGrid, Start]:
    """Round steps that reach at least two standard deviations each way."""
    least = 2 * describe(pair.values)["sd"] / _SHIFTS_EACH_WAY
    if not least > 0:
        raise NotEstimable("the outcome does not vary")
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * round_ for round_ in (1, 2, 2.5, 5, 10) if power * round_ >= least)
    shifts = [float(f"{step * i:.12g}") for i in range(-_SHIFTS_EACH_WAY, _SHIFTS_EACH_WAY + 1)]
    if not pair.endpoint.adjusted_decides:
        completed = [replace(each, covariates=each.covariates[[]]) for each in completed]
    models = [(each.values, each.matrix()) for each in completed]
    return continuous_tipping(models, 0, np.isnan(pair.values), shifts, shifts, **test), (0, 0)
