import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sap
from sap.analyses.interim.forecast import Outlook
from tests.sap.interim import trial
from tests.sap.interim.trial import CUTOFF, looks, study, tables
from tests.studies import problems_of, report_text, value, write_study

BOUND = 2e-4  # gsDesign's grid


def test_bounds_at_twelve_events_are_gsdesigns(tmp_path):
    closed = sap.interim(study(tmp_path, tables(early=(6, 6))), 2).closed
    assert value(closed, "bounds", "efficacy_z", level="Look 2") == pytest.approx(3.552552645, abs=BOUND)
    assert value(closed, "bounds", "futility_z", level="Look 2") == pytest.approx(-1.697002319, abs=BOUND)
    # With one analysis left, conditional power is a normal tail; the drift is gsDesign's.
    z, time = value(closed, "rule", "z"), 12 / 140
    final = value(closed, "bounds", "efficacy_z", level="Final analysis")
    for name, drift in {"alternative": 2.813944264, "null": 0, "trend": z / math.sqrt(time)}.items():
        expected = stats.norm.cdf((z * math.sqrt(time) + drift * (1 - time) - final) / math.sqrt(1 - time))
        assert value(closed, "rule", f"conditional_power_{name}") == pytest.approx(expected, abs=5e-5)
    assert "The rule indicates continuing" in report_text(closed)


def test_z_is_the_wald_statistic_at_the_margin(tmp_path):
    # R's coxph on these 16 patients gives a log hazard ratio of -0.6365084, with SE 0.6824130.
    subjects = pd.DataFrame(
        {
            "id": range(16),
            "arm": ["A"] * 8 + ["B"] * 8,
            "entered": "2020-01-01",
            "time": [6, 2, 4, 2, 9, 4, 7, 3, 4, 10, 2, 7, 8, 6, 2, 12],
            "status": [1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 1, 0],
        }
    )
    core = """
        format: 1
        title: Times in a column
        time_unit: years
        arms: {column: arm, control: A, experimental: B}
        tables: {subjects: {file: subjects.csv, id: id, date: entered}}
        endpoints:
          relapse:
            {time: {column: time, unit: days}, status: {column: status, event: 1, censored: 0}, margin: 1.63}
        monitoring: {looks: {1: {trigger: {events: 9, wait_days: 10}}}}
    """
    held = sap.interim(write_study(tmp_path, core, trial.DESIGN, subjects=subjects), 1, coded=True)
    assert held.cutoff == date(2020, 1, 19)
    codes = held.key.set_index("arm")["code"]
    assert sorted(codes) == ["C", "D"]
    for arm, sign in (("B", 1), ("A", -1)):
        expected = (math.log(1.63) + sign * 0.6365084) / 0.6824130
        assert value(held.closed, "rule", "z", arm=codes[arm]) == pytest.approx(expected, rel=1e-6)
    assert "nothing besides the arm is kept out" in held.open.warnings[0]


def score_z(data):
    """The Cox score statistic at 1.63, from its definition. No two relapses share a time."""
    subjects = data["subjects"].set_index("id").query("entered <= @CUTOFF")
    relapse = data["relapses"].set_index("id")["day"]
    time = relapse.reindex(subjects.index).fillna(subjects["seen"]).clip(upper=CUTOFF) - subjects["entered"]
    assert time[relapse.index].is_unique
    treated, score, information = subjects["arm"] == "Zolpiva", 0, 0
    for patient in relapse.index:
        at_risk = treated[time >= time[patient]]
        share = 1.63 * at_risk.sum() / (1.63 * at_risk.sum() + (~at_risk).sum())
        score, information = score + treated[patient] - share, information + share * (1 - share)
    return -score / math.sqrt(information)


@pytest.mark.parametrize(
    ("early", "advice"),
    [((0, 14), "stopping for futility"), ((14, 0), "non-inferiority at the margin of 1.63 shown")],
)
def test_with_no_event_in_one_arm_the_score_statistic_decides(tmp_path, early, advice):
    data = tables(early)
    closed = sap.interim(study(tmp_path, data), 2).closed
    assert value(closed, "rule", "z") == pytest.approx(score_z(data))
    assert advice in report_text(closed)
    assert "score statistic" in report_text(closed)


def test_with_no_events_at_all_there_is_no_test(tmp_path):
    held = sap.interim(study(tmp_path, tables(early=(0, 0))), 2)
    assert "no test can be made, as there are no events" in report_text(held.closed)
    assert "would not occur within 50 years" in report_text(held.open)
    assert held.closed.figures.keys() >= {"path-zolpiva", "adverse_events-all-plot"}


def test_a_look_on_the_first_day_works(tmp_path):
    held = sap.interim(study(tmp_path), 2, "2020-01-01")
    assert value(held.closed, "accrual", "patients", arm="Zolpiva") == 0
    assert held.open.figures


