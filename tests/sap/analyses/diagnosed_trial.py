"""A synthetic trial for the tests of diagnostics: age acts through a U, and the rest as a Cox model says."""

import numpy as np
import pandas as pd

import sap
from tests.studies import SUBJECTS_ONLY, write_study

EVERYTHING = (
    "fallback: true, linearity: true, imputation: {imputations: 3}, validation: {resamples: 10}, "
    "nomogram: true"
)
VARIABLES = """
    variables:
      age: {label: Age, type: number}
      marker: {label: Marker, type: number, required: false}
      score: {label: Score, type: integer}
      grade: {label: Grade, type: category, levels: [low, mid, high], required: false}
      site: {label: Site, type: category, levels: [north, south], required: false}
"""


def patients(n=300, crossing=False):
    rng = np.random.default_rng(8)
    d = pd.DataFrame({"id": [f"P{i:05d}" for i in range(n)], "arm": np.resize(["A", "B"], n)})
    d["age"], d["marker"] = rng.uniform(30, 80, n).round(3), rng.uniform(-2, 2, n).round(3)
    d["score"], d["grade"] = rng.integers(0, 3, n), rng.choice(["low", "mid", "high"], n)
    d["site"] = rng.choice(["north", "south"], n)
    risk = np.exp(
        ((d.age - 55) / 18) ** 2 + 0.5 * d.marker + 0.6 * (d.grade == "high") - 0.4 * (d.arm == "B")
    )
    ends = rng.exponential(size=n) / risk / np.where(d.site == "north", 1, 2)
    ends = 1000 * (ends ** np.where(d.arm == "B", 0.3, 1) if crossing else ends)
    censored = rng.uniform(200, 1500, n)
    d["time"], d["status"] = np.minimum(ends, censored).round(4), (ends < censored).astype(int)
    return d


def plan(folder, d, diagnostics=EVERYTHING, more="", adjust="age, marker, score, grade", top=SUBJECTS_ONLY):
    endpoint = f"""
    endpoints:
      death:
        time: {{column: time, unit: days}}
        status: {{column: status, event: [1], censored: [0]}}
        landmarks: [100, 400]
        rmst_horizon: 500
        adjust: [{adjust}]
        diagnostics: {{{diagnostics}}}
        {more}
    """
    return write_study(folder, top, VARIABLES, endpoint, subjects=d)


def run(folder, d, *arguments, **options):
    return sap.run(plan(folder, d, *arguments, **options))


def column(output, analysis, statistic, **key):
    """The values of a statistic, by level."""
    results = output.results
    wanted = pd.Series({"analysis": analysis, "statistic": statistic} | key)
    return results[(results[wanted.index] == wanted).all(axis=1)].set_index("level")["value"]
