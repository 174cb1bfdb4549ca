import hashlib

import pytest
from scipy.stats import chisquare

from design import DesignError, randomisation_list

LIST = {
    "arms": ["A", "B", "C"],
    "ratio": [2, 1, 1],
    "block_sizes": [4, 8],
    "patients_per_stratum": 50,
    "strata": {"site": ["North", 7], "stage": ["I", "II"]},
    "seed": 20,
}


def test_every_block_is_whole_and_in_ratio():
    found = randomisation_list(**LIST)
    assert list(found) == ["site", "stage", "sequence", "block", "block_size", "arm"]
    for _, block in found.groupby(["site", "stage", "block"]):
        assert sorted(block.arm) == sorted("AABC" * (block.block_size.iloc[0] // 4))
    strata = [stratum for _, stratum in found.groupby(["site", "stage"])]
    assert len({tuple(stratum.arm) for stratum in strata}) == 4
    for stratum in strata:
        assert list(stratum.sequence) == list(range(1, len(stratum) + 1))
        assert 50 <= len(stratum) < 58


def test_block_sizes_and_orders_are_equally_likely():
    found = randomisation_list(arms=["A", "B"], block_sizes=[2, 4], patients_per_stratum=18_000, seed=1)
    orders = found.groupby("block").arm.sum().value_counts()
    assert len(orders) == 2 + 6
    expected = [orders.sum() / (4 if len(order) == 2 else 12) for order in orders.index]
    assert chisquare(orders, expected).pvalue > 0.001


def test_a_longer_list_with_another_site_keeps_the_allocations_made():
    first = randomisation_list(**LIST)
    strata = {"stage": ["II", "I"], "site": ["South", "North", "7"]}
    later = randomisation_list(**LIST | {"strata": strata, "patients_per_stratum": 80, "block_sizes": [8, 4]})
    assert len(first.merge(later)) == len(first)


def test_the_list_follows_the_documented_generator():
    # With blocks of two, each block takes one number for its size and one for its only swap.
    draws = [hashlib.sha256(f'[5,[["site","X"]]]{counter}'.encode()).digest() for counter in range(1, 40, 2)]
    found = randomisation_list(
        arms=["A", "B"], block_sizes=[2], patients_per_stratum=40, strata={"site": ["X"]}, seed=5
    )
    assert "".join(found.arm) == "".join("AB" if draw[-1] % 2 else "BA" for draw in draws)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arms": "AB"}, "arms must be a list"),
        ({"arms": {"A", "B", "C"}}, "arms must be a list"),
        ({"arms": ["A", "B", "A"]}, "lists 'A' twice"),
        ({"ratio": [1, 1]}, "each of the 3 arms"),
        ({"ratio": [1.5, 1, 1]}, "ratio must be a whole number"),
        ({"block_sizes": [4, 6]}, "multiples of 4"),
        ({"strata": ["site"]}, "each factor's levels"),
        ({"strata": {"arm": ["x"]}}, "other than sequence"),
        ({"strata": {"smoker": [True, False]}}, "write the name in quotes"),
        ({"patients_per_stratum": 10**9}, "more than 2,000,000 rows"),
        ({"seed": None}, "seed must be a number"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(DesignError, match=message):
        randomisation_list(**LIST | change)
