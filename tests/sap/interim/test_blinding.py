import json
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sap
from sap.analyses.interim.coding import codes_of
from sap.derive.data import AnalysisData
from sap.tasks.study import open_study
from tests.sap.interim import trial
from tests.sap.interim.trial import CUTOFF, files_under, study, tables
from tests.studies import command, problems_of, report_text, value


def same_results(first, second):
    return all(
        getattr(first, side).results.equals(getattr(second, side).results) for side in ("open", "closed")
    )


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return study(tmp_path_factory.mktemp("trial"), tables(late=(20, 20)))


@pytest.fixture(scope="module")
def second_look(plan):
    return sap.interim(plan, 2)


@settings(max_examples=3, deadline=None)
@given(seed=st.integers(0, 2**32))
def test_nothing_after_the_cutoff_moves_a_result(plan, second_look, seed):
    rng, data = np.random.default_rng(seed), tables(late=(20, 20))
    subjects = data["subjects"]

    def some_later_day(count):
        return CUTOFF + pd.to_timedelta(rng.integers(1, 900, count), unit="D")

    later = subjects["entered"] > CUTOFF
    subjects.loc[later, "entered"] = some_later_day(later.sum())
    subjects.loc[later, "arm"] = rng.choice(trial.ARMS, later.sum())
    subjects.loc[later, "age"] = 18
    for column in ("died", "seen", "breach"):
        unknown = ~(subjects[column] <= CUTOFF)
        subjects.loc[unknown, column] = some_later_day(unknown.sum())
    subjects.loc[subjects["died"] > CUTOFF, "cause"] = "Other"
    for name in ("relapses", "visits", "harms"):
        table = data[name]
        added = table.sample(30, replace=True, random_state=rng).assign(day=some_later_day(30))
        added["id"] = rng.choice(subjects["id"], 30)
        data[name] = pd.concat([table[table["day"] <= CUTOFF], added]).sample(frac=1, random_state=rng)
    altered = sap.interim(plan, 2, data=data)
    assert same_results(altered, second_look)
    assert report_text(altered.open) == report_text(second_look.open)


def test_permuting_the_arms_changes_no_open_file(plan, second_look, tmp_path):
    data = tables(late=(20, 20))
    order = np.random.default_rng(1).permutation(400)
    for column in ("arm", "doses"):
        data["subjects"][column] = data["subjects"][column].to_numpy()[order]
    permuted = sap.interim(study(tmp_path / "permuted", data), 2)
    assert not permuted.closed.results.equals(second_look.closed.results)
    second_look.open.write(tmp_path / "one")
    permuted.open.write(tmp_path / "other")
    one, other = files_under(tmp_path / "one"), files_under(tmp_path / "other")
    manifests = [json.loads(files.pop("manifest.json")) for files in (one, other)]
    assert one == other
    assert "figures/forecast.svg" in one
    assert [key for key in manifests[0] if manifests[0][key] != manifests[1][key]] == ["inputs"]


def test_the_open_side_is_pooled_and_says_what_it_withholds(second_look):
    results = second_look.open.results
    assert set(results["arm"]) == {""}
    assert "doses" not in set(results["variable"])
    assert list(second_look.open.tables) == ["results"]
    assert "could reveal the arms:\nDoses given" in report_text(second_look.open)
    assert value(second_look.closed, "baseline", "median", variable="doses", arm="Zolpiva") == 5
    assert "derived/time_to_event" in second_look.closed.tables
    assert "Zolpiva" not in repr(second_look)


@pytest.mark.parametrize("method", ["Risk differences between arms", "compared by Pearson's chi-square test"])
def test_only_the_closed_side_describes_comparisons(second_look, method):
    assert method in report_text(second_look.closed)
    assert method not in report_text(second_look.open)


