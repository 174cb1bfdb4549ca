"""Results folders to verify, and a synthetic trial that is awkward in every way a plan allows."""

import json

import numpy as np
import pandas as pd

import sap
from sap.output.csv_file import csv_bytes
from sap.output.folder import write_folder
from sap.output.manifest import with_manifest
from tests.studies import write_study

# Each would leave a file named `ran`, or break the program, if R or knitr read it as anything but text.
LABELS = (
    '"); file.create("ran"); ("',
    "`r file.create('ran')`",
    "=é, 日本 😀\\",
    "x\n```{r}\nfile.create('ran')\n```",
    "NA",
)


def run_into(plan, out, **options):
    """The folder of `sap run` without its report, which is slow to draw and is not verified."""
    output = sap.run(plan, **options)
    files = {f"{name}.csv": csv_bytes(table) for name, table in output.tables.items()}
    write_folder(out, with_manifest({**files, **output._other_files}, output._kind, output._facts))
    return out


def not_agreeing(verification):
    lines = verification.results
    return lines[lines["outcome"] != "agrees"]


def awkward_trial(folder, *, seed, patients, methods, diagnostics=None):
    """Three arms, numeric codes, heavy ties, rare and empty levels, a collinear covariate, odd names."""
    rng, (injection, inline, foreign, chunk, na) = np.random.default_rng(seed), LABELS

    def sometimes_missing(values):
        return pd.Series(values).mask(rng.random(patients) < 0.08)

    age = rng.integers(30, 80, patients)
    subjects = pd.DataFrame(
        {
            "id": [f"{number:03}" for number in range(patients)],
            "group": np.resize(["0", injection, foreign], patients),
            "days": np.ceil(rng.exponential(12, patients) * np.where(abs(age - 55) > 15, 0.3, 1)),
            "end": rng.choice([0, 1, 2, 3], patients, p=[0.3, 0.35, 0.15, 0.2]),
            "age": age,
            "twice": 2 * age,
            "site": sometimes_missing(rng.choice([inline, na], patients)),
            "stage": rng.choice([1, 2, 3], patients, p=[0.6, 0.35, 0.05]),
            "before": sometimes_missing(rng.normal(5, 1, patients).round(1)),
            "after": sometimes_missing(rng.normal(5, 1, patients).round(1)),
        }
    )
    subjects.loc[2, ["days", "end"]] = 0, 1  # an event at time zero, in the last arm
    count = 2 * patients
    events = pd.DataFrame(
        {
            "id": rng.choice(subjects["id"], count),
            "term": rng.choice([*LABELS[:3], na, "-", ""], count, p=[0.4, 0.3, 0.1, 0.1, 0.02, 0.08]),
            "grade": rng.choice(["1", "2", "4", ""], count),
        }
    )
    covariates = ["time", "twice", "if", "état `x"]
    times = {"time": {"column": "days", "unit": "days"}, "landmarks": [0, 0.2, 1, 9], "rmst_horizon": 0.5}
    plan = {
        "format": 1,
        "title": chunk,
        "synthetic": True,
        "time_unit": "months",
        "methods": methods,
        "tables": {
            "subjects": {"file": "subjects.csv", "id": "id"},
            "side effects": {
                "file": "events.csv",
                "id": "id",
                "columns": {
                    "term": {"type": "text", "required": False},
                    "grade": {"type": "integer", "required": False},
                },
            },
        },
        "arms": {"column": "group", "control": 0, "experimental": [injection, foreign]},
        "variables": {
            "time": {"column": "age", "type": "number"},
            "twice": {"type": "number"},
            "if": {"column": "stage", "type": "category", "levels": [1, 2, 3, 4]},
            inline: {"column": "site", "type": "category", "levels": [inline, na], "required": False},
            "état `x": {"formula": "after > 6.2 or time < 33"},
            "before": {"type": "number", "required": False},
            "after": {"type": "number", "required": False},
        },
        "populations": {inline: {"label": chunk, "where": "time > 34", "exclude": {foreign: "`if` == 3"}}},
        "baseline": ["time", "if", inline, "état `x", "before"],
        "conduct": {"imbalance": {}, "deviations": "état `x"},
        "endpoints": {
            injection: {
                **times,
                "label": inline,
                "status": {"column": "end", "event": [1, 2], "competing": 3, "censored": 0},
                "components": True,
                "populations": ["itt", inline],
                "margin": 1.5,
                "adjust": covariates,
                "subgroups": ["if", inline],
                "diagnostics": diagnostics,
            },
            "stratified": {
                **times,
                "status": {"column": "end", "event": [1, 2, 3], "censored": 0},
                "strata": inline,
                "adjust": covariates[:3],
                "subgroups": ["état `x", inline],
                "diagnostics": diagnostics,
            },
            "response": {
                "type": "binary",
                "outcome": "after - before >= 0.3",
                "where": "time not in [40, 41]",
                "better": "higher",
                "margin": "20%",
                "test": "chi_square",
                "adjust": covariates,
            },
            "score": {
                "type": "continuous",
                "outcome": "after",
                "baseline": "before",
                "better": "lower",
                "range": [-5, 15],
                "margin": 0.7,
                "test": ["ancova", "mann_whitney"],
                "adjust": covariates[:3],
            },
        },
        "adverse_events": {
            foreign: {
                "table": "side effects",
                "where": "not (grade == 2 and max(time, 50) > 60)",
                "population": inline,
                "term": "term",
                "organ_class": "if",
                "grade": "grade",
                "min_percent": 15,
            }
        },
        "missing_data": {
            "death": "time > 76",
            "imputations": 2,
            "endpoints": {
                "response": {"analyses": ["extremes", "tipping_point"]},
                "score": {"analyses": ["extremes", "multiple_imputation"] if diagnostics else "extremes"},
            },
        },
    }
    return write_study(
        folder, json.dumps(plan, ensure_ascii=False, indent=1), subjects=subjects, events=events
    )
