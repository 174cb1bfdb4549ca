"""Recurrence, death and dropout. Hazards are per year, for a patient of average risk."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .draws import NO_YES, YEAR, dates, draw_codes, draw_words, whole, words
from .enrolment import INELIGIBLE, Cohort

LOCOREGIONAL = -np.log(0.95) / 5  # 5% at five years in the control arm
DROPOUT = -np.log(0.98)
DISTANT, SECOND_CANCER, PRE_INVASIVE = 0.034, 0.011, 0.002
OTHER_DEATH, DEATH_AFTER_DISTANT = 0.005, 0.125
PLANNED_YEARS, MOST_YEARS = 10, 15
EVENTS_PER_PATIENT = 140 / 2100

EVENTS = ("Locoregional recurrence", "Distant metastasis", "Second cancer")
LOCATIONS = (
    *("Breast", "Chest wall", "Axillary nodes", "Supraclavicular nodes", "Internal mammary nodes"),
    *("Bone", "Lung", "Liver", "Brain", "Opposite breast", "Other organ"),
)
CAUSES_OF_DEATH = ("Breast cancer", "Other cancer", "Cardiac", "Other", "Unknown")
LOSS_REASONS = ("Logistics", "Unknown", "Toxicity", "Safety concern", "Recurrence")


@dataclass(frozen=True)
class Course:
    """What became of each patient by the day of the export."""

    last_day: np.ndarray  # the last with any data
    last_visit_day: np.ndarray  # the last on which the patient could attend
    relapse_day: np.ndarray  # infinite without a relapse
    columns: dict[str, Any]
    events: pd.DataFrame


def follow(rng: np.random.Generator, cohort: Cohort, hazard_ratio: float) -> Course:
    size = len(cohort)

    def wait(hazard: Any) -> np.ndarray:
        return rng.standard_exponential(size) / hazard

    def day_of(years: np.ndarray) -> np.ndarray:
        return cohort.day + np.ceil(years * YEAR)

    frailty = np.exp(0.07 * cohort.age)
    other_death, spread = OTHER_DEATH * frailty / frailty.mean(), DISTANT * cohort.risk
    local = _locoregional_years(wait(cohort.risk), cohort, other_death, spread, hazard_ratio)
    # Some recurrences are found together with distant disease, and others lead to it.
    lag = np.take((0, 1, np.inf), draw_codes(rng, (0.12, 0.25, 0.63), size)) * wait(0.7)
    distant = np.minimum(wait(spread), local + lag)
    cancer_death = distant + wait(DEATH_AFTER_DISTANT)
    death = np.minimum(cancer_death, wait(other_death))
    death_day, dropout_day = day_of(death), day_of(wait(DROPOUT))
    local_day = np.where(local <= death, day_of(local), np.inf)

    export_day = _export_day(local_day[local_day <= dropout_day], size)
    last_day = np.minimum(np.minimum(death_day, dropout_day), export_day)
    died = death_day == last_day
    left = (dropout_day == last_day) & ~died
    days = np.stack([local_day, day_of(wait(PRE_INVASIVE)), day_of(distant), day_of(wait(SECOND_CANCER))])
    days[1, ~cohort.conserved | (days[1] >= local_day)] = np.inf
    relapse_day = np.minimum(days[0], days[2])

    # A quarter of those who leave withdraw all consent. Others withdraw in part and stay under observation.
    complete = left & (rng.random(size) < 0.25)
    partial_day = day_of(wait(0.5))
    partial = ~left & (rng.random(size) < 0.025) & (partial_day < last_day)
    level = np.where(complete, 3, rng.integers(1, 3, size))
    reason = draw_codes(rng, (0.55, 0.35, 0.06, 0.04), size)
    reason[(relapse_day < last_day) & (rng.random(size) < 0.6)] = LOSS_REASONS.index("Recurrence")
    cause = np.where(death == cancer_death, 0, 1 + draw_codes(rng, (0.2, 0.25, 0.4, 0.15), size))
    found_day = cohort.day + rng.integers(3, 90, size)
    ineligible = (rng.random(size) < 0.008) & (found_day <= last_day)
    columns = {
        "found_ineligible_on": dates(found_day, ineligible),
        "ineligible_reason": draw_words(rng, INELIGIBLE, ineligible),
        "withdrawn_on": dates(np.where(complete, last_day, partial_day), complete | partial),
        "withdrawal": whole(level, complete | partial),
        "left_on": dates(last_day, left),
        "left_reason": words(reason, LOSS_REASONS, left),
        "died_on": dates(last_day, died),
        "cause_of_death": words(cause, CAUSES_OF_DEATH, died),
        "last_seen": dates(last_day),
    }
    last_visit_day = np.where(partial & (level == 2), partial_day, last_day)
    return Course(last_day, last_visit_day, relapse_day, columns, _events(rng, cohort, days, last_day))


def _locoregional_years(
    threshold: np.ndarray, cohort: Cohort, other_death: np.ndarray, spread: np.ndarray, hazard_ratio: float
) -> np.ndarray:
    """When each arm's cumulative baseline hazard reaches the patient's threshold.

    Patients at high risk recur or die first, so a constant baseline would give a falling marginal hazard and
    a marginal ratio nearer 1 than the one set. Each arm's baseline therefore rises, year by year, by as
    much as the mean risk of those still at risk has fallen.
    """
    years = np.arange(MOST_YEARS + 2.0)
    middle = years[:-1, None] + 0.5
    gap = DEATH_AFTER_DISTANT - spread
    alive = np.exp(-(other_death + spread) * middle) * (1 - spread * np.expm1(-gap * middle) / gap)
    times = np.empty(len(cohort))
    for arm, marginal in enumerate((LOCOREGIONAL, LOCOREGIONAL * hazard_ratio)):
        baseline, step = [0.0], marginal
        for survivors in alive:
            at_risk = survivors * np.exp(-cohort.risk * (baseline[-1] + step / 2))
            step = marginal * at_risk.sum() / (at_risk @ cohort.risk)
            baseline.append(baseline[-1] + step)
        members = cohort.arm == arm
        times[members] = np.interp(threshold[members], baseline, years, right=np.inf)
    return times


def _export_day(event_days: np.ndarray, size: int) -> float:
    """Ten years on, or later if the planned events have not yet come, but fifteen at most."""
    planned = round(EVENTS_PER_PATIENT * size)
    reached = np.sort(event_days)[planned - 1] if 0 < planned <= len(event_days) else np.inf
    return float(np.floor(np.clip(reached, PLANNED_YEARS * YEAR, MOST_YEARS * YEAR)))


def _events(rng: np.random.Generator, cohort: Cohort, days: np.ndarray, last_day: np.ndarray) -> pd.DataFrame:
    """`days` has a row each for invasive and pre-invasive recurrence, distant disease and second cancer."""
    patient, kind = np.nonzero((days <= last_day).T)
    size = len(patient)
    nodal = draw_codes(rng, (0.6, 0.17, 0.17, 0.06), size)
    local = np.where(nodal > 0, 1 + nodal, ~cohort.conserved[patient])
    distant = 5 + draw_codes(rng, (0.42, 0.25, 0.22, 0.11), size)
    location = np.choose(kind, (local, np.zeros(size, int), distant, 9 + (rng.random(size) < 0.6)))
    return pd.DataFrame(
        {
            "subject_id": cohort.ids[patient],
            "event_date": dates(days[kind, patient]),
            "event": words(np.maximum(kind - 1, 0), EVENTS),
            "location": words(location, LOCATIONS),
            "invasive": words(kind != 1, NO_YES),
        }
    )
