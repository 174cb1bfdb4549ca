import pickle
import threading

import pandas as pd
import pytest
from matplotlib.figure import Figure

from design import DesignError, DesignWarning
from design.programme import search
from tests.design.programme.calls import at, call, one_design, quietly

CORE = "n2 n3 n pgo sProg"
ECHO = "steps1 stepm1 stepl1 alpha beta c02 c03 c2 c3"


@pytest.mark.parametrize(
    ("case", "columns"),
    [
        ("04.01", f"Strategy u HRgo {CORE} hr1 hr2 ec K N S K2 K3 sProg2 sProg3 {ECHO} b1 b2 b3"),
        ("04.05", f"Strategy u RRgo {CORE} p0 p11 p12 K N S K2 K3 sProg2 sProg3 {ECHO} b1 b2 b3"),
        (
            "05.01",
            f"u HRgo {CORE} hr1 hr2 id1 id2 rho K N S K2 K3 sProg2 sProg3 OS {ECHO} b11 b21 b31 b12 b22 b32",
        ),
        (
            "05.08a",
            f"u Kappa {CORE} Delta1 Delta2 sigma1 sigma2 rho relaxed K N S K2 K3 sProg1 sProg2 sProg3 "
            f"{ECHO} b1 b2 b3",
        ),
        ("01.08", f"skipII u RRgo {CORE} p0 p1 K N S K2 K3 sProg1 sProg2 sProg3 {ECHO} b1 b2 b3 gamma"),
    ],
)
def test_columns_are_drugdeveloprs_and_then_ours(case, columns):
    by_effect = [] if "sProg1" in columns else ["sProg_small", "sProg_medium", "sProg_large"]
    assert list(at(case, 100, 0.8).index) == [*columns.split(), *by_effect, "n3_given_go", "infeasible"]


def test_a_single_trial_echoes_its_stricter_level_and_is_the_basic_setting_at_it():
    single, basic = at("03.02", 140, 0.75), at("01.01", 140, 0.75, alpha=0.025**3)
    assert single["alpha"] == 0.025**3
    assert (single["u"], single["n3"], single["pgo3"], single["d33"]) == (basic["u"], basic["n3"], 0, 0)


def test_phase_three_given_a_go_is_the_average_over_the_probability_of_a_go():
    row = quietly("03.01", strategy=3).iloc[0]
    assert row["n3"] - 6 < row["n3_given_go"] * row["pgo"] <= row["n3"]
    assert row["d3_given_go"] == pytest.approx(0.7 * row["n3_given_go"])


@pytest.mark.parametrize(
    ("limits", "says"),
    [
        ({"S": 0.99}, r"^S = 0.99 cannot be met: the highest probability of success is 0\.\d+$"),
        ({"K": 100, "N": 900}, r"^K = 100 cannot be met: the lowest expected cost is \d"),
        ({"K": 100, "N": 5}, r"^K = 100 cannot be met: .*; N = 5 cannot be met"),
        ({"K": 400, "N": 9000, "S": 0.5}, r"^K = 400 and S = 0.5 cannot be met together$"),
        ({"hrgomin": 1, "hrgomax": 1.1}, "average size is infinite"),
    ],
)
def test_an_infeasible_row_says_which_limit_could_not_be_met(limits, says):
    result = call("01.02", **limits)
    assert result["u"].item() == -9999
    assert result["infeasible"].str.contains(says).item()
    assert "No feasible design" in result.summary()
    assert "No feasible design" in repr(result)


def test_the_nearest_miss_is_that_of_the_whole_grid():
    result = call("01.02", S=0.99, d2min=1)
    assert result["infeasible"].item().endswith(f"{result.surface()['sProg'].max():.6g}")


def test_an_infeasible_row_is_laid_out_as_drugdeveloprs():
    row = call("05.08b").iloc[0]
    assert list(row[["Kappa", "n2", "n3", "n", "pgo", "K2", "K"]]) == [
        0.02,
        80,
        -9999,
        80 - 9999,
        -9999,
        -9999,
        400,
    ]


def test_a_feasible_design_wins_however_much_it_loses():
    row = quietly("01.02", c02=1e6, N=600).iloc[0]
    assert row["u"] < -9999
    assert row["n"] <= 600


def test_skipping_phase_two_needs_a_benefit_to_plan_on():
    result = quietly("01.02", hr1=1.1, skipII=True)
    assert list(result["u"] == -9999) == [False, True]
    assert "no benefit" in result["infeasible"][1]


def test_ties_go_to_the_earliest_adjustment_threshold_and_size():
    free = dict.fromkeys(("b1", "b2", "b3", "c02", "c03", "c2", "c3"), 0)
    row = quietly("02.02", fixed=True, **free).iloc[0]
    assert (row["Adj"], row["HRgo"], row["d2"]) == (0.5, 0.7, 20)


def test_the_surface_holds_every_design_and_its_best_is_the_result():
    result = quietly("02.03", fixed=True, N=500, hrgomax=1)
    surface = result.surface()
    assert len(surface) == 17 * 16 * (11 + 9)
    best = surface.loc[surface.groupby("Method", sort=False)["u"].idxmax()]
    for column in ("Method", "u", "Adj", "HRgo", "d2", "n3", "sProg"):
        assert list(best[column]) == list(result[column])
    assert set(surface["infeasible"]) == {"", "N", "threshold"}
    assert ((surface["infeasible"] == "N") == (surface["n"] > 500)).all()
    assert ((surface["u"] == -9999) == (surface["infeasible"] != "")).all()
    assert (surface.query("infeasible == 'N'")["u_without_limits"] != -9999).all()


