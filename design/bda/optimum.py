"""The design of least expected harm, and the designs to set beside it."""

import math
import warnings
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from design.bda.arguments import CONVENTIONAL_ALPHA, READINGS, Limits, checked_limits, checked_model
from design.bda.model import Model, Values
from design.errors import DesignError, DesignWarning

_STRETCHES = 300  # of sizes, each judged by its ends
_SIZES_AT_ONCE = 5_000
_ROUND_OFF = 1e-9  # relative
_ANY_ARM_SIZE = 2**52


@dataclass(frozen=True)
class BdaDesign:
    """Harm is in burden-adjusted life-years. The designs to compare with are found when asked for."""

    n_total: int
    n_per_arm: int
    alpha: float  # one-sided
    power: float
    critical_value: float
    expected_harm: float
    harm_if_ineffective: float
    harm_if_effective: float
    trial_years: float
    expected_events: float
    hazard_ratio: float
    harm_parts: Mapping[str, float]  # they add up to expected_harm
    _model: Model = field(repr=False)
    _limits: Limits = field(repr=False)

    @cached_property
    def conventional(self) -> "BdaDesign":
        """The smallest trial with `conventional_power` at one-sided 2.5%, however far past `max_n_total`."""
        needed = ndtri(self._limits.conventional_power) - ndtri(CONVENTIONAL_ALPHA)
        sizes = range((self._limits.min_n_total + 1) // 2, _ANY_ARM_SIZE)
        place = bisect_left(sizes, needed, key=lambda n: self._model.drift(float(n)))
        if place == len(sizes):
            raise DesignError("survival_gain_fraction", "gives a gain too small for any trial to detect")
        limits = replace(self._limits, fixed_alpha=CONVENTIONAL_ALPHA, fixed_n_total=2 * sizes[place])
        return least_harm(self._model, limits)

    @cached_property
    def best_at_conventional_alpha(self) -> "BdaDesign":
        """One-sided 2.5%, at the allowed size that then does least harm."""
        return least_harm(self._model, replace(self._limits, fixed_alpha=CONVENTIONAL_ALPHA))

    @cached_property
    def other_reading(self) -> "BdaDesign":
        """The design under the other value of `post_trial_exposure`."""
        (other,) = set(READINGS) - {self._model.post_trial_exposure}
        return least_harm(replace(self._model, post_trial_exposure=other), self._limits)

    @property
    def harm_avoided(self) -> float:
        """Against the conventional design."""
        return self.conventional.expected_harm - self.expected_harm

    @property
    def harm_avoided_parts(self) -> dict[str, float]:
        """Negative where this design does the more harm."""
        return {name: self.conventional.harm_parts[name] - part for name, part in self.harm_parts.items()}

    def harm_at(self, n_total: ArrayLike, alpha: ArrayLike) -> Values:
        """Expected harm of other designs for the same disease. Arrays broadcast against each other."""
        n, level = np.asarray(n_total, dtype=float) / 2, np.asarray(alpha, dtype=float)
        if not np.all((n >= 1) & np.isfinite(n)):
            raise DesignError("n_total", f"must be at least 2, not {n_total!r}")
        if not np.all((level >= 0) & (level <= 1)):
            raise DesignError("alpha", f"must be at least 0 and at most 1, not {alpha!r}")
        return sum(self._model.weighted(self._model.harm(n, self._model.drift(n), -ndtri(level))))


def bda_design(
    *,
    mean_survival_years: float,
    disease_burden: float,
    prevalence: float,
    incidence_per_year: float,
    accrual_per_year: float,
    prob_effective: float = 0.35,
    survival_gain_fraction: float = 0.3,
    max_survival_gain_years: float = 2.5,
    effective_burden_relief: float = 0,
    toxic_life_loss_years: float = 2 / 12,
    toxic_burden: float = 0.063,
    startup_years: float = 1,
    follow_up_years: float | None = None,
    years_to_new_therapy: float = 10,
    years_to_withdrawal: float = 10,
    post_trial_exposure: str = "published",
    max_power: float = 0.9,
    min_n_total: int = 40,
    max_n_total: int = 20_000,
    fixed_alpha: float | None = None,
    fixed_n_total: int | None = None,
    conventional_power: float = 0.9,
) -> BdaDesign:
    """The size and one-sided alpha that minimise the expected harm to present and future patients.

    The trial has two equal arms, one analysis, and overall survival as its outcome. Survival is
    exponential and `mean_survival_years` is its mean, not its median. Burdens run from 0, full health,
    to 1, death. `max_power` is an upper limit. Warns if the best size is the largest allowed.
    """
    given = locals()
    found = least_harm(checked_model(given), checked_limits(given))
    if at_end_of_search(found):
        warnings.warn(
            f"The least harm is at the largest size searched, {found.n_total}. Raise max_n_total.",
            DesignWarning,
            stacklevel=2,
        )
    return found


def at_end_of_search(found: BdaDesign) -> bool:
    return not found._limits.fixed_n_total and found.n_per_arm == found._limits.arm_sizes[-1]


def critical_values(model: Model, limits: Limits, n: Values, drift: Values) -> Values:
    if limits.fixed_alpha is None:
        return model.best_critical_value(n, drift, limits.max_power)
    return -ndtri(limits.fixed_alpha)


def harm_by_size(model: Model, limits: Limits, n: Values) -> Values:
    drift = model.drift(n)
    return sum(model.weighted(model.harm(n, drift, critical_values(model, limits, n, drift))))


def _contenders(model: Model, limits: Limits) -> range:
    """The allowed sizes, less those at either end that provably do more harm than another."""
    sizes = limits.arm_sizes
    if len(sizes) <= _STRETCHES:
        return sizes
    ends = np.geomspace(sizes[0], sizes[-1], _STRETCHES + 1).round()
    harm = harm_by_size(model, limits, ends)
    floor = harm[1:] - model.most_harm_added(ends[:-1], ends[1:])
    kept = np.flatnonzero(~(floor > harm.min() + _ROUND_OFF * harm[1:]))
    return range(int(ends[kept[0]]), int(ends[kept[-1] + 1]) + 1)


def least_harm(model: Model, limits: Limits) -> BdaDesign:
    """The harm can have several local minima, so every size that could be the best is tried."""
    sizes, best = _contenders(model, limits), (math.inf, 0)
    for start, stop in pairwise([*sizes[::_SIZES_AT_ONCE], sizes.stop]):
        harm = harm_by_size(model, limits, np.arange(start, stop, dtype=float))
        place = int(harm.argmin())
        best = min(best, (harm[place], start + place))  # the smaller size wins a tie
    if not best[1]:
        raise DesignError("prevalence", "and the other inputs give a harm too large to compute")
    return _described(model, limits, best[1])


def _described(model: Model, limits: Limits, n: int) -> BdaDesign:
    drift = model.drift(n)
    critical = float(critical_values(model, limits, n, drift))
    harm = model.harm(n, drift, critical)
    parts = {name: float(part) for name, part in model.weighted(harm)._asdict().items()}
    return BdaDesign(
        n_total=2 * n,
        n_per_arm=n,
        alpha=limits.fixed_alpha or float(ndtr(-critical)),
        power=float(ndtr(drift - critical)),
        critical_value=critical,
        expected_harm=sum(parts.values()),
        harm_if_ineffective=float(harm.toxicity_in_trial + harm.wrong_approval),
        harm_if_effective=float(harm.wrong_rejection + harm.delay),
        trial_years=model.trial_years(n),
        expected_events=float(model.expected_events(n)),
        hazard_ratio=model.mean_survival_years / (model.mean_survival_years + model.survival_gain),
        harm_parts=parts,
        _model=model,
        _limits=limits,
    )
