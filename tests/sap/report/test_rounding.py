import pytest

from sap.report.rounding import apart_from, fixed, p_value


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (12.5, 0, "13"),
        (6.25, 1, "6.3"),
        (2.675, 2, "2.68"),
        (57 / 200 * 100, 0, "29"),
        (-0.001, 2, "0.00"),
        (-2.5, 0, "−3"),
    ],
)
def test_halves_round_away_from_zero(value, decimals, text):
    assert fixed(value, decimals) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0.0004, "<0.001"), (0.0125, "0.013"), (0.9996, ">0.999"), (1, "1.000")]
)
def test_a_p_value_never_rounds_to_a_certainty(value, text):
    assert p_value(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(1.58, "1.58"), (1.6296, "1.6296"), (1.632, "1.632"), (1.63, "1.63")]
)
def test_a_limit_shows_its_side_of_the_margin(value, text):
    assert apart_from(value, 1.63, 2) == text
