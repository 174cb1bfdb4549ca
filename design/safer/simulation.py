"""Operating characteristics of one design, by simulation."""

import difflib
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from design.errors import DesignError, DesignWarning
from design.safer.engine import MEASURES, Moments, Progress, Run, checked_run
from design.safer.settings import SETTING_NAMES, Settings, checked_settings

if TYPE_CHECKING:
    import pandas as pd

BEYOND_CHANCE = 2  # Monte Carlo standard errors


@dataclass(frozen=True)
class TypeOneError:
    """How often non-inferiority is declared at the margin, with no association."""

    rate: float
    mc_se: float
    nominal: float
    clearly_inflated: bool  # above nominal by more than Monte Carlo error explains

    @classmethod
    def of(cls, null: Moments, nominal: float) -> "TypeOneError":
        rate = float(null.mean[0])
        chance = BEYOND_CHANCE * math.sqrt(nominal * (1 - nominal) / null.count)
        return cls(rate, float(null.standard_error[0]), nominal, rate > nominal + chance)


@dataclass(frozen=True)
class SaferSimulation:
    """Means over the simulated trials. `mc_se` holds the Monte Carlo standard error of each, by name."""

    power: float  # success at either look
    power_interim: float
    share_experimental: float
    ae_rate_per_year: float
    mean_pfs_events: float
    share_not_estimable: float  # trials whose final Cox fit has no estimate, which is no success
    allocation_path: tuple[float, ...]  # the probability of the experimental arm set at each update
    update_months: tuple[float, ...]
    mc_se: Mapping[str, Any]
    n_patients: int
    n_interim: int
    z_interim: float
    z_final: float
    n_sim: int
    seed: int
    settings: Settings = field(repr=False)
    _run: Run = field(repr=False, compare=False)

    @cached_property
    def type_one_error(self) -> TypeOneError:
        """Simulated when first asked for, with as many trials again."""
        null = self.settings.under_null()
        return TypeOneError.of(self._run.moments("Simulating type I error", [null])[null], null.alpha)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What a reader of these results must be told."""
        error, found = self.type_one_error, []
        if error.clearly_inflated:
            found.append(
                f"The simulated type I error exceeds the nominal {error.nominal:g} by more than Monte Carlo "
                "error. calibrate_safer finds critical values that restore it."
            )
        elif error.rate > error.nominal:
            found.append(
                f"The simulated type I error exceeds the nominal {error.nominal:g}, but by no more than "
                "Monte Carlo error. Raise n_sim to tell whether the excess is real."
            )
        return (*found, *cautions_of(self.settings, self.share_not_estimable))

    def summary(self) -> "pd.DataFrame":
        """Each measure and the type I error, with Monte Carlo errors. Warns with each of `cautions`."""
        import pandas as pd

        for caution in self.cautions:
            warnings.warn(caution, DesignWarning, stacklevel=2)
        rows = {name: (getattr(self, name), self.mc_se[name]) for name in MEASURES}
        rows["type_one_error"] = (self.type_one_error.rate, self.type_one_error.mc_se)
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "mc_se"])


def simulate_safer(
    *,
    design: str = "safer",
    eta: float = 1,
    weight_model: str = "exponential",
    median_pfs_control: float = 10,
    hazard_ratio: float = 1,
    margin: float = 1.25,
    median_safety_control: float = 1.5,
    median_safety_experimental: float = 6,
    association: float = 0,
    association_shape: float = 50,
    cycle_days: float = 21,
    baseline_cycles: int = 3,
    accrual_months: float = 48,
    follow_up_months: float = 12,
    burn_in_months: float = 3,
    update_every_months: float = 3,
    alpha: float = 0.05,
    target_power: float = 0.8,
    information_fraction: float = 0.5,
    n_patients: int | None = None,
    n_interim: int | None = None,
    z_interim: float | None = None,
    z_final: float | None = None,
    dropout_probability: float = 0,
    underreport_probability: float = 0,
    weibull_shape_pfs: float = 1,
    weibull_shape_safety: float = 1,
    n_sim: int = 10_000,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = False,
) -> SaferSimulation:
    """Simulate a non-inferiority trial on PFS whose allocation leans towards the safer arm.

    The method is that of Chiaruttini, Pin and Villar (arXiv 2506.08864). `design` is "complete",
    "safety_rar" or "safer". Times are in months of 30 days. Size and critical values come from
    `size_safer` unless given. A seed gives the same result on any number of `workers` (all cores by
    default) and on the Dask cluster at `scheduler`.
    """
    settings = checked_settings(locals())
    return simulate(settings, checked_run(n_sim, seed, workers, scheduler, progress))


def settings_from(given: Mapping[str, Any]) -> Settings:
    """Settings that default as those of `simulate_safer` do."""
    for name in given:
        if name not in SETTING_NAMES:
            nearest = difflib.get_close_matches(str(name), SETTING_NAMES, n=1)
            hint = f"did you mean {nearest[0]}?" if nearest else f"they are {', '.join(SETTING_NAMES)}"
            raise DesignError(str(name), f"is not a setting of the trial; {hint}")
    return checked_settings({**(simulate_safer.__kwdefaults__ or {}), **given})


def simulate(settings: Settings, run: Run, task: str = "Simulating trials") -> SaferSimulation:
    moments = run.moments(task, [settings])[settings]
    return SaferSimulation(
        **by_name(moments.mean.tolist()),
        update_months=settings.update_months,
        mc_se=by_name(moments.standard_error.tolist()),
        n_patients=settings.n_patients,
        n_interim=settings.n_interim,
        z_interim=settings.z_interim,
        z_final=settings.z_final,
        n_sim=run.n_sim,
        seed=run.seed,
        settings=settings,
        _run=run,
    )


def by_name(values: list[float]) -> dict[str, Any]:
    """Means or standard errors, from the order that `Moments` keeps them in."""
    return dict(zip(MEASURES, values, strict=False)) | {"allocation_path": tuple(values[len(MEASURES) :])}


def cautions_of(settings: Settings, share_not_estimable: float) -> Iterator[str]:
    """Those that do not concern the simulated type I error."""
    if settings.dropout_probability > 0:
        yield (
            "Where drop-out counts as a PFS event, the test concerns that composite and not PFS: "
            "a safer arm can pass although its PFS is inferior."
        )
    if settings.association > 0 and settings.hazard_ratio >= settings.margin:
        yield "With an association the safer arm gains PFS, so power at the margin is not a type I error."
    if share_not_estimable > 0:
        yield "Some trials had too few events for the final Cox fit, which counts as no success."