def test_an_optimum_on_the_edge_is_warned_of():
    with pytest.warns(DesignWarning, match="at n2 = 160 and Kappa = 0.1.*widen n2max and kappamax") as caught:
        result = call("05.08a")
    assert result.cautions == [str(caught[0].message)]
    assert "edge of the grid" in result.summary()
    assert "edge of the grid" in result._repr_html_()


def test_an_optimum_that_rounding_keeps_just_inside_the_edge_is_warned_of():
    with pytest.warns(DesignWarning, match="widen d2max"):
        assert call("01.01", d2max=100)["d2"].item() < 100  # on the whole grid it is 144


def test_no_discount_and_a_grid_of_one_point_are_not_edges():
    result = call("02.05a", d2min=100, hrgomax=0.96)
    assert result["Adj"].item() == 0.5
    assert result.cautions == []


def test_cores_share_a_large_grid_and_change_nothing(monkeypatch):
    grid = {"d2max": 1200, "stephrgo": 0.002, "N": 600}
    alone = quietly("01.01", **grid)
    meeting, threads, candidate = threading.Barrier(2, timeout=60), set(), search.Block.candidate

    def meet_once(block):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            meeting.wait()  # passes only if two blocks are under way at once
        return candidate(block)

    monkeypatch.setattr(search.Block, "candidate", meet_once)
    monkeypatch.setattr(search.os, "cpu_count", lambda: 2)
    shared = quietly("01.01", **grid, num_cl=12)
    assert len(threads) == 2
    pd.testing.assert_frame_equal(shared, alone, check_exact=True)
    pd.testing.assert_frame_equal(shared.surface(), alone.surface(), check_exact=True)


def test_sensitivity_searches_again_and_prices_keeping_the_design():
    varied = call("01.01").sensitivity(w=[0.6], K=[100], d2max=[100])
    assert list(varied["argument"]) == ["w", "K", "d2max"]
    # The report's case 01.06 is 01.01 with w = 0.6.
    assert (varied["u"][0], varied["d2"][0]) == pytest.approx((1012.15, 196), abs=0.005)
    assert varied["u_unchanged"][0] == pytest.approx(at("01.01", 144, 0.84, w=0.6)["u"])
    assert list(varied["u_unchanged"] == -9999) == [False, True, False]
    assert list(varied["on_edge"]) == [False, False, True]


@pytest.mark.parametrize(
    ("values", "says"),
    [
        ({}, "needs an argument"),
        ({"hr2": [0.9]}, "hr2 is not a number that this call uses"),
        ({"alfa": [0.05]}, "did you mean alpha"),
        ({"c3": 2}, "c3 must be a list"),
        ({"xi2": [0.5, 2]}, "xi2 must be a number above 0 and at most 1"),
    ],
)
def test_sensitivity_refuses_what_it_cannot_vary(values, says):
    with pytest.raises(DesignError, match=says):
        call("01.02").sensitivity(**values)


def test_a_result_survives_pickling_and_slices_like_any_frame():
    result = quietly("03.14", as_published=True)
    assert pickle.loads(pickle.dumps(result)).surface().equals(result.surface())
    for derived in (result[["u", "n2"]], result.round(2), result.T, pd.concat([result, result])):
        assert "u" in repr(derived)


def test_the_summary_gives_the_design_in_words():
    summary = call("01.02").summary()
    assert "Phase II: 240 patients (168 events); go if the hazard ratio is at most 0.88" in summary
    assert "(546 events) on average" in summary
    assert "drugdevelopR" not in summary


@pytest.mark.parametrize(
    ("case", "size", "threshold", "phrases"),
    [
        ("02.04", 100, 0.8, ["if the hazard ratio is", "if the discounted hazard ratio is at most 0.8"]),
        ("02.11", 100, 0.8, ["on the risk ratio's upper confidence bound at one-sided level"]),
        ("02.02", 100, 0.8, ["on the estimated log hazard ratio times"]),
        ("02.10", 100, 0.2, ["on the estimated standardised difference times", "lower confidence bound"]),
        ("04.06", 100, 0.8, ["if the risk ratio of either treatment is at most 0.8"]),
        ("05.03a", 100, 0.8, ["if the hazard ratio of either endpoint is at most 0.8"]),
        ("05.08a", 100, 0.1, ["if the standardised difference of each endpoint is at least 0.1"]),
    ],
)
def test_the_summary_says_which_estimate_decides_and_which_plans(case, size, threshold, phrases):
    summary = " ".join(quietly(case, **one_design(case, size, threshold, N=None)).summary().split())
    assert [phrase for phrase in phrases if phrase not in summary] == []


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_plot_marks_the_optimum_and_the_infeasible_region():
    ax = call("01.04").plot_surface(ax=Figure().subplots())
    assert legend(ax) == ["Optimum", "Infeasible: N"]
    assert ax.lines[0].get_xydata().tolist() == [[119, 0.83]]
    (region,) = ax.collections[-1].get_paths()
    assert region.contains_point((300, 0.9))
    assert not region.contains_point((50, 0.75))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"d2min": 100, "d2max": 100, "N": 600}, ["Optimum", "Infeasible: N"]),
        ({"hrgomin": 0.8, "hrgomax": 0.8}, ["Optimum"]),
        ({"S": 1}, ["Infeasible: S"]),
        ({"hrgomin": 1, "hrgomax": 1.1}, ["Infeasible: threshold"]),
    ],
)
def test_degenerate_surfaces_are_drawn(changes, expected):
    assert legend(quietly("01.02", **changes).plot_surface(ax=Figure().subplots())) == expected


def test_a_single_design_has_no_surface_to_plot():
    with pytest.raises(DesignError, match="row has a single size"):
        quietly("01.06").plot_surface(1)
