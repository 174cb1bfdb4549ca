import math

import pytest

from sap.results import Key, Results, Statistic
from sap.second_opinion.comparison import NO_CODE, compare, same_number
from sap.second_opinion.program import Gap


@pytest.mark.parametrize(
    ("statistic", "ours", "theirs", "same"),
    [
        ("hr", 0.8, 0.80007, True),
        ("hr", 0.8, 0.80009, False),
        ("n", 20_000.0, 20_001.0, False),
        ("cutoff", 20240331.0, 20240401.0, False),
        ("difference", 0.0, 3e-16, True),
        ("difference", 0.0, 1e-8, False),
        ("p", 1e-15, 2e-15, False),
        ("p_interaction", 0.0, 1e-40, False),
        ("upper", math.inf, math.inf, True),
        ("upper", math.inf, 1e300, False),
    ],
)
def test_what_counts_as_the_same_number(statistic, ours, theirs, same):
    assert same_number(statistic, ours, theirs) is same


def results(*rows):
    return Results(Statistic(Key(analysis, statistic=name), value, "", "") for analysis, name, value in rows)


def test_every_row_of_either_side_gets_an_outcome():
    ours = results(
        *(("cox", "hr", 2.0), ("cox", "hr", 2.0), ("cox", "p", None), ("cox", "lower", None)),
        *(("cox", "upper", 3.0), ("cox", "invented", 1.0), ("cox", "optimism", 0.1), ("new", "n", 1.0)),
    )
    theirs = results(
        ("cox", "hr", 2.0),
        ("cox", "p", None),
        ("cox", "lower", 1.0),
        ("cox", "upper", None),
        ("cox", "n", 9.0),
    )
    gaps = [Gap("Random", {"analysis": ("cox",), "statistic": ("optimism", "upper")})]
    assert [(line.row, line.outcome, line.reason) for line in compare(ours, theirs, gaps)] == [
        (2, "agrees", ""),
        (3, "disagrees", "results.csv has this row twice"),
        (4, "agrees", "Neither has a value"),
        (5, "disagrees", "results.csv has no value"),
        (6, "disagrees", "R has no value"),
        (7, "disagrees", "R has no such row"),
        (8, "not covered", "Random"),
        (9, "not covered", NO_CODE),
        (None, "disagrees", "results.csv lacks this row"),
    ]
