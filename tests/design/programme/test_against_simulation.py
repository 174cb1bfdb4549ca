"""The integrals against programmes simulated one by one, on inputs other than the reference cases'."""

import numpy as np
import pytest

from tests.design.programme import simulation
from tests.design.programme.calls import CASES, at, average_size, gain, one_design, quietly

STANDARD_ERRORS = 4.2  # some 600 comparisons, so a false alarm at a new seed has a chance of under 2%


def assert_agrees(row, simulated):
    unit = "d" if "d3" in row else "n"
    obtained = dict(row) | {"size": average_size(row, unit), "gain": gain(row)}
    for name, values in simulated.items():
        allowed = STANDARD_ERRORS * np.std(values) / np.sqrt(len(values)) + 5 / len(values)
        if name == "third_size":  # known only rounded up
            assert -allowed < row[f"{unit}33"] - np.mean(values) < allowed + (1 if unit == "d" else 2)
        else:
            assert obtained[name] == pytest.approx(np.mean(values), abs=allowed), name


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.mark.parametrize(
    ("case", "size", "threshold", "changes"),
    [
        ("01.01", 60, 0.9, {"gamma": -0.04, "id1": 15, "steps1": 0.98}),
        ("01.02", 900, 0.81, {"alpha": 0.1, "beta": 0.3}),
        ("01.09", 80, 0.85, {"gamma": -0.05}),
        ("01.09", 400, 0.8, {"p0": 0.12, "p11": 0.06, "p12": 0.1, "in1": 400, "in2": 150, "gamma": 0.01}),
        ("01.08", 150, 0.93, {"gamma": 0.02}),
        ("01.10", 40, 0.1, {"w": 0.8, "Delta1": 1.1, "in1": 20, "a": -0.2, "gamma": 0.1}),
        ("01.10", 200, 0.3, {"Delta1": -0.5, "a": 0.2}),
    ],
)
def test_one_phase_three_trial(case, size, threshold, changes, rng):
    simulated = simulation.two_arm(CASES[case]["args"] | changes, size, threshold, rng)
    assert_agrees(at(case, size, threshold, **changes), simulated)


@pytest.mark.parametrize(("case", "column"), [("01.06", "HR"), ("01.09", "RR"), ("01.10", "Delta")])
def test_skipping_phase_two(case, column, rng):
    changes = {"skipII": True, "w": 0.35, "gamma": 0.02}
    arguments = CASES[case]["args"] | changes
    row = at(case, 100, 0.5, **changes)
    stated = row[f"median_prior_{column}"]
    planned = {"HR": -np.log(stated), "RR": stated * arguments.get("p0", 0), "Delta": stated}[column]
    simulated = simulation.two_arm(arguments, 0, planned, rng)
    assert row["pgo"] == 1
    assert_agrees(row, {name: values for name, values in simulated.items() if name not in ("pgo", "size")})
    assert average_size(row, "d" if column == "HR" else "n") == pytest.approx(simulated["size"].max())
    below = simulation.draw_truth(arguments, rng, simulation.PROGRAMMES) < planned
    assert below.mean() == pytest.approx(0.5, abs=STANDARD_ERRORS * 0.5 / np.sqrt(len(below)))


@pytest.mark.parametrize(
    ("case", "size", "threshold", "changes"),
    [("02.04", 120, 0.8, {"N": None}), ("02.10", 96, 0.3, {"Delta1": 1.1}), ("02.11", 170, 0.78, {})],
)
def test_each_discount(case, size, threshold, changes, rng):
    discounts = {"lambdamin": 0.6, "lambdamax": 0.6, "steplambda": 1, "alphaCImin": 0.3, "alphaCImax": 0.3}
    result = quietly(case, **one_design(case, size, threshold, adj="all", **discounts, **changes))
    assert list(result["Method"]) == ["multipl.", "add.", "multipl2.", "add2."]
    for _, row in result.iterrows():
        arguments = CASES[case]["args"] | changes
        assert_agrees(row, simulation.two_arm(arguments, size, threshold, rng, row["Method"], row["Adj"]))


@pytest.mark.parametrize("needed", [1, 2, 3])
@pytest.mark.parametrize(
    ("case", "size", "threshold", "changes"),
    [
        ("03.05", 150, 0.84, {"hr1": 0.78}),
        ("03.07", 200, 0.8, {"t_min": 0.7}),
        ("03.11", 120, 0.2, {"Delta1": 0.9, "b": 1.2, "t_min": 0.4}),
    ],
)
def test_each_strategy_of_several_trials(case, size, threshold, changes, needed, rng):
    result = quietly(case, **one_design(case, size, threshold, case=needed, **changes))
    assert list(result["Strategy"]) == {1: [1, 2], 2: [1, 2, 3, 23], 3: [1, 3, 4]}[needed]
    for _, row in result.iterrows():
        arguments = CASES[case]["args"] | changes | {"case": needed, "strategy": row["Strategy"]}
        assert_agrees(row, simulation.two_arm(arguments, size, threshold, rng))


@pytest.mark.parametrize("strategy", [1, 2])
@pytest.mark.parametrize(
    ("case", "size", "threshold", "changes"),
    [
        ("04.01", 200, 0.88, {"hr1": 1.05, "hr2": 0.7, "ec": 0.3}),
        ("04.05", 150, 0.8, {"p11": 0.42, "p12": 0.2}),
        ("04.08", 90, 0.1, {"Delta1": 0.7, "Delta2": 0.55, "steps1": 0.1}),
    ],
)
def test_two_treatments(case, size, threshold, changes, strategy, rng):
    changes = changes | {"strategy": strategy}
    simulated = simulation.multiarm(CASES[case]["args"] | changes, size, threshold, rng)
    assert_agrees(at(case, size, threshold, **changes), simulated)


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize(
    ("case", "size", "threshold", "changes"),
    [
        ("05.01", 150, 0.85, {"r1": 0.3, "r2": 0.9, "steps1": 0.97, "rho": -0.4}),
        ("05.01", 900, 0.9, {"hr1": 0.9, "hr2": 0.8, "id1": 10, "id2": 30, "steps1": 1.1, "rho": 0.95}),
        ("05.06a", 60, 0.15, {"steps1": 0.1, "in1": 25, "rho": -0.7}),
        ("05.06a", 500, 0.3, {"Delta1": 1.8, "relaxed": False, "in2": 12, "rho": 0.9}),
    ],
)
def test_two_endpoints(case, size, threshold, changes, fixed, rng):
    changes = changes | {"fixed": fixed}
    simulated = simulation.two_endpoints(CASES[case]["args"] | changes, size, threshold, rng)
    assert_agrees(at(case, size, threshold, **changes), simulated)
