"""The radiotherapy that was given. Departures from the allocation do not alter the risk of recurrence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .draws import NO_YES, dates, draw_words, whole, words
from .enrolment import ARMS, Cohort
from .outcomes import Course

FRACTIONS = (15, 5)  # by arm, five a week
NOT_STARTED = {"Patient's choice": 0.5, "Progression": 0.2, "Treated elsewhere": 0.3}
SWITCHED = {"Patient's choice": 0.5, "Clinician's decision": 0.3, "Machine unavailable": 0.2}
DISCONTINUED = {"Toxicity": 0.4, "Patient's choice": 0.35, "Other illness": 0.25}


@dataclass(frozen=True)
class Radiotherapy:
    started: np.ndarray
    schedule: np.ndarray  # 0 three weeks, 1 one week
    first_day: np.ndarray
    closing_day: np.ndarray  # of the last fraction, or of the decision not to start
    table: pd.DataFrame


def treat(rng: np.random.Generator, cohort: Cohort, course: Course) -> Radiotherapy:
    size = len(cohort)
    first_day = cohort.day + rng.integers(5, 22, size)
    started = (rng.random(size) > 0.012) & (first_day <= course.last_visit_day)
    switched = started & (rng.random(size) < np.take((0.012, 0.022), cohort.arm))
    schedule = cohort.arm ^ switched
    planned = np.take(FRACTIONS, schedule)
    interrupted = rng.random(size) < np.take((0.16, 0.09), schedule)
    delay = interrupted * rng.geometric(0.22, size)
    stopped = rng.random(size) < np.take((0.018, 0.009), schedule)
    stopped |= first_day + _span(planned) + delay > course.last_visit_day
    time_for = np.clip((course.last_visit_day - first_day) * 5 // 7, 1, None)
    fractions = np.where(stopped, np.minimum(rng.integers(1, planned), time_for), planned)
    last_day = first_day + _span(fractions) + delay * ~stopped
    closing_day = np.minimum(np.where(started, last_day, first_day), course.last_visit_day)
    heart, lung = started & (rng.random((2, size)) < 0.008 + 0.014 * cohort.nodal_radiation)
    table = pd.DataFrame(
        {
            "subject_id": cohort.ids,
            "rt_started": words(started, NO_YES),
            "why_not_started": draw_words(rng, NOT_STARTED, ~started),
            "schedule_given": words(schedule, ARMS, started),
            "why_switched": draw_words(rng, SWITCHED, switched),
            "rt_start": dates(first_day, started),
            "heart_limit_exceeded": words(heart, NO_YES),
            "lung_limit_exceeded": words(lung, NO_YES),
            "rt_end": dates(closing_day),
            "rt_status": words(started * (2 - stopped), ("Not started", "Discontinued", "Completed")),
            "why_discontinued": draw_words(rng, DISCONTINUED, started & stopped),
            "fractions": whole(fractions * started),
            "days_late": whole(delay, started & ~stopped),
        }
    )
    return Radiotherapy(started, schedule, first_day, closing_day, table)


def _span(fractions: np.ndarray) -> np.ndarray:
    """Days from the first fraction to the last."""
    return fractions - 1 + 2 * ((fractions - 1) // 5)
