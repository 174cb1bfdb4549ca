"""`as_published` beyond the reference cases, the notes on each difference, and the page that lists them."""

import re
from pathlib import Path

import pytest

from design import DesignError, En3_normal
from design.programme.published import DEPARTURES
from sap.qualification.programme import is_reproducible
from tests.design.programme.calls import CASES, at, gain, one_design, quietly

PAGE = (Path(__file__).parents[3] / "docs" / "programme-differences.md").read_text(encoding="utf-8")


def numbers(result):
    return [int(number) for number in re.findall(r"Difference (\d+)", result.summary())]


def table(heading):
    lines = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0].splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if line.startswith("|")][
        2:
    ]


# drugdevelopR 1.0.2's own output is the expected value with `as_published`, and a simulation's without.
def test_lower_bounds_above_one_are_lost():
    design = {"Delta1": 1.1, "alphaCImax": 0.25, "lambdamax": 0.7}
    assert gain(at("02.10", 96, 0.02, **design, as_published=True)) == pytest.approx(5335, abs=0.5)
    assert gain(at("02.10", 96, 0.02, **design)) == pytest.approx(6270, abs=6)


def test_small_and_large_third_trials_are_paid_as_medium():
    design = {"case": 2, "strategy": 23}
    published = at("03.11", 300, 0.16, **design, Delta1=0.5, Delta2=0.375, as_published=True)
    first_phase = 15 + 0.675 * 300  # which its K2 leaves out
    assert gain(published) + first_phase == pytest.approx(3029, abs=0.5)
    assert gain(at("03.11", 300, 0.16, **design)) == pytest.approx(2563, abs=3)


def test_the_binary_third_trial_is_miscounted():
    assert at("03.08", 262, 0.8, as_published=True)["pgo3"] == pytest.approx(0.011, abs=0.0005)
    assert quietly("03.08", as_published=True)["sProg23"].item() == pytest.approx(-0.12, abs=0.005)
    assert at("03.08", 262, 0.8)["pgo3"] == pytest.approx(0.161, abs=0.001)


def test_two_survival_endpoints_with_the_larger_gains_on_endpoint_one():
    gains = {"b21": 2000, "b31": 3000, "b22": 1500, "b32": 2000}
    assert quietly("05.03a", **gains, as_published=True)["u"].item() == pytest.approx(161.11, abs=0.01)
    assert quietly("05.03a", **gains)["u"].item() == pytest.approx(490.98, abs=0.01)


def test_four_trials_are_budgeted_as_three():
    design = {"case": 3, "strategy": 4}
    free = at("03.01", 140, 0.72, **design)
    budget = free["K2"] + 0.8 * free["K3"]
    assert at("03.01", 140, 0.72, **design, K=budget, as_published=True)["u"] == free["u"]
    assert at("03.01", 140, 0.72, **design, K=budget)["u"] == -9999


def test_floating_point_adds_two_patients():
    assert at("01.02", 62, 0.8, xi2=0.31, as_published=True)["n2"] == 202
    assert at("01.02", 62, 0.8, xi2=0.31)["n2"] == 200


def test_a_helper_exchanges_the_means_too():
    design = {
        "kappa": 0.2,
        "n2": 80,
        "alpha": 0.025,
        "beta": 0.1,
        "w": 0.3,
        "in1": 300,
        "in2": 60,
        "a": 0,
        "b": 1,
    }
    exchanged = En3_normal(**design, Delta1=0.6, Delta2=0.3)
    assert En3_normal(**design, Delta1=0.3, Delta2=0.6, as_published=True) == exchanged


@pytest.mark.parametrize(("case", "planned"), [("01.09", 0.42 / 0.6), ("01.10", 0.44)])
def test_phase_two_is_skipped_on_a_rounded_average(case, planned):
    row = at(case, 100, 0.5, skipII=True, as_published=True)
    assert row.filter(like="median_prior").item() == pytest.approx(planned)


