"""Answers to the QLQ-C30 and FACT-B, item by item."""

import numpy as np
import pandas as pd

from sap.plan.instruments import INSTRUMENTS

from .draws import YEAR, dates, whole
from .enrolment import Cohort
from .outcomes import Course
from .treatment import Radiotherapy

# Baseline, the end of radiotherapy, and 6, 12 and 18 months after it.
MONTHS = np.array((0, 0, 6, 12, 18))
MEAN_WELL_BEING = ((0, -0.4, 0.05, 0.15, 0.2), (0, -0.25, 0.05, 0.15, 0.2))  # by schedule, in SDs
MISSED = (0.02, 0.05, 0.08, 0.09, 0.12)
SKIPPED = 0.008
OFTEN_SKIPPED = {"gs7": 0.3, "b4": 0.08}
DATE_COLUMNS = {"qlq_c30": "qlq_date", "fact_b": "fact_date"}


def questionnaires(
    rng: np.random.Generator, cohort: Cohort, course: Course, given: Radiotherapy
) -> dict[str, pd.DataFrame]:
    """Patients who feel worse miss more forms, so the forms are not missing at random."""
    size = len(cohort)
    shape = (size, len(MONTHS))
    drift = np.clip(rng.normal(4, 24, shape), -85, 100)
    drift[:, 1] = rng.integers(0, 3, size)
    days = given.closing_day[:, None] + np.rint(MONTHS * YEAR / 12 + drift)
    days[:, 0] = cohort.day - rng.integers(0, 8, size)
    well_being = (
        np.take(MEAN_WELL_BEING, given.schedule, axis=0)
        + rng.normal(0, 0.8, (size, 1))
        + rng.normal(0, 0.55, shape)
        - 0.9 * (days >= course.relapse_day[:, None])
    )
    returned = rng.random(shape) > MISSED * np.exp(-0.35 * well_being)
    returned &= days <= course.last_visit_day[:, None]
    tables = {}
    for name, date_column in DATE_COLUMNS.items():
        filled = returned & (rng.random(shape) > 0.01)
        forms = {"subject_id": cohort.ids[np.nonzero(filled)[0]], date_column: dates(days[filled])}
        tables[name] = pd.DataFrame(forms | _answers(rng, name, well_being[filled]))
    return tables


def _answers(
    rng: np.random.Generator, name: str, well_being: np.ndarray
) -> dict[str, pd.arrays.IntegerArray]:
    instrument, size = INSTRUMENTS[name], len(well_being)
    answers = {}
    for position, (item, (low, high)) in enumerate(instrument.items.items()):
        positive = item in instrument.high_is_good
        usual = (0.28 if positive else 0.12) + 0.04 * (
            position % 4
        )  # as a share of the way from best to worst
        trouble = usual - 0.15 * well_being + rng.normal(0, 0.17, size)
        steps = np.rint(np.clip(trouble, 0, 1) * (high - low))
        answered = rng.random(size) > OFTEN_SKIPPED.get(item, SKIPPED)
        answers[item] = whole(high - steps if positive else low + steps, answered)
    return answers
