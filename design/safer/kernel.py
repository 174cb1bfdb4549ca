"""The compiled code: the Cox fit, the allocation rule and the simulated trial.

It is all in one file because numba renews a function's cached code only when that function's own
file changes. Arm 0 is control and arm 1 experimental.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

COMPLETE, SAFETY_RAR, SAFER = range(3)
# Rows of the sums behind an update; the columns are the arms.
SAFETY_EVENTS, SAFETY_TIME, PFS_EVENTS, PFS_TIME = range(4)
# Columns of a trial's outcome; the allocation path takes the last and all after it.
W_INTERIM, W_FINAL, SHARE, AE_RATE, EVENTS, PATH = range(6)

NEWTON_TOLERANCE = 1e-8
NEWTON_STEPS = 100


def compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # nowhere to write a cache
        return numba.njit(function, nogil=True, error_model="numpy")


class Rule(NamedTuple):
    design: int
    eta: float
    cox_weight: bool


class Patients(NamedTuple):
    """In order of entry. Other times run from entry, and are infinite for an event that never comes."""

    entry: Floats
    arm: NDArray[np.uint8]
    pfs: Floats
    safety: Floats
    longest_follow_up: float


class Model(NamedTuple):
    """What generates a trial. Pairs are (control, experimental)."""

    n_patients: int
    n_interim: int
    interim_month: float
    accrual_months: float
    follow_up_months: float
    log_margin: float
    pfs_scale: tuple[float, float]
    pfs_shape: float
    safety_scale: tuple[float, float]
    safety_shape: float
    association: float
    association_shape: float
    cycle_months: float
    max_cycles: float
    baseline_cycles: float
    dropout_probability: float
    underreport_probability: float


@compiled
def observe(followed: float, pfs: float, safety: float) -> tuple[float, bool, float, bool]:
    """Safety time and event, then PFS time and event, of a patient followed for so long."""
    pfs_time = min(pfs, followed)
    return min(safety, pfs_time), safety <= pfs_time, pfs_time, pfs <= followed


@compiled
def tally(patients: Patients, start: int, stop: int, now: float, sums: Floats) -> None:
    """Add the events and the time at risk of patients `start` to `stop` to `sums`."""
    entry, arms, pfs, safety, longest = patients
    for i in range(np.uint64(start), np.uint64(stop)):
        safety_time, safety_event, pfs_time, pfs_event = observe(
            min(now - entry[i], longest), pfs[i], safety[i]
        )
        arm = arms[i]
        sums[SAFETY_EVENTS, arm] += safety_event
        sums[SAFETY_TIME, arm] += safety_time
        sums[PFS_EVENTS, arm] += pfs_event
        sums[PFS_TIME, arm] += pfs_time


@compiled
def _sorted_exits(patients: Patients, n: int, now: float) -> tuple[Floats, NDArray[np.uint8]]:
    """PFS times in order, each with 2 × event + arm. Those followed to the end never leave a risk set.

    A bucket sort, since a general sort would take most of a trial's time.
    """
    times, kinds = np.empty(n), np.empty(n, np.uint8)
    entry, arms, pfs, safety, longest = patients
    exits, latest = np.uint64(0), 1e-300
    for i in range(n):
        _, _, time, event = observe(min(now - entry[i], longest), pfs[i], safety[i])
        times[exits], kinds[exits] = time, 2 * event + arms[i]
        exits += np.uint64(event | (time < longest))
    for time in times[:exits]:
        latest = max(latest, time)

    buckets = (times[:exits] * (2 * exits / latest)).astype(np.uint32)
    starts = np.zeros(2 * len(buckets) + 1, np.uint32)
    for bucket in buckets:
        starts[bucket] += 1
    fullest = running = 0
    for k in range(len(starts)):
        size, starts[k] = starts[k], running
        running += size
        fullest = max(fullest, size)
    ordered, ordered_kinds = np.empty(exits), np.empty(exits, np.uint8)
    for i, bucket in enumerate(buckets):
        place = starts[bucket]
        ordered[place], ordered_kinds[place], starts[bucket] = times[i], kinds[i], place + 1

    gap = fullest // 4  # Shell's passes put the buckets in order, however crowded
    while True:
        gap = max(gap // 3, 1)
        for i in range(gap, len(ordered)):
            time, kind, j = ordered[i], ordered_kinds[i], i
            while j >= gap and ordered[j - gap] > time:
                ordered[j], ordered_kinds[j] = ordered[j - gap], ordered_kinds[j - gap]
                j -= gap
            ordered[j], ordered_kinds[j] = time, kind
        if gap == 1:
            return ordered, ordered_kinds


@compiled
def cox(patients: Patients, n: int, now: float) -> tuple[float, float]:
    """Log hazard ratio for PFS and its standard error in the first `n` patients; NaN if not estimable.

    Ties, which only real data have, are handled by Efron's method.
    """
    times, kinds = _sorted_exits(patients, n, now)
    risk_1 = 0
    for i in range(n):
        risk_1 += patients.arm[i]
    risk_0 = n - risk_1
    ratios = np.empty(len(times) + 1)  # at each event, at risk in arm 1 over at risk in arm 0
    events = events_1 = i = 0
    while i < len(times) and risk_0 > 0 and risk_1 > 0:
        first, left_1, tied, tied_1 = i, 0, 0, 0
        while i < len(times) and times[i] == times[first]:
            left_1 += kinds[i] & 1
            tied += kinds[i] >> 1
            tied_1 += kinds[i] == 3
            i += 1
        ratios[events] = risk_1 / risk_0
        for k in range(1, tied):
            ratios[events + k] = (risk_1 - tied_1 * k / tied) / (risk_0 - (tied - tied_1) * k / tied)
        events += tied
        events_1 += tied_1
        risk_1 -= left_1
        risk_0 -= i - first - left_1
    if events_1 == 0 or events_1 == events:
        return math.nan, math.nan

    log_ratio, lower, upper = 0.0, -math.inf, math.inf
    for _ in range(NEWTON_STEPS):
        hazard_ratio, expected, information = math.exp(log_ratio), 0.0, 0.0
        for j in range(events):
            control = 1 / (1 + ratios[j] * hazard_ratio)
            expected += 1 - control
            information += control * (1 - control)
        step = max(-1.0, min(1.0, (events_1 - expected) / information))
        if abs(step) < NEWTON_TOLERANCE:
            return log_ratio + step, 1 / math.sqrt(information)
        lower, upper = (log_ratio, upper) if step > 0 else (lower, log_ratio)
        log_ratio += step
        if not lower < log_ratio < upper:  # clipped steps could otherwise cycle
            log_ratio = (lower + upper) / 2
    return math.nan, math.nan


@compiled
def safety_target(sums: Floats) -> float:
    """Arm 1's share of the two mean times to a safety event; ½ until both can be estimated."""
    if min(sums[SAFETY_EVENTS, 0], sums[SAFETY_EVENTS, 1], sums[SAFETY_TIME, 0], sums[SAFETY_TIME, 1]) <= 0:
        return 0.5
    mean_0 = sums[SAFETY_TIME, 0] / sums[SAFETY_EVENTS, 0]
    mean_1 = sums[SAFETY_TIME, 1] / sums[SAFETY_EVENTS, 1]
    return mean_1 / (mean_0 + mean_1)


