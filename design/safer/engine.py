"""Simulated trials in chunks, reduced to means and their Monte Carlo errors."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from design import checks
from design.errors import DesignError
from design.runner import Advance, checked_seed, run_grid
from design.safer.rule import DAYS_PER_MONTH, checked_rule
from design.safer.settings import Settings

if TYPE_CHECKING:
    from design.safer.kernel import Patients

Result = TypeVar("Result")
Progress: TypeAlias = bool | Callable[[str, int, int], None]  # a bar, or a call with (task, done, total)

CHUNK_TRIALS = 500  # part of what a seed means: changing it changes every seeded result
MEASURES = (
    "power",
    "power_interim",
    "share_experimental",
    "ae_rate_per_year",
    "mean_pfs_events",
    "share_not_estimable",
)


@dataclass(frozen=True)
class Moments:
    """Of each measure and then of each step of the allocation path."""

    count: int
    total: NDArray[np.float64]
    squares: NDArray[np.float64]  # about the mean

    def __add__(self, other: "Moments") -> "Moments":
        count = self.count + other.count
        between = (self.mean - other.mean) ** 2 * (self.count * other.count / count)
        return Moments(count, self.total + other.total, self.squares + other.squares + between)

    @property
    def mean(self) -> NDArray[np.float64]:
        return self.total / self.count

    @property
    def standard_error(self) -> NDArray[np.float64]:
        return np.sqrt(self.squares / (self.count * (self.count - 1) or math.nan))


@dataclass(frozen=True)
class Run:
    """How many trials to simulate, from which seed, and where."""

    n_sim: int
    seed: int
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress = False
    stream: int = 0  # runs on different streams are independent

    def chunks(
        self,
        task: str,
        work: Callable[[Settings, np.random.Generator, int], Result],
        grid: Sequence[Settings],
    ) -> Iterator[tuple[int, Result]]:
        with _reporting(self.progress, task) as advance:
            results = run_grid(
                [partial(work, settings) for settings in grid],
                self.n_sim,
                seed=[self.stream, self.seed],
                chunk_size=CHUNK_TRIALS,
                workers=self.workers,
                scheduler=self.scheduler,
                threads=True,
                progress=advance,
            )
            if advance:
                advance(0, self.n_sim * len(grid))  # the first chunk may wait for the compiler
            yield from results

    def moments(self, task: str, grid: Sequence[Settings]) -> dict[Settings, Moments]:
        """Each distinct setting is simulated once."""
        distinct = list(dict.fromkeys(grid))
        found: dict[Settings, Moments] = {}
        for place, chunk in self.chunks(task, _chunk_moments, distinct):
            settings = distinct[place]
            found[settings] = found[settings] + chunk if settings in found else chunk
        return found


def checked_run(
    n_sim: int, seed: int | None, workers: int | None, scheduler: str | None, progress: Progress
) -> Run:
    if not (isinstance(progress, bool) or callable(progress)):
        raise DesignError("progress", f"must be true, false or a function, not {progress!r}")
    return Run(checks.whole("n_sim", n_sim, at_least=1), checked_seed(seed), workers, scheduler, progress)


def simulate_trials(
    settings: Settings, rng: np.random.Generator, count: int
) -> tuple[NDArray[np.float64], "Patients"]:
    """One row of outcomes a trial, in the kernel's columns, and the last trial's patients."""
    from design.safer import kernel

    def scale(median: float, shape: float, hazard_ratio: float = 1.0) -> float:
        return median / (math.log(2) * hazard_ratio) ** (1 / shape)

    pfs = partial(scale, settings.median_pfs_control, settings.weibull_shape_pfs)
    safety = partial(scale, shape=settings.weibull_shape_safety)
    n = settings.n_patients
    model = kernel.Model(
        n_patients=n,
        n_interim=settings.n_interim,
        interim_month=settings.interim_month,
        accrual_months=settings.accrual_months,
        follow_up_months=settings.follow_up_months,
        log_margin=math.log(settings.margin),
        pfs_scale=(pfs(), pfs(settings.hazard_ratio)),
        pfs_shape=settings.weibull_shape_pfs,
        safety_scale=(safety(settings.median_safety_control), safety(settings.median_safety_experimental)),
        safety_shape=settings.weibull_shape_safety,
        association=settings.association,
        association_shape=settings.association_shape,
        cycle_months=settings.cycle_days / DAYS_PER_MONTH,
        max_cycles=float(np.floor(settings.follow_up_months * DAYS_PER_MONTH / settings.cycle_days + 1e-9)),
        baseline_cycles=float(settings.baseline_cycles),
        dropout_probability=settings.dropout_probability,
        underreport_probability=settings.underreport_probability,
    )
    rule = checked_rule(settings.design, settings.eta, settings.weight_model)
    updates = np.array(settings.update_months, dtype=float)
    patients = kernel.Patients(
        np.empty(n), np.empty(n, np.uint8), np.empty(n), np.empty(n), settings.follow_up_months
    )
    outcomes = np.empty((count, kernel.PATH + len(updates)))
    kernel.simulate(rng, model, rule, updates, patients, outcomes)
    return outcomes, patients


def _chunk_moments(settings: Settings, rng: np.random.Generator, count: int) -> Moments:
    from design.safer import kernel

    outcomes, _ = simulate_trials(settings, rng, count)
    early = outcomes[:, kernel.W_INTERIM] > settings.z_interim  # false where there is no estimate
    final = outcomes[:, kernel.W_FINAL]
    values = np.column_stack(
        [
            early | (final > settings.z_final),
            early,
            outcomes[:, [kernel.SHARE, kernel.AE_RATE, kernel.EVENTS]],
            np.isnan(final),
            outcomes[:, kernel.PATH :],
        ]
    )
    return Moments(count, values.sum(axis=0), values.var(axis=0) * count)


@contextmanager
def _reporting(progress: Progress, task: str) -> Iterator[Advance | None]:
    if callable(progress):
        yield partial(progress, task)
    elif progress:
        from rich.console import Console
        from rich.progress import Progress as Bar

        console = Console(stderr=True)
        with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
            line = bar.add_task(task, total=None)
            yield lambda done, total: bar.update(line, completed=done, total=total)
    else:
        yield None
