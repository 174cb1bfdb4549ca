import pytest
from scipy.stats import norm

from design.errors import DesignError
from design.safer import safer_allocation


@pytest.mark.parametrize(
    ("design", "target", "phi", "eta", "expected"),
    [
        ("safer", 0.8, 0.75, 1, 0.65),
        ("safer", 0.8, 0.75, 2, 0.725),
        ("safer", 0.8, 1 - 1e-15, 1, 0.8),
        ("safer", 0.8, 0.5, 5, 0.5),
        ("safer", 0.8, 0.1, 5, 0.5),
        ("safer", 0.3, 0.99, 5, 0.5),
        ("safety_rar", 0.3, 0.1, 1, 0.3),
        ("complete", 0.8, 0.99, 1, 0.5),
    ],
)
def test_the_rule(design, target, phi, eta, expected):
    found = safer_allocation(design=design, safety_target=target, z=norm.ppf(phi), eta=eta)
    assert found == pytest.approx(expected)


def test_a_target_must_be_a_probability():
    with pytest.raises(DesignError, match="safety_target must be a number at least 0 and at most 1"):
        safer_allocation(safety_target=80, z=1)
