"""Who is screened and randomised, when, and what they are like."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .draws import NO_YES, YEAR, dates, draw_codes, draw_words, whole, words

ARMS = ("3 weeks", "1 week")
SITES = {"Central": 0.34, "North": 0.24, "East": 0.18, "South": 0.14, "West": 0.10}
# Five years of accrual, at 40% and 50% of the full rate in the first two half-years.
ACCRUAL_YEARS, ACCRUED = (0, 0.5, 1, 5), (0, 0.2, 0.45, 4.45)
SHARE_RANDOMISED = 0.72
INELIGIBLE = {
    "Metastatic disease": 0.35,
    "Previous cancer": 0.25,
    "Bilateral disease": 0.22,
    "Involved margins": 0.18,
}
NOT_RANDOMISED = {"Declined": 0.6, "Treated elsewhere": 0.25, "Clinician's decision": 0.15}


@dataclass(frozen=True)
class Cohort:
    """The randomised patients, in order of entry."""

    number: np.ndarray  # in the screening log
    ids: np.ndarray
    day: np.ndarray  # of randomisation
    arm: np.ndarray  # 0 control, 1 test
    site: np.ndarray
    age: np.ndarray
    conserved: np.ndarray
    nodal_radiation: np.ndarray
    boosted: np.ndarray
    risk: np.ndarray  # relative hazard of recurrence, with mean 1
    columns: dict[str, Any]  # as exported, with some values missing

    def __len__(self) -> int:
        return len(self.ids)


def enrol(rng: np.random.Generator, size: int) -> Cohort:
    number = np.cumsum(rng.geometric(SHARE_RANDOMISED, size))
    years = np.interp(np.sort(rng.random(size)) * ACCRUED[-1], ACCRUED, ACCRUAL_YEARS)
    day = np.floor((years - years[0]) * YEAR)
    site = draw_codes(rng, list(SITES.values()), size)

    def chance(probability: Any) -> np.ndarray:
        return rng.random(size) < probability

    age = np.clip(np.rint(rng.normal(52, 11, size)), 23, 86)
    ecog = draw_codes(rng, (0.56, 0.34, 0.08, 0.02), size)
    t_stage = draw_codes(rng, (0.26, 0.50, 0.17, 0.07), size)
    conserved = chance(np.take((0.8, 0.64, 0.36, 0.15), t_stage))
    nodes = np.minimum(rng.geometric(0.27, size), 30) * chance(0.42 + 0.1 * t_stage)
    grade = 1 + draw_codes(rng, (0.1, 0.45, 0.45), size)
    er = np.where(chance(0.86 - 0.22 * (grade == 3)), 3 + rng.binomial(5, 0.78, size), 2 * chance(0.15))
    pr = np.where(chance(np.where(er > 2, 0.82, 0.04)), 3 + rng.binomial(5, 0.6, size), 2 * chance(0.15))
    her2, lvi, pni = chance(0.2 + 0.14 * (er <= 2)), chance(0.25 + 0.3 * (nodes > 0)), chance(0.14)
    ki67 = np.clip(np.rint(rng.gamma(4, 2 + 2.4 * grade)), 1, 95)
    nodal_radiation = chance(np.where(nodes > 0, 0.92, 0.2)) * (1 + chance(0.2 + 0.35 * (nodes > 3)))
    boost = chance(np.where(conserved, 0.92, 0.05)) * (1 + chance(0.45))
    chemotherapy = chance(0.68 + 0.26 * (nodes > 0)) * (1 + draw_codes(rng, (0.3, 0.58, 0.12), size))
    given = chemotherapy > 0
    intensity = np.clip(np.rint(101 - rng.gamma(1.2, 8, size)), 40, 100)
    # Age is the one covariate that is not linear: risk falls until 45 and is level after that.
    risk = np.exp(
        0.06 * np.maximum(45 - age, 0)
        + 0.07 * nodes
        + 0.35 * (grade == 3)
        - 0.05 * er
        + 0.008 * ki67
        + 0.35 * lvi
        + 0.2 * pni
        + 0.15 * her2
        + 0.006 * (100 - intensity) * given
    )
    arm = _permuted_blocks(rng, 4 * site + 2 * conserved + (nodal_radiation > 0))
    columns = {
        "randomised_on": dates(day),
        "allocation": words(arm, ARMS),
        "site": words(site, list(SITES)),
        "surgery": words(conserved, ("Mastectomy", "Conservation")),
        "nodal_radiation": words(nodal_radiation, ("None", "SCF", "IMN + SCF")),
        "boost": words(boost, ("None", "Integrated", "Sequential")),
        "age": whole(age),
        "menopause": words(age > rng.normal(49, 3.5, size), ("Premenopausal", "Postmenopausal")),
        "ecog": whole(ecog),
        "t_stage": words(t_stage, ("T1", "T2", "T3", "T4")),
        "n_stage": words(np.searchsorted((0, 3, 9), nodes), ("N0", "N1", "N2", "N3")),
        "nodes_dissected": whole(nodes + 1 + rng.poisson(np.where(nodes > 0, 13, 5))),
        "nodes_involved": whole(nodes),
        "tumour_grade": whole(grade, chance(0.99)),
        "er_allred": whole(er),
        "pr_allred": whole(pr),
        "her2": words(her2, ("Negative", "Positive"), chance(0.99)),
        "ki67": whole(ki67, chance(0.95)),
        "lvi": words(lvi, ("Absent", "Present"), chance(0.99)),
        "pni": words(pni, ("Absent", "Present"), chance(0.98)),
        "chemotherapy": words(chemotherapy, ("None", "Neoadjuvant", "Adjuvant", "Both")),
        "taxane": words(chance(0.82), NO_YES, given),
        "cycles": whole(4 + 2 * draw_codes(rng, (0.2, 0.3, 0.5), size), given),
        "dose_intensity_given": whole(intensity, given),
        "targeted_therapy": words(her2 & chance(0.8), NO_YES),
    }
    relative = risk / risk.mean()
    return Cohort(
        number,
        _ids(number),
        day,
        arm,
        site,
        age,
        conserved,
        nodal_radiation > 0,
        boost > 0,
        relative,
        columns,
    )


def _ids(numbers: np.ndarray) -> np.ndarray:
    return _first_ids(1 << int(numbers[-1]).bit_length())[numbers]


@lru_cache(maxsize=2)
def _first_ids(count: int) -> np.ndarray:
    return np.array([f"H{number:05d}" for number in range(count)], dtype=object)


def _permuted_blocks(rng: np.random.Generator, stratum: np.ndarray) -> np.ndarray:
    """Blocks of four within each stratum."""
    counts = np.bincount(stratum)
    blocks = -(-counts // 4)
    allocations = rng.permuted(np.tile((0, 0, 1, 1), (blocks.sum(), 1)), axis=1).ravel()
    unused = 4 * blocks - counts
    skipped = np.repeat(np.cumsum(unused) - unused, counts)
    arm = np.empty(len(stratum), dtype=int)
    arm[np.argsort(stratum, kind="stable")] = allocations[np.arange(len(stratum)) + skipped]
    return arm


def screening_log(rng: np.random.Generator, cohort: Cohort) -> pd.DataFrame:
    """Everyone assessed. The numbers between those of randomised patients went no further."""
    numbers = np.arange(1, cohort.number[-1] + 1)
    next_randomised = np.searchsorted(cohort.number, numbers)
    randomised = cohort.number[next_randomised] == numbers
    size = len(numbers)
    ineligible = ~randomised & (rng.random(size) < 0.45)
    site = np.where(randomised, cohort.site[next_randomised], draw_codes(rng, list(SITES.values()), size))
    return pd.DataFrame(
        {
            "subject_id": _ids(numbers),
            "site": words(site, list(SITES)),
            "decided_on": dates(cohort.day[next_randomised]),
            "eligible": words(~ineligible, NO_YES),
            "why_ineligible": draw_words(rng, INELIGIBLE, ineligible),
            "randomised": words(randomised, NO_YES),
            "why_not_randomised": draw_words(rng, NOT_RANDOMISED, ~randomised & ~ineligible),
        }
    )