def test_a_look_without_outcomes_is_the_same_whatever_they_are(plan):
    data = tables(early=(30, 2))
    subjects = data["subjects"]
    subjects["died"] = (subjects["entered"] + pd.Timedelta(days=50)).where(subjects["id"] % 10 == 9)
    subjects["cause"] = np.where(subjects["died"].notna(), "Other", None)
    subjects["seen"] = subjects["died"].fillna(subjects["entered"] + pd.Timedelta(days=400))
    usual, altered = sap.interim(plan, 1, data=tables()), sap.interim(plan, 1, data=data)
    assert report_text(usual.open) == report_text(altered.open)
    assert same_results(usual, altered)
    for side in (usual.open, usual.closed):
        assert list(side.tables) == ["results"]
        assert not {"relapse", "causes"} & set(side.results["endpoint"])
        assert "need outcome data:" in report_text(side)
        assert "relapses.csv" not in str(side._facts["decisions"])


def test_the_command_writes_a_coded_look_and_prints_nothing_by_arm(plan, tmp_path):
    out = tmp_path / "look"
    done = command("interim", plan, "--look", 2, "--coded", "--out", out)
    assert done.exit_code == 0
    assert "16 of the 140 planned events" in " ".join(done.output.split())
    assert not any(word in done.output for word in (*trial.ARMS, "Arm A", "Z =", "bound"))
    files = files_under(out)
    assert {name.split("/")[0] for name in files} == {"open", "closed", "key.csv", "manifest.json"}
    assert {f"{side}/{name}" for side in ("open", "closed") for name in ("report.html", "results.csv")} < set(
        files
    )
    listed = json.loads(files.pop("manifest.json"))["outputs"]
    assert listed == {name: sha256(content).hexdigest() for name, content in files.items()}
    closed = "\n".join(
        name + content.decode() for name, content in files.items() if name.startswith("closed")
    )
    assert "zolpiva" not in closed.lower()
    assert "usual care" not in closed.lower()
    assert b"control" not in files["closed/results.csv"]
    assert b"doses" not in files["closed/results.csv"]
    key = pd.read_csv(out / "key.csv").set_index("arm")
    assert key.loc["Usual care", "role"] == "control"
    assert sorted(key["code"]) == ["A", "B"]


def test_a_coded_report_is_the_same_whichever_arm_is_control(tmp_path):
    data = tables(early=(4, 12))
    reversed_core = trial.CORE.replace(
        "Usual care, experimental: Zolpiva", "Zolpiva, experimental: Usual care"
    )
    one = sap.interim(study(tmp_path / "one", data), 2, coded=True)
    other = sap.interim(study(tmp_path / "other", data, core=reversed_core), 2, coded=True)
    assert one.closed.results.equals(other.closed.results)
    code = one.key.set_index("arm").loc["Zolpiva", "code"]
    assert value(one.closed, "events", "events", arm=code) == 12
    plain = sap.interim(tmp_path / "one" / "plan.yaml", 2)
    assert value(one.closed, "rule", "z", arm=code) == value(plain.closed, "rule", "z")


def test_codes_cover_those_whom_a_declared_itt_leaves_out(tmp_path):
    core = trial.CORE + "populations: {itt: {exclude: {Breach: deviated}}}\n"
    closed = sap.interim(study(tmp_path, core=core), 2, coded=True).closed
    assert [value(closed, "accrual", "patients", arm=code) for code in "AB"] == [122, 122]


def test_the_code_follows_neither_from_the_order_of_the_arms_nor_from_the_seed(plan):
    opened, first_codes = open_study(plan), []
    arms = opened.tables.rows["subjects"].values
    for seed in range(40):
        arms["arm"] = pd.Categorical(np.random.default_rng(seed).permutation(arms["arm"]), trial.ARMS)
        first_codes.append(codes_of(AnalysisData(opened.plan, opened.tables))["Usual care"])
    assert 10 <= first_codes.count("A") <= 30


def test_faults_tell_no_arm_but_name_the_harmless_ones(plan):
    data = tables()
    subjects = data["subjects"].astype({"doses": object, "age": object})
    subjects.loc[[5, 7], "arm"] = "Zolpivaa"
    subjects.loc[6, "doses"] = "15x"
    subjects.loc[8, "age"] = "old"
    problems = problems_of(sap.interim, plan, 2, data=data | {"subjects": subjects})
    assert {(each.column, each.subject, each.value) for each in problems} == {
        ("arm", None, None),
        ("doses", None, None),
        ("age", "8", "old"),
    }
    assert len(problems) == 3
    assert not any(word in str(each) for each in problems for word in ("Zolpiva", "15x"))
