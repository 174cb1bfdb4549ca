"""The critical values and the size that give a design back its alpha and its power."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from design import checks
from design.errors import DesignError
from design.safer.engine import Progress, Run, checked_run, simulate_trials
from design.safer.settings import MAX_PATIENTS, Settings
from design.safer.simulation import BEYOND_CHANCE, SaferSimulation, cautions_of, settings_from, simulate

Z_STEP = 0.001  # critical values rise by multiples of this
SIZE_STEP = 0.01  # relative; a finer search would only chase Monte Carlo error
_LARGEST_GROWTH = 3.0  # of one step of the search
_SEARCH_STREAM = 1


@dataclass(frozen=True)
class Attempt:
    """One size that the search tried."""

    settings: Settings
    power: float
    mc_se: float


@dataclass(frozen=True)
class SaferCalibration:
    """The values to use. `planned` and `calibrated` are simulated apart from the search, and so test it."""

    z_interim: float
    z_final: float
    n_patients: int
    n_interim: int
    planned: SaferSimulation = field(repr=False)
    calibrated: SaferSimulation = field(repr=False)
    search: tuple[Attempt, ...] = field(repr=False)
    seed: int

    @property
    def cautions(self) -> tuple[str, ...]:
        """What the test of the calibrated design found wanting."""
        check, found = self.calibrated, []
        remedy = 'Run again with adjust "both" and a larger n_sim.'
        if check.type_one_error.clearly_inflated:
            found.append(f"The calibrated design's type I error still exceeds nominal. {remedy}")
        if check.power + BEYOND_CHANCE * check.mc_se["power"] < check.settings.target_power:
            found.append(f"The calibrated design's power is below the target. {remedy}")
        return (*found, *cautions_of(check.settings, check.share_not_estimable))


def calibrate_safer(
    *,
    adjust: str = "both",
    max_n_patients: int | None = None,
    n_sim: int = 40_000,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = True,
    **settings: Any,
) -> SaferCalibration:
    """Raise the critical values until the type I error is `alpha`, and the size until `target_power`.

    `settings` are those of `simulate_safer`. `adjust` is "critical_value", "size" or "both"; nothing is
    ever lowered. Both critical values rise by the same amount, found afresh at each size, and the
    interim keeps its share of the patients. The size stops at `max_n_patients`, by default ten times
    the planned one.
    """
    adjust = checks.choice("adjust", adjust, ("both", "critical_value", "size"))
    planned = settings_from(settings)
    if max_n_patients is None:
        max_n_patients = min(10 * planned.n_patients, MAX_PATIENTS)
    limit = checks.whole("max_n_patients", max_n_patients, at_least=planned.n_patients, at_most=MAX_PATIENTS)
    if adjust != "critical_value":
        checks.number("hazard_ratio", planned.hazard_ratio, above=0, below=planned.margin)
    run = checked_run(n_sim, seed, workers, scheduler, progress)
    checks.whole("n_sim", n_sim, at_least=math.ceil(10 / planned.alpha))  # ten trials in the tail
    searching = replace(run, stream=_SEARCH_STREAM)
    tried: list[Attempt] = []

    def attempt(n_patients: int) -> Attempt:
        early = min(round(planned.n_interim * n_patients / planned.n_patients), n_patients - 1)
        trial = replace(planned, n_patients=n_patients, n_interim=early)
        if adjust != "size":
            trial = _with_alpha_restored(trial, searching)
        result = simulate(trial, searching, f"Power with {n_patients} patients")
        tried.append(Attempt(trial, result.power, result.mc_se["power"]))
        return tried[-1]

    best = attempt(planned.n_patients)
    if adjust != "critical_value":
        best = _with_power_restored(best, attempt, limit)
    found = best.settings
    before = simulate(planned, run, "Checking the planned design")
    after = before if found == planned else simulate(found, run, "Checking the calibrated design")
    return SaferCalibration(
        found.z_interim,
        found.z_final,
        found.n_patients,
        found.n_interim,
        before,
        after,
        tuple(tried),
        run.seed,
    )


def _steps_over(settings: Settings, rng: np.random.Generator, count: int) -> Counter[int]:
    """Successful trials, counted by how many steps the critical values must rise to fail them."""
    from design.safer.kernel import W_FINAL, W_INTERIM

    outcomes, _ = simulate_trials(settings, rng, count)
    excess = np.fmax(outcomes[:, W_INTERIM] - settings.z_interim, outcomes[:, W_FINAL] - settings.z_final)
    return Counter(np.ceil(excess[excess > 0] / Z_STEP).astype(int).tolist())


def _with_alpha_restored(settings: Settings, run: Run) -> Settings:
    counts: Counter[int] = Counter()
    task = f"Type I error with {settings.n_patients} patients"
    for _, chunk in run.chunks(task, _steps_over, [settings.under_null()]):
        counts.update(chunk)
    successes, rise = counts.total(), 0.0
    for steps in sorted(counts):
        if successes / run.n_sim <= settings.alpha:
            break
        successes, rise = successes - counts[steps], steps * Z_STEP
    return replace(settings, z_interim=settings.z_interim + rise, z_final=settings.z_final + rise)


def _with_power_restored(first: Attempt, attempt: Callable[[int], Attempt], limit: int) -> Attempt:
    """Close in from both sides, until a size with the power is within a step of one without."""
    target = first.settings.target_power
    if first.power >= target:
        return first
    latest, short, enough = first, first.settings.n_patients, None
    while True:
        step = math.ceil(SIZE_STEP * short)
        if enough is None:
            if short == limit:
                raise DesignError(
                    "max_n_patients",
                    f"of {limit} gives a power of only {latest.power:.3f}; raise it or lower target_power",
                )
            size = min(max(_size_suggested_by(latest), short + step), limit)
        else:
            gap = enough.settings.n_patients - short
            if gap <= step:
                return enough
            inset = min(max(step, gap // 4), gap // 2)
            size = min(max(_size_suggested_by(latest), short + inset), short + gap - inset)
        latest = attempt(size)
        if latest.power >= target:
            enough = latest
        else:
            short = size


def _size_suggested_by(attempt: Attempt) -> int:
    """The mean of the final statistic grows as the root of the size."""
    settings, quantile = attempt.settings, NormalDist().inv_cdf
    drift = settings.z_final + quantile(min(max(attempt.power, 1e-6), 1 - 1e-6))
    needed = settings.z_final + quantile(settings.target_power)
    growth = min((needed / drift) ** 2, _LARGEST_GROWTH) if drift > 0 else _LARGEST_GROWTH
    return round(settings.n_patients * growth)