@compiled
def efficacy(rule: Rule, patients: Patients, n: int, now: float, sums: Floats) -> tuple[float, float]:
    """Log hazard ratio for PFS and its standard error by the rule's model; NaN if not estimable."""
    if rule.cox_weight:
        return cox(patients, n, now)
    events_0, events_1 = sums[PFS_EVENTS, 0], sums[PFS_EVENTS, 1]
    if min(events_0, events_1, sums[PFS_TIME, 0], sums[PFS_TIME, 1]) <= 0:
        return math.nan, math.nan
    hazard_ratio = (events_1 / sums[PFS_TIME, 1]) / (events_0 / sums[PFS_TIME, 0])
    return math.log(hazard_ratio), math.sqrt(1 / events_0 + 1 / events_1)


@compiled
def allocation(rule: Rule, target: float, z: float) -> float:
    """The probability of arm 1."""
    if rule.design == SAFETY_RAR:
        return target
    if rule.design == COMPLETE or z <= 0 or target <= 0.5:
        return 0.5
    return 0.5 + (target - 0.5) * (1 - math.erfc(z / math.sqrt(2)) ** rule.eta)


@compiled
def efficacy_z(log_ratio: float, standard_error: float) -> float:
    """Positive when arm 1 has the better PFS, and 0 when there is no estimate."""
    return 0.0 if math.isnan(log_ratio) else -log_ratio / standard_error