def test_thresholds_use_exact_limits_in_the_first_patients(tmp_path):
    data = tables()
    # Six of the first 50 controls, one of the first 50 treated, and later patients who must not count.
    data["harms"] = pd.DataFrame(
        {"id": [0, 2, 4, 6, 8, 10, 1, 101, 103], "day": CUTOFF, "term": "Rash", "grade": 3}
    )
    closed = sap.interim(study(tmp_path, data), 1, "2022-01-31").closed

    def found(statistic, arm):
        return value(closed, "threshold", statistic, variable="severe", arm=arm)

    assert [found("n", arm) for arm in trial.ARMS] == [50, 50]
    assert stats.binom.cdf(1, 50, found("upper", "Zolpiva") / 100) == pytest.approx(0.05)
    assert stats.binom.sf(5, 50, found("lower", "Usual care") / 100) == pytest.approx(0.05)
    assert "6 of 50, which shows a rate above 5%" in report_text(closed)
    assert "1 of 50, which excludes 10%" in report_text(closed)
    assert any("Look 2 fell due on 2021-12-31" in warning for warning in closed.warnings)


@pytest.mark.parametrize(
    ("trigger", "day"),
    [
        ("{patients: 201}", date(2021, 8, 23)),  # day 600
        ("{time: 2}", date(2022, 1, 1)),  # 730.5 days, to the nearest
        ("{events: 1, wait_days: 2}", date(2020, 2, 2)),  # patient 0 relapses on day 30
        ("{events: 100, date: 2021-06-30, time: 3}", date(2021, 6, 30)),
    ],
)
def test_the_trigger_sets_the_cutoff(tmp_path, trigger, day):
    held = sap.interim(study(tmp_path, monitoring=looks(trigger=trigger)), 2)
    assert held.cutoff == day
    days = (day - trial.START.date()).days
    assert value(held.open, "accrual", "patients") == days // 3 + 1
    planned = value(held.open, "accrual", "planned", variable="site", level="North")
    assert planned == pytest.approx(300 * days / (4 * 365.25))


@pytest.mark.parametrize(
    ("look", "cutoff", "words"),
    [
        (3, None, "there is no look '3'"),
        (2, "2019-12-31", "before the first patient, randomised on 2020-01-01"),
        (2, "2027-01-01", "reached full information"),
        (2, "9999-01-01", "too far off"),
        (2, "31/12/2021", "is not a date"),
        (2, None, "not yet due"),
    ],
)
def test_a_look_that_cannot_be_held_is_refused(tmp_path, look, cutoff, words):
    plan = study(tmp_path, tables(late=(62, 62)), looks(trigger="{patients: 401}"))
    (problem,) = problems_of(sap.interim, plan, look, cutoff)
    assert words in str(problem)


def test_a_lock_holds_at_a_look(tmp_path):
    plan = study(tmp_path)
    sap.lock(plan)
    study(tmp_path, tables(early=(9, 8)))
    assert "--reason" in str(problems_of(sap.interim, plan, 2)[0])
    assert "A late report" in report_text(sap.interim(plan, 2, reason="A late report").open)


def test_three_arms_are_described_without_a_test(tmp_path):
    data = tables()
    data["subjects"].loc[::3, "arm"] = "Both"
    core = trial.CORE.replace("experimental: Zolpiva", "experimental: [Zolpiva, Both]")
    held = sap.interim(study(tmp_path, data, core=core), 2, coded=True)
    assert sum(value(held.closed, "events", "events", arm=code) for code in "ABC") == 16
    assert "No stopping bound applies" in report_text(held.closed)


def test_a_binary_endpoint_is_counted_by_arm_among_those_to_whom_it_applies(tmp_path):
    core = trial.CORE + '  harm: {type: binary, outcome: severe, where: site == "North"}\n'
    closed = sap.interim(study(tmp_path, core=core), 2).closed
    # The treated are the odd patients up to 243. Of those in the North, 25, 125 and 225 are severe cases.
    assert value(closed, "outcome", "n", arm="Zolpiva", level="Yes") == 3
    assert value(closed, "outcome", "not_applicable", arm="Zolpiva") == 61
    assert "harm | 5 (4.1%) | 3 (4.9%)" in report_text(closed)


def test_with_known_rates_the_wait_is_an_order_statistic():
    # The 40th of 200 exponential times is a transformed Beta(40, 161).
    certain = 1e9
    outlook = Outlook(200, 0, (certain, certain * 1000), (1, certain * 1000), (1, 1))
    waits, _ = outlook.days_until(40, np.random.default_rng(0))
    expected = -1000 * np.log1p(-stats.beta.ppf([0.05, 0.5, 0.95], 40, 161))
    assert np.quantile(waits, [0.05, 0.5, 0.95]) == pytest.approx(expected, rel=0.015)  # 4000 draws


def test_forecast_counts_follow_the_accrual_formula():
    # Entry at 2 a day, events at 1/1000 and losses at 1/4000 a day: the mean count by day t is an integral.
    certain, leaving, days = 1e9, 1 / 800, np.linspace(0, 400, 41)
    outlook = Outlook(0, 10_000, (certain, certain * 1000), (certain, certain * 4000), (2 * certain, certain))
    counts = outlook.further_events(days, np.random.default_rng(0))
    assert counts[-1].mean() == pytest.approx(
        2 * 0.8 * (400 + math.expm1(-leaving * 400) / leaving), rel=0.005
    )
