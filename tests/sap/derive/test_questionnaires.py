import pandas as pd
import pytest

from sap.derive.questionnaires import INSTRUMENTS, ScoringError, score
from sap.qualification.shipped import load_cases


def forms(name):
    cases = [case for case in load_cases("questionnaires") if case["kind"] == name]
    return pd.DataFrame({case["id"]: case["args"]["items"] for case in cases}, dtype=float).T


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_forms_scored_together_score_as_they_do_alone(name):
    together = score(name, forms(name).astype("Int64").assign(visit="baseline"))
    alone = pd.concat([score(INSTRUMENTS[name], forms(name).loc[[form]]) for form in together.index])
    pd.testing.assert_frame_equal(together, alone, check_exact=True)
    assert list(score(name, forms(name)[:0])) == list(INSTRUMENTS[name].scales)


@pytest.mark.parametrize("name", INSTRUMENTS)
def test_declared_worst_and_best_are_the_scores_of_the_extreme_forms(name):
    instrument = INSTRUMENTS[name]
    extremes = {
        item: ends if item in instrument.high_is_good else ends[::-1]
        for item, ends in instrument.items.items()
    }
    scores = score(name, pd.DataFrame(extremes))
    assert scores.to_dict("list") == {
        key: [scale.worst, scale.best] for key, scale in instrument.scales.items()
    }


def test_half_the_items_are_enough_for_qlq_c30_but_not_for_fact_b():
    assert score("qlq_c30", forms("qlq_c30")[:1].assign(q21=None, q22=None)).ef.notna().all()
    assert score("fact_b", forms("fact_b")[:1].assign(ge1=None, ge2=None, ge3=None)).ewb.isna().all()


def test_all_faults_are_reported_together_and_none_is_prorated():
    items = forms("fact_b").drop(columns="p2").assign(gp1=5, gp2=1.5, gp3=9, gp4="2")
    with pytest.raises(ScoringError, match=r"no column for p2.*gp1 .* is 5 in row fact.*1\.5.*gp3.*'2'"):
        score("fact_b", items)