@compiled
def update(rule: Rule, patients: Patients, n: int, now: float, sums: Floats) -> float:
    """The probability of arm 1 from `now` on, given the first `n` patients and their sums."""
    z = efficacy_z(*efficacy(rule, patients, n, now, sums)) if rule.design == SAFER else 0.0
    return allocation(rule, safety_target(sums), z)


@compiled
def _draw_entries(rng: np.random.Generator, entry: Floats, opens: float, closes: float) -> None:
    """Uniform times, already in order: normalised sums of exponentials."""
    total = 0.0
    for i in range(len(entry)):
        total += rng.standard_exponential()
        entry[i] = total
    scale = (closes - opens) / (total + rng.standard_exponential())
    for i in range(len(entry)):
        entry[i] = opens + entry[i] * scale


@compiled
def _enrol(
    rng: np.random.Generator, model: Model, patients: Patients, start: int, stop: int, probability: float
) -> int:
    """Draw patients `start` to `stop`, and count their true safety events, reported or not."""
    adverse_events = 0
    for i in range(start, stop):
        arm = int(rng.random() < probability)
        safety, pfs = rng.standard_exponential(), rng.standard_exponential()
        if model.safety_shape != 1:
            safety **= 1 / model.safety_shape
        if model.pfs_shape != 1:
            pfs **= 1 / model.pfs_shape
        safety *= model.safety_scale[arm]
        pfs *= model.pfs_scale[arm]
        if model.association > 0:
            extra = min(np.floor(safety / model.cycle_months), model.max_cycles) - model.baseline_cycles
            if extra > 0:
                gain = rng.standard_gamma(model.association_shape) / model.association_shape
                pfs *= math.exp(gain * model.association * extra)
        if model.dropout_probability > 0 and rng.random() < model.dropout_probability:
            pfs = min(pfs, safety)
        adverse_events += safety <= min(pfs, model.follow_up_months)
        if model.underreport_probability > 0 and rng.random() < model.underreport_probability:
            safety = math.inf
        patients.arm[i], patients.pfs[i], patients.safety[i] = arm, pfs, safety
    return adverse_events


@compiled
def simulate(
    rng: np.random.Generator, model: Model, rule: Rule, updates: Floats, patients: Patients, outcomes: Floats
) -> None:
    """Fill each row of `outcomes` with one trial's. `patients` is left holding the last trial."""
    n = model.n_patients
    for outcome in outcomes:
        _draw_entries(rng, patients.entry[: model.n_interim], 0.0, model.interim_month)
        _draw_entries(rng, patients.entry[model.n_interim :], model.interim_month, model.accrual_months)
        settled_sums = np.zeros((4, 2))  # of patients whose follow-up is over
        probability, adverse_events = 0.5, 0
        enrolled = settled = np.int64(0)  # a plain 0 would compile each callee twice
        for step, now in enumerate(updates):
            start, first_open = enrolled, settled
            while enrolled < n and patients.entry[enrolled] < now:
                enrolled += 1
            adverse_events += _enrol(rng, model, patients, start, enrolled, probability)
            if rule.design != COMPLETE:
                while settled < enrolled and now - patients.entry[settled] >= model.follow_up_months:
                    settled += 1
                tally(patients, first_open, settled, now, settled_sums)
                sums = settled_sums.copy()
                tally(patients, settled, enrolled, now, sums)
                probability = update(rule, patients, enrolled, now, sums)
            outcome[PATH + step] = probability
        adverse_events += _enrol(rng, model, patients, enrolled, n, probability)
        tally(patients, settled, n, math.inf, settled_sums)

        log_ratio, standard_error = cox(patients, model.n_interim, model.interim_month)
        outcome[W_INTERIM] = (model.log_margin - log_ratio) / standard_error
        log_ratio, standard_error = cox(patients, n, math.inf)
        outcome[W_FINAL] = (model.log_margin - log_ratio) / standard_error
        outcome[SHARE] = patients.arm.sum() / n
        outcome[AE_RATE] = 12 * adverse_events / (settled_sums[PFS_TIME, 0] + settled_sums[PFS_TIME, 1])
        outcome[EVENTS] = settled_sums[PFS_EVENTS, 0] + settled_sums[PFS_EVENTS, 1]
