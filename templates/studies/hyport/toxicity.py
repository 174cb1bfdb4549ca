"""Toxicity assessments and adverse events."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .draws import NO_YES, YEAR, dates, draw_codes, in_order, words
from .enrolment import Cohort
from .outcomes import Course
from .treatment import Radiotherapy

VISIT_MONTHS = (3, 6, 9, 12, *range(18, 61, 6))
LAST_ACUTE_DAY = 90  # counted from the first fraction


class Term(NamedTuple):
    name: str
    organ_class: str
    late: bool
    episodes: float  # for each patient, after three weeks of radiotherapy
    ratio: float  # one week over three
    grades: tuple[float, ...]  # the shares of grades 1 and up
    related: float = 0.97
    needs: str = ""  # the attribute of Cohort that marks those at risk


TERMS = (
    Term("Radiation dermatitis", "Skin", False, 0.80, 0.75, (0.70, 0.27, 0.03)),
    Term("Fatigue", "General", False, 0.35, 0.9, (0.78, 0.21, 0.01), 0.8),
    Term("Breast or chest wall pain", "Breast", False, 0.22, 1.0, (0.75, 0.23, 0.02), 0.9),
    Term("Dysphagia", "Gastrointestinal", False, 0.25, 0.9, (0.82, 0.17, 0.01), needs="nodal_radiation"),
    Term("Infection", "Infections", False, 0.03, 1.0, (0.2, 0.55, 0.2, 0.05), 0.25),
    Term("Breast shrinkage", "Breast", True, 0.34, 1.1, (0.63, 0.33, 0.04), needs="conserved"),
    Term("Fibrosis", "Skin", True, 0.24, 1.15, (0.72, 0.25, 0.03)),
    Term("Telangiectasia", "Skin", True, 0.08, 1.0, (0.8, 0.2)),
    Term("Arm oedema", "Vascular", True, 0.11, 1.1, (0.7, 0.25, 0.05), 0.8, "nodal_radiation"),
    Term("Shoulder stiffness", "Musculoskeletal", True, 0.09, 1.0, (0.72, 0.25, 0.03), 0.7),
    Term("Pneumonitis", "Respiratory", True, 0.02, 1.0, (0.5, 0.36, 0.12, 0.02)),
    Term("Rib fracture", "Musculoskeletal", True, 0.012, 1.2, (0.5, 0.42, 0.08), 0.7),
    Term("Ischaemic heart disease", "Cardiac", True, 0.012, 1.0, (0.1, 0.35, 0.4, 0.15), 0.3),
)


def acute_visits(
    rng: np.random.Generator, cohort: Cohort, course: Course, given: Radiotherapy
) -> pd.DataFrame:
    """Weekly for three weeks from the first fraction, in both arms."""
    days = given.first_day[:, None] + (4, 11, 18) + rng.integers(-1, 2, (len(cohort), 3))
    missed = np.take(((0.01, 0.02, 0.03), (0.01, 0.06, 0.08)), given.schedule, axis=0)
    held = given.started[:, None] & (rng.random(days.shape) > missed)
    return _visits(cohort, course, days, held, "assessed_on")


def follow_up_visits(rng: np.random.Generator, cohort: Cohort, course: Course) -> pd.DataFrame:
    months = np.array(VISIT_MONTHS)
    drift = np.clip(rng.normal(2, 10, (len(cohort), len(months))), -40, 40)
    days = cohort.day[:, None] + np.rint(months * YEAR / 12 + drift)
    held = rng.random(days.shape) > 0.03 + 0.0012 * months
    return _visits(cohort, course, days, held, "visit_date")


def _visits(cohort: Cohort, course: Course, days: np.ndarray, held: np.ndarray, column: str) -> pd.DataFrame:
    held = held & (days <= course.last_visit_day[:, None])
    return pd.DataFrame({"subject_id": cohort.ids[np.nonzero(held)[0]], column: dates(days[held])})


def adverse_events(
    rng: np.random.Generator, cohort: Cohort, course: Course, given: Radiotherapy
) -> pd.DataFrame:
    """One row for each episode, at its worst grade."""
    prone = given.started * rng.gamma(4, 0.22, len(cohort)) * (1 + 0.25 * cohort.boosted)
    parts = []
    for term in TERMS:
        at_risk = getattr(cohort, term.needs) if term.needs else 1
        episodes = rng.poisson(term.episodes * term.ratio**given.schedule * prone * at_risk)
        patient = np.repeat(np.arange(len(cohort)), episodes)
        size = len(patient)
        if term.late:
            delay = LAST_ACUTE_DAY + 1 + rng.beta(1.1, 2.2, size) * 1700
        else:
            delay = 3 + rng.beta(2, 7, size) * (LAST_ACUTE_DAY - 3)
        onset = given.first_day[patient] + np.floor(delay)
        grade = 1 + draw_codes(rng, term.grades, size)
        rows = pd.DataFrame(
            {
                "subject_id": cohort.ids[patient],
                "onset": dates(onset),
                "term": term.name,
                "organ_class": term.organ_class,
                "period": "Late" if term.late else "Acute",
                "grade": grade,
                "related": words(rng.random(size) < term.related, NO_YES),
                "serious": words(rng.random(size) < np.take((0, 0.01, 0.3, 1), grade - 1), NO_YES),
            }
        )
        parts.append(rows[onset <= course.last_visit_day[patient]])
    events = pd.concat(parts).drop_duplicates(["subject_id", "onset", "term"])
    return in_order(events.astype(dict.fromkeys(("term", "organ_class", "period"), "category")), "onset")
