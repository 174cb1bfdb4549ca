import math

import pytest
from matplotlib.colors import same_color

from sap.calculators.run import run_design
from sap.qualification.shipped import load_cases
from sap.report import style
from sap.report.designs.sequential_figures import bounds_plot
from sap.report.document import Figure, Number, Paragraph, Table, inlines, walk

CASES = {case["id"]: case for case in load_cases("group-sequential")}


def run_case(case):
    kind = case["kind"]
    return run_design("sequential_bounds" if kind == "bounds" else f"{kind}_design", case["args"])


def blocks_of(run):
    return list(walk([*run._document.summary, *run._document.sections]))


@pytest.mark.parametrize("name", CASES)
def test_results_are_the_reference_values_and_each_printed_number_is_its_row(name):
    case, run = CASES[name], run_case(CASES[name])
    for statistic, expected in case["expected"].items():
        found = run.results.query("statistic == @statistic").value.tolist()
        wanted = expected if isinstance(expected, list) else [expected]
        assert found == pytest.approx(wanted, abs=case["tolerance"][statistic])
    texts = [block.text for block in blocks_of(run) if isinstance(block, Paragraph)]
    texts += [row.cells for block in blocks_of(run) if isinstance(block, Table) for row in block.rows]
    numbers = [piece for piece in inlines(texts) if isinstance(piece, Number) and piece.text[0] not in "<>"]
    assert numbers
    for number in numbers:
        digits = number.text.replace("−", "-").removesuffix("%")
        value = run.results.value[number.row - 2] * (100 if number.text.endswith("%") else 1)
        assert abs(float(digits) - value) <= 0.5001 * 10 ** -len(digits.partition(".")[2])
    (assumptions,) = (block for block in blocks_of(run) if getattr(block, "name", "") == "assumptions")
    assert set(case["args"]) <= {row.cells[1] for row in assumptions.rows}


@pytest.mark.parametrize("name", ["hyport-design-as-tabled", "hyport-event-rate-4-percent"])
def test_survival_curves_pass_through_the_design(name):
    arguments, expected, run = CASES[name]["args"], CASES[name]["expected"], run_case(CASES[name])
    by_effect = run.tables["power_by_effect"].set_index("relative_effect").loc[[0, 1]]
    assert by_effect.hazard_ratio.tolist() == pytest.approx([arguments["null_hazard_ratio"], 1])
    assert by_effect.power.tolist() == pytest.approx([0.025, 0.8])
    at_end = run.tables["events_over_time"].iloc[-1]
    wanted = [expected["required_sample_size"], expected["required_events"]]
    assert [at_end.enrolled, at_end.events] == pytest.approx(wanted, abs=0.1)


def test_mean_events_weigh_each_look_by_its_chance_of_stopping():
    expected = CASES["hyport-design-as-tabled"]["expected"]
    early = expected["efficacy_crossing_null"][0] + expected["futility_crossing_null"][0]
    results = run_case(CASES["hyport-design-as-tabled"]).results.set_index("statistic").value
    first, last = expected["look_events"]
    assert results["mean_events_null"] == pytest.approx(early * first + (1 - early) * last, abs=0.02)


@pytest.mark.parametrize("name", ["hyport-design-as-worded", "hyport-breast-shrinkage"])
def test_every_figure_has_something_drawn_on_each_panel(name):
    figures = [block.draw() for block in blocks_of(run_case(CASES[name])) if isinstance(block, Figure)]
    assert figures
    assert all(axes.lines for figure in figures for axes in figure.axes)


def test_the_bounds_plot_shows_the_path_and_keeps_a_far_bound_from_flattening_it():
    figure = bounds_plot([1, 16, 70, 140], [26.5, math.inf, 3, 2], observed=[None, -0.5, 1.2])
    (axes,) = figure.axes
    (path,) = (line for line in axes.lines if line.get_label() == "Observed Z")
    assert path.get_xydata().tolist() == [[16, -0.5], [70, 1.2]]
    assert axes.get_ylim()[1] < 10
    labels = {text.get_text() for text in axes.texts if same_color(text.get_color(), style.COLOURS[0])}
    assert labels == {"26.50", "3.00", "2.00"}


@pytest.mark.parametrize(("z", "above"), [(3.2, [False, False]), (1, [True, False]), (-0.2, [True, True])])
def test_the_label_of_a_crossed_bound_makes_way_for_the_observed_z(z, above):
    (axes,) = bounds_plot([0.5, 1], [3, 2], [0, 2], observed=[z]).axes
    offsets = {text.get_text(): text.get_position()[1] for text in axes.texts}
    assert [offsets["3.00"] > 0, offsets["0.00"] > 0] == above


@pytest.mark.parametrize("strata", [None, {"site": ["North", "South"], "stage": [1, 2]}])
def test_every_printed_allocation_names_its_stratum(strata):
    given = {"arms": ["A", "B"], "block_sizes": [2, 4], "patients_per_stratum": 4, "seed": 1}
    run = run_design("randomisation_list", given | {"strata": strata})
    (table,) = (block for block in blocks_of(run) if getattr(block, "name", "") == "list")
    listed = run.tables["randomisation_list"][[*(strata or ()), "sequence", "arm", "block", "block_size"]]
    assert [list(row.cells) for row in table.rows] == listed.astype(str).to_numpy().tolist()
