"""Everything that defines a simulated trial, checked once."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from design import checks
from design.errors import DesignError
from design.safer.rule import DESIGNS, WEIGHT_MODELS
from design.safer.sizing import boundaries, interim_month, size_safer

MAX_PATIENTS = 1_000_000
MAX_UPDATES = 5_000

_POSITIVE = {"above": 0}
_CHANCE = {"at_least": 0, "at_most": 1}
_WEIBULL_SHAPE = {"at_least": 0.1, "at_most": 20}  # beyond these, times underflow or all but tie
_RANGES: dict[str, Mapping[str, float]] = {
    "eta": _POSITIVE,
    "median_pfs_control": _POSITIVE,
    "hazard_ratio": _POSITIVE,
    "margin": {"above": 1},
    "median_safety_control": _POSITIVE,
    "median_safety_experimental": _POSITIVE,
    "association": {"at_least": 0},
    "association_shape": _POSITIVE,
    "cycle_days": _POSITIVE,
    "accrual_months": _POSITIVE,
    "follow_up_months": _POSITIVE,
    "burn_in_months": {"at_least": 0},
    "update_every_months": _POSITIVE,
    "alpha": {"above": 0, "below": 0.5},
    "information_fraction": {"above": 0, "below": 1},
    "dropout_probability": _CHANCE,
    "underreport_probability": _CHANCE,
    "weibull_shape_pfs": _WEIBULL_SHAPE,
    "weibull_shape_safety": _WEIBULL_SHAPE,
}
_SIZED_BY = (
    "alpha",
    "target_power",
    "margin",
    "median_pfs_control",
    "information_fraction",
    "accrual_months",
    "follow_up_months",
)


@dataclass(frozen=True)
class Settings:
    """The arguments of `simulate_safer` that describe the trial, with size and boundaries filled in."""

    design: str
    eta: float
    weight_model: str
    median_pfs_control: float
    hazard_ratio: float
    margin: float
    median_safety_control: float
    median_safety_experimental: float
    association: float
    association_shape: float
    cycle_days: float
    baseline_cycles: int
    accrual_months: float
    follow_up_months: float
    burn_in_months: float
    update_every_months: float
    alpha: float
    target_power: float
    information_fraction: float
    n_patients: int
    n_interim: int
    z_interim: float
    z_final: float
    dropout_probability: float
    underreport_probability: float
    weibull_shape_pfs: float
    weibull_shape_safety: float

    @property
    def interim_month(self) -> float:
        return interim_month(self.information_fraction, self.accrual_months, self.follow_up_months)

    @property
    def update_months(self) -> tuple[float, ...]:
        """Strictly before accrual ends, whatever the round-off."""
        count = math.ceil((self.accrual_months - self.burn_in_months) / self.update_every_months - 1e-9)
        return tuple(self.burn_in_months + step * self.update_every_months for step in range(count))

    @property
    def safety_target(self) -> float:
        """The experimental arm's share of the two median times to a safety event."""
        both = self.median_safety_control + self.median_safety_experimental
        return self.median_safety_experimental / both

    def under_null(self) -> "Settings":
        """At the margin, and with no association, which would give the safer arm the better PFS."""
        return replace(self, hazard_ratio=self.margin, association=0.0)


SETTING_NAMES = tuple(field.name for field in fields(Settings))


def checked_settings(given: Mapping[str, Any]) -> Settings:
    """`given` has a value, or None where that is allowed, for every setting."""
    found: dict[str, Any] = {
        name: checks.number(name, given[name], **limits) for name, limits in _RANGES.items()
    }
    found["design"] = checks.choice("design", given["design"], DESIGNS)
    found["weight_model"] = checks.choice("weight_model", given["weight_model"], WEIGHT_MODELS)
    found["baseline_cycles"] = checks.whole("baseline_cycles", given["baseline_cycles"], at_least=0)
    found["target_power"] = checks.number(
        "target_power", given["target_power"], above=found["alpha"], below=1
    )
    interim_month(found["information_fraction"], found["accrual_months"], found["follow_up_months"])
    shortest = (found["accrual_months"] - found["burn_in_months"]) / MAX_UPDATES
    checks.number("update_every_months", found["update_every_months"], at_least=shortest)

    if _both_given(given, "n_patients", "n_interim"):
        total = checks.whole("n_patients", given["n_patients"], at_least=2, at_most=MAX_PATIENTS)
        early = checks.whole("n_interim", given["n_interim"], at_least=1, at_most=total - 1)
    else:
        size = size_safer(**{name: found[name] for name in _SIZED_BY})
        total, early = size.n_patients, size.n_interim
        if total > MAX_PATIENTS:
            raise DesignError(
                "n_patients",
                f"must be at most {MAX_PATIENTS}, but margin, median_pfs_control and follow_up_months "
                f"call for {total}",
            )
    if _both_given(given, "z_interim", "z_final"):
        bounds = checks.number("z_interim", given["z_interim"]), checks.number("z_final", given["z_final"])
    else:
        bounds = boundaries(found["alpha"], found["information_fraction"])
    return Settings(**found, n_patients=total, n_interim=early, z_interim=bounds[0], z_final=bounds[1])


def _both_given(given: Mapping[str, Any], first: str, second: str) -> bool:
    if (given[first] is None) != (given[second] is None):
        absent, present = (first, second) if given[first] is None else (second, first)
        raise DesignError(absent, f"must be given with {present}; give both or neither")
    return given[first] is not None
