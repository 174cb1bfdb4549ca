"""A synthetic trial of HYPORT-Adjuvant's design, as exported for the final analysis."""

from numbers import Integral, Real

import numpy as np
import pandas as pd

from data_schema import InputError, Problem

from . import toxicity
from .enrolment import Cohort, enrol, screening_log
from .outcomes import Course, follow
from .questionnaires import questionnaires
from .treatment import treat

PATIENTS = 2100
SEED = 15  # chosen to give the 16 and 140 events that the design expects at its looks


def simulate(
    patients: int = PATIENTS, hazard_ratio: float = 1.0, seed: int = SEED
) -> dict[str, pd.DataFrame]:
    """Every table of the plan, by name.

    `hazard_ratio` is the true unadjusted, cause-specific ratio for locoregional recurrence, as randomised.
    """
    rng, cohort, course = _trial(patients, hazard_ratio, seed)
    given = treat(rng, cohort, course)
    return {
        "screening": screening_log(rng, cohort),
        **_outcome_tables(cohort, course),
        "treatment": given.table,
        "acute_visits": toxicity.acute_visits(rng, cohort, course, given),
        "follow_up_visits": toxicity.follow_up_visits(rng, cohort, course),
        "adverse_events": toxicity.adverse_events(rng, cohort, course, given),
        **questionnaires(rng, cohort, course, given),
    }


def simulate_outcomes(
    patients: int = PATIENTS, hazard_ratio: float = 1.0, seed: int = SEED
) -> dict[str, pd.DataFrame]:
    """The `subjects` and `events` of `simulate` alone, quickly enough for thousands of trials."""
    _, cohort, course = _trial(patients, hazard_ratio, seed)
    return _outcome_tables(cohort, course)


def _trial(patients: int, hazard_ratio: float, seed: int) -> tuple[np.random.Generator, Cohort, Course]:
    limits = (
        ("the number of patients", patients, Integral, 20, 200_000),
        ("the hazard ratio", hazard_ratio, Real, 0.05, 20),
        ("the seed", seed, Integral, 0, 2**63 - 1),
    )
    if problems := [
        Problem(
            f"{name} is {value!r}", f"Give a {'whole ' * (kind is Integral)}number from {low} to {high:,}."
        )
        for name, value, kind, low, high in limits
        if not (isinstance(value, kind) and low <= value <= high)
    ]:
        raise InputError(problems)
    rng = np.random.default_rng(seed)
    cohort = enrol(rng, patients)
    return rng, cohort, follow(rng, cohort, hazard_ratio)


def _outcome_tables(cohort: Cohort, course: Course) -> dict[str, pd.DataFrame]:
    subjects = pd.DataFrame({"subject_id": cohort.ids, **cohort.columns, **course.columns}, copy=False)
    return {"subjects": subjects, "events": course.events}
