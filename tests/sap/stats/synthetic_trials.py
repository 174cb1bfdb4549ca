"""Seeded synthetic trials in the form of the survival reference cases, and R's results for them."""

import json
import subprocess

import numpy as np

from sap.qualification.shipped import case_file


def synthetic_trial(seed, sizes=(60, 120, 300)):
    rng = np.random.default_rng(seed)
    n = int(rng.choice(sizes))
    treated = rng.permutation(n) < n * rng.choice([0.3, 0.5])
    grade = rng.permutation(
        np.append(["a", "b", "c"], rng.choice(["a", "b", "c"], n - 3, p=[0.3, 0.55, 0.15]))
    )
    age = [rng.normal(60, 9, n).round(2), rng.integers(40, 70, n), rng.exponential(9, n).round()][seed % 3]
    hazard = np.exp(rng.normal(0, 0.6) * treated + 0.5 * (grade == "b") + 0.03 * (age - age.mean()))
    ends = np.array([rng.choice([0.4, 2, 50]), 1, rng.choice([1, 3, 1e6])])[:, None] * rng.exponential(
        size=(3, n)
    )
    ends[1] /= hazard
    ends[2, treated] *= rng.choice([1, 1, 1e6])
    time = rng.choice([np.ceil, np.ceil, np.floor])(ends.min(axis=0) * rng.choice([4, 20, 5000]))
    case = {
        "name": f"synthetic {seed}",
        "ties": str(rng.choice(["efron", "breslow"])),
        "landmarks": [time.min(), (time.min() + time.max()) / 2, time.max()],
        "spline": "age",
        "rows": n,
        "time": time.tolist(),
        "status": ends.argmin(axis=0).tolist(),
        "treated": treated.tolist(),
        "group": grade.tolist(),
        "covariates": {"grade": grade.tolist(), "age": age.tolist()},
    }
    if rng.random() < 0.5:
        case["stratum"] = rng.integers(0, rng.choice([2, 5]), n).tolist()
    return case


def without_events(case, where):
    """The same trial with the events of these patients turned into censorings."""
    status = np.array(case["status"])
    return case | {"status": np.where(where & (status == 1), 0, status).tolist()}


def with_results_from_r(cases, folder):
    given, computed = folder / "given.json", folder / "computed.json"
    given.write_text(json.dumps({"cases": cases}), encoding="utf-8")
    subprocess.run(["Rscript", str(case_file("survival.R")), str(given), str(computed)], check=True)
    return json.loads(computed.read_text(encoding="utf-8"))["cases"]
