import json
import subprocess

import numpy as np
import pytest

from sap.qualification.general import checks, checks_of
from sap.qualification.shipped import case_file, load_cases


@pytest.mark.parametrize("check", checks(), ids=str)
def test_shipped_case_agrees_with_r(check):
    assert check.disagreements() == []


def ask_r(*paths):
    subprocess.run(["Rscript", str(case_file("general.R")), *map(str, paths)], check=True)
    return json.loads(paths[0].read_text(encoding="utf-8"))


def random_cases(rng):
    """One case of each kind, often at an edge: tiny groups, no events, all events, ties."""

    def group():
        n = int(rng.choice([1, 2, 7, 30, 1050]))
        return int(rng.choice([0, 1, n, rng.integers(n + 1), rng.integers(n + 1)])), n

    def sample(decimals):
        return rng.normal(size=rng.choice([2, 3, 12, 49, 50, 80])).round(decimals).tolist()

    level = float(rng.choice([0.8, 0.95, 0.99]))
    one = dict(zip(("events", "n"), group(), strict=True))
    two = dict(zip(("events1", "n1", "events0", "n0"), group() + group(), strict=True))
    yield "describe", {"values": [*sample(1), None], "quantiles": int(rng.choice([2, 7]))}
    yield "exact_upper_limit", one | {"alpha": 1 - level}
    for kind in ("clopper_pearson", "wilson"):
        yield kind, one | {"level": level}
    for kind in ("risk_difference", "risk_ratio", "odds_ratio"):
        if kind != "risk_ratio" or (two["events1"] < two["n1"] and two["events0"] < two["n0"]):
            yield kind, two | {"level": level}  # glm's log link is unreliable at a risk of 1
    margin, alternative = float(rng.choice([-0.1, 0.035, 0.4])), str(rng.choice(["less", "greater"]))
    yield "risk_difference_test", two | {"margin": margin, "alternative": alternative}
    rows, columns, mean = [(2, 2, 2), (2, 2, 300), (2, 5, 6), (3, 3, 4), (4, 3, 2), (4, 4, 0.8)][
        rng.integers(6)
    ]
    table = rng.poisson(mean, (rows, columns))
    yield "fisher_exact", {"table": table.tolist()}
    if table.any(axis=0).all() and table.any(axis=1).all():
        yield "pearson_chi_square", {"table": table.tolist(), "yates": bool(rng.integers(2))}
    decimals = rng.choice([-1, 0, 8, 8])
    samples = {"first": sample(decimals), "second": sample(decimals)}
    yield "mann_whitney", samples | {"continuity": bool(rng.integers(2))}
    yield "welch", samples | {"level": level}
    covariates = {
        "arm": rng.choice(list("abc"), 90).tolist(),
        "platelets": rng.normal(3e5, 5e4, 90).round().tolist(),
        "site": rng.choice(list("xy"), 90).tolist(),
    }
    model = {"covariates": covariates, "level": level}
    yield "logistic", model | {"outcome": (rng.random(90) < 0.45).tolist()}
    yield "linear", model | {"outcome": rng.normal(50, 9, 90).round(2).tolist()}


def disagreements_with_live_r(folder, rounds):
    rng = np.random.default_rng(0)
    cases = [
        {"id": f"{kind} {args}"[:200], "kind": kind, "args": args}
        for _ in range(rounds)
        for kind, args in random_cases(rng)
    ]
    (folder / "cases.json").write_text(json.dumps(cases), encoding="utf-8")
    answered = checks_of(ask_r(folder / "answers.json", folder / "cases.json"))
    assert len(answered) == len(cases)
    return {check.case: found for check in answered if (found := check.disagreements())}


@pytest.mark.needs_r
def test_random_cases_agree_with_live_r(tmp_path):
    assert disagreements_with_live_r(tmp_path, rounds=15) == {}


@pytest.mark.needs_r
def test_shipped_cases_are_those_that_the_script_makes(tmp_path):
    for made, shipped in zip(
        ask_r(tmp_path / "out.json")["cases"], load_cases("general")["cases"], strict=True
    ):
        assert made["args"] == shipped["args"]
        assert made["expected"] == pytest.approx(shipped["expected"])
