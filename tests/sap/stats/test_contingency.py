from math import factorial

import numpy as np
import pytest

from sap.stats.contingency import fisher_exact, pearson_chi_square, smallest_expected
from sap.stats.estimate import NotEstimable

TABLE = np.array([[8, 3, 1], [2, 4, 6]])


def test_fisher_gives_one_answer_however_the_table_is_arranged():
    assert (
        len({fisher_exact(table).p for table in (TABLE, TABLE.T, TABLE[::-1, ::-1], np.pad(TABLE, 1))}) == 1
    )


def test_fisher_keeps_its_precision_far_in_the_tail():
    # Only the 3! tables that keep each arm whole are this unlikely.
    expected = 6 * factorial(20) ** 3 / factorial(60)
    assert fisher_exact(20 * np.eye(3)).p == pytest.approx(expected, rel=1e-9, abs=0)


def test_fisher_refuses_a_table_too_large_to_enumerate():
    with pytest.raises(NotEstimable, match="too large"):
        fisher_exact(np.full((4, 6), 300))


def test_a_table_without_events_has_fisher_p_of_one_and_no_chi_square():
    assert fisher_exact([[0, 10], [0, 12]]).p == 1
    with pytest.raises(NotEstimable, match="one row or one column"):
        pearson_chi_square([[0, 10], [0, 12]], yates=True)


def test_empty_categories_are_left_out_with_a_note():
    padded, plain = pearson_chi_square(np.pad(TABLE, 1), yates=False), pearson_chi_square(TABLE, yates=False)
    assert (padded.p, padded.df) == (plain.p, 2)
    assert "left out" in padded.notes[0]
    assert smallest_expected(np.pad(TABLE, 1)) == 3.5


@pytest.mark.parametrize("table", [[[0.5, 1], [1, 1]], [[-1, 1], [1, 1]], [1, 2], [[np.nan, 1], [1, 1]]])
def test_only_counts_are_accepted(table):
    with pytest.raises(ValueError, match="whole counts"):
        fisher_exact(table)
