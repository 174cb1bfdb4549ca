import numpy as np
import pandas as pd
import pytest
from sap.templates.studies.hyport import simulate, simulate_outcomes

from sap import InputError

DESIGN_HAZARD = -np.log(0.95) / 5
LRR = ["Locoregional recurrence"]


def first_event(tables, kinds, or_death=False):
    subjects, events = tables["subjects"].set_index("subject_id"), tables["events"]
    counted = events[events["event"].isin(kinds) & (events["invasive"] == "Yes")]
    date = counted.groupby("subject_id")["event_date"].min().reindex(subjects.index)
    if or_death:
        date = date.fillna(subjects["died_on"])
    years = (date.fillna(subjects["last_seen"]) - subjects["randomised_on"]).dt.days / 365.25
    return pd.DataFrame({"years": years, "event": date.notna(), "date": date, "arm": subjects["allocation"]})


def assert_hazard(outcome, expected, start=0, end=15):
    """Within three standard errors of a Poisson count."""
    events = (outcome["event"] & outcome["years"].between(start, end, inclusive="right")).sum()
    exposure = (outcome["years"].clip(start, end) - start).sum()
    assert events == pytest.approx(expected * exposure, abs=3 * np.sqrt(events))


@pytest.fixture(scope="module")
def large():
    return simulate_outcomes(200_000, 1.63, seed=1)


@pytest.fixture(scope="module")
def default():
    return simulate()


@pytest.mark.parametrize("period", [(0, 15), (0, 2), (5, 15)])
def test_marginal_hazards_are_the_designs_early_and_late(large, period):
    outcome = first_event(large, LRR)
    assert_hazard(outcome[outcome["arm"] == "3 weeks"], DESIGN_HAZARD, *period)
    assert_hazard(outcome[outcome["arm"] == "1 week"], DESIGN_HAZARD * 1.63, *period)


@pytest.mark.parametrize(
    ("kinds", "planned"), [([], 0.93), ([*LRR, "Distant metastasis", "Second cancer"], 0.75)]
)
def test_five_year_survival_is_near_the_plans(large, kinds, planned):
    control = first_event(large, kinds, or_death=True).query("arm == '3 weeks'").sort_values("years")
    hazards = control["event"] / np.arange(len(control), 0, -1)
    assert (1 - hazards[control["years"] <= 5]).prod() == pytest.approx(planned, abs=0.01)


def test_dropout_and_accrual_follow_the_design(large):
    subjects = large["subjects"]
    years = (subjects["last_seen"] - subjects["randomised_on"]).dt.days / 365.25
    assert_hazard(pd.DataFrame({"years": years, "event": subjects["left_on"].notna()}), -np.log(0.98))
    entry = (subjects["randomised_on"] - subjects["randomised_on"].min()).dt.days / 365.25
    assert (entry < 3.06).mean() == pytest.approx(1184 / 2100, abs=0.004)
    assert entry.max() < 5


def test_covariates_are_prognostic(large):
    event, subjects = first_event(large, LRR)["event"].to_numpy(), large["subjects"]
    for high in (subjects["nodes_involved"] > 3, subjects["age"] < 35):
        high = high.to_numpy(dtype=bool)
        assert event[high].mean() > 1.4 * event[~high].mean()


def test_default_export_has_the_events_of_both_looks(default):
    dates = first_event(default, LRR)["date"]
    assert dates.count() == 140
    assert (dates <= default["subjects"]["randomised_on"].min() + pd.DateOffset(years=3)).sum() == 16


def test_arms_balance_after_every_block_of_each_stratum(default):
    subjects = default["subjects"]
    strata = [subjects["site"], subjects["surgery"], subjects["nodal_radiation"] == "None"]
    lead = (2 * subjects["allocation"].cat.codes - 1).groupby(strata, observed=True)
    assert (lead.cumsum()[lead.cumcount() % 4 == 3] == 0).all()


def test_the_quick_tables_are_those_of_the_whole_export_and_depend_on_the_seed(default):
    for name, table in simulate_outcomes().items():
        pd.testing.assert_frame_equal(table, default[name])
    assert not simulate_outcomes(seed=1)["subjects"].equals(default["subjects"])


def test_default_export_has_the_awkward_cases(default):
    subjects, treatment, events = default["subjects"], default["treatment"], default["events"]
    assert set(subjects["withdrawal"].dropna()) == {1, 2, 3}
    for column in (subjects["left_reason"], subjects["cause_of_death"], treatment["rt_status"]):
        assert column.value_counts().min() > 0
    assert subjects["ineligible_reason"].count() > 0
    assert subjects["ki67"].isna().any()
    assert (treatment["days_late"] > 7).any()
    switched = treatment["schedule_given"].notna() & (treatment["schedule_given"] != subjects["allocation"])
    assert switched.any()
    assert switched.equals(treatment["why_switched"].notna())
    assert events.duplicated(["subject_id", "event_date"]).any()
    assert (events["invasive"] == "No").any()
    randomised = default["screening"].query("randomised == 'Yes'")
    assert list(randomised["subject_id"]) == list(subjects["subject_id"])


def test_impossible_settings_are_all_named():
    with pytest.raises(InputError) as error:
        simulate(patients=0, hazard_ratio=float("nan"), seed=-1)
    assert len(error.value.problems) == 3