def test_a_random_draw_is_not_imitated():
    with pytest.raises(DesignError, match=r"as_published cannot be used with a prior.*random draw"):
        quietly("05.01", as_published=True)


def test_strategy_23_needs_the_prior_that_it_should_ignore():
    assert numbers(quietly("03.05", strategy=23, hr2=None)) == [6]
    with pytest.raises(DesignError, match="hr2 is required with as_published"):
        quietly("03.05", strategy=23, hr2=None, as_published=True)


@pytest.mark.parametrize(
    ("case", "changes", "expected"),
    [
        ("01.01", {}, []),
        ("01.02", {"xi2": 0.31, "d2min": 62, "d2max": 62}, [10]),
        ("01.06", {}, [2]),
        ("01.06", {"fixed": True}, []),
        ("01.10", {}, [1]),
        ("01.10", {"in1": 600}, []),
        ("01.10", {"skipII": True}, [1, 2]),
        ("02.04", {"lambdamin": 1, "alphaCImin": 0.4}, []),
        ("02.10", {"adj": "multiplicative"}, []),
        ("02.10", {}, [3]),
        ("02.12", {}, [4]),
        ("03.01", {}, [6]),
        ("03.02", {"strategy": 4}, []),
        ("03.02", {"strategy": 4, "K": 900}, [9]),
        ("03.07", {}, [5]),
        ("03.09", {}, []),
        ("03.09", {"case": 2}, [5, 6]),
        ("03.13a", {}, [7, 8]),
        ("03.14", {"strategy": 23}, [1, 6, 8]),
        ("04.03", {}, []),
        ("04.05", {}, [11]),
        ("04.05", {"p12": 0.3}, []),
        ("05.03a", {}, [12, 13, 14, 15]),
        ("05.08a", {}, [16, 17]),
    ],
)
def test_the_summary_tells_of_a_difference_exactly_when_there_is_one(case, changes, expected):
    design = one_design(case, 100, 0.3 if "Delta1" in CASES[case]["args"] else 0.8) | changes
    correct, published = quietly(case, **design), quietly(case, **design, as_published=True)
    assert numbers(correct) == numbers(published) == expected
    assert correct.equals(published) == (not expected)
    if expected:
        assert "follow the correct model" in correct.differences[0]
        assert "reproduce drugdevelopR" in published.differences[0]


def test_a_difference_names_the_rows_that_it_touches():
    assert (
        quietly("03.05").differences[1].startswith("Difference 6 (strategy 23): drugdevelopR ignores fixed")
    )
    assert numbers(quietly("05.06a", n2min=160)) == [16, 17, 18, 19]


def test_the_page_gives_a_reason_for_each_departure():
    assert [int(row[0]) for row in table("Reasons")] == [departure.number for departure in DEPARTURES]


def test_the_page_lists_every_corrected_case_of_the_2023_report():
    corrected = {name for name, case in CASES.items() if "corrected" in case and not name.endswith("-v102")}
    assert {row[0] for row in table("Values")} == corrected


@pytest.mark.parametrize("case", sorted({row[0] for row in table("Values")}))
def test_the_pages_values_are_true(case):
    def written(value):
        return "infeasible" if value == -9999 else f"{value:.2f}".replace("-", "−")

    correct = quietly(case)
    imitated = quietly(case, as_published=True) if is_reproducible(CASES[case]) else None
    labels = [str(row.get("Method") or row.get("Strategy") or "") for row in correct.to_dict("records")]
    reasons = set()
    for _, label, published, reproduced, corrected, why in (row for row in table("Values") if row[0] == case):
        row = 1 if label == "skipII" else labels.index(label)
        assert (
            float(published.replace("infeasible", "-9999").replace("−", "-"))
            == CASES[case]["published"][row]["u"]
        )
        assert reproduced == ("–" if imitated is None else written(imitated["u"][row]))
        assert corrected == written(correct["u"][row])
        reasons |= set(map(int, why.split(", ")))
    assert reasons <= set(numbers(correct))
