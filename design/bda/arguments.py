"""The arguments of `bda_design`, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from design import checks
from design.bda.model import Model
from design.errors import DesignError

READINGS = ("published", "complete")
CONVENTIONAL_ALPHA = 0.025
LARGEST_TRIAL = 100_000_000
_LONGEST_DEFAULT_FOLLOW_UP = 3.0

_RANGES: dict[str, Mapping[str, float]] = {
    "mean_survival_years": {"above": 0},
    "disease_burden": {"at_least": 0, "below": 1},
    "prevalence": {"at_least": 0},
    "incidence_per_year": {"at_least": 0},
    "accrual_per_year": {"above": 0},
    "prob_effective": {"above": 0, "below": 1},
    "survival_gain_fraction": {"above": 0},
    "max_survival_gain_years": {"above": 0},
    "effective_burden_relief": {"at_least": 0},
    "toxic_life_loss_years": {"at_least": 0},
    "toxic_burden": {"at_least": 0},
    "startup_years": {"at_least": 0},
    "years_to_new_therapy": {"above": 0},
    "years_to_withdrawal": {"above": 0},
}


@dataclass(frozen=True)
class Limits:
    """The designs among which the least harmful is sought."""

    max_power: float
    min_n_total: int
    max_n_total: int
    fixed_alpha: float | None
    fixed_n_total: int | None
    conventional_power: float

    @property
    def arm_sizes(self) -> range:
        if self.fixed_n_total:
            return range(self.fixed_n_total // 2, self.fixed_n_total // 2 + 1)
        return range((self.min_n_total + 1) // 2, self.max_n_total // 2 + 1)


def checked_model(given: Mapping[str, Any]) -> Model:
    found: dict[str, Any] = {
        name: checks.number(name, given[name], **limits) for name, limits in _RANGES.items()
    }
    survival, burden = found["mean_survival_years"], found["disease_burden"]
    if found["prevalence"] == found["incidence_per_year"] == 0:
        raise DesignError("prevalence", "must be above 0 when incidence_per_year is 0")
    for name, fits, limit in (
        (
            "toxic_life_loss_years",
            found["toxic_life_loss_years"] < survival,
            f"below mean_survival_years ({survival:g})",
        ),
        (
            "effective_burden_relief",
            found["effective_burden_relief"] <= burden,
            f"at most disease_burden ({burden:g})",
        ),
        (
            "toxic_burden",
            round(found["toxic_burden"] + burden, 12) <= 1,
            f"at most 1 − disease_burden ({1 - burden:g})",
        ),
    ):
        if not fits:
            raise DesignError(name, f"must be at least 0 and {limit}, not {found[name]:g}")
    if (follow_up := given["follow_up_years"]) is None:
        follow_up = min(survival, _LONGEST_DEFAULT_FOLLOW_UP)
    return Model(
        **found,
        follow_up_years=checks.number("follow_up_years", follow_up, at_least=0),
        post_trial_exposure=checks.choice("post_trial_exposure", given["post_trial_exposure"], READINGS),
    )


def checked_limits(given: Mapping[str, Any]) -> Limits:
    def size(name: str, at_least: int = 2) -> int:
        return checks.whole(name, given[name], at_least=at_least, at_most=LARGEST_TRIAL)

    fixed_size = None if given["fixed_n_total"] is None else size("fixed_n_total")
    if fixed_size and fixed_size % 2:
        raise DesignError("fixed_n_total", f"must be even, as the arms are equal, not {fixed_size}")
    smallest, alpha = size("min_n_total", 1), given["fixed_alpha"]
    return Limits(
        max_power=checks.number("max_power", given["max_power"], above=0, at_most=1),
        min_n_total=smallest,
        max_n_total=size("max_n_total", 2 if fixed_size else smallest + smallest % 2),
        fixed_alpha=None if alpha is None else checks.probability("fixed_alpha", alpha),
        fixed_n_total=fixed_size,
        conventional_power=checks.number(
            "conventional_power", given["conventional_power"], above=CONVENTIONAL_ALPHA, below=1
        ),
    )
