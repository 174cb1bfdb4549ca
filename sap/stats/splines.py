"""Restricted cubic splines, with the default knots and scaling of Harrell's rms."""

import numpy as np

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats

__all__ = ["default_knots", "spline_basis"]

HEAVILY_TIED = 0.05  # the share of patients at one value
SMALL_SAMPLE = 100


def default_knots(x: Floats, count: int) -> Floats:
    """Equally spaced quantiles (Regression Modeling Strategies, 2.4.6). Ties can change their number."""
    if count < 3:
        raise ValueError(f"a restricted cubic spline needs at least 3 knots, not {count}")
    values, frequency = np.unique(x, return_counts=True)
    if len(x) < 6 or len(values) < 5:
        raise NotEstimable(f"{len(values)} distinct values in {len(x)} patients are too few for a spline")
    if len(values) - 2 <= count:
        return values[1:-1]

    # A pile of patients at either end gets a knot beside it, and the rest are placed without it.
    outer = 0.1 if count == 3 else 0.05 if count <= 6 else 0.025
    tied = frequency / len(x) >= HEAVILY_TIED
    low, high = (tied[[0, -1]] & ~tied[1:-1].any()).tolist()
    beside = values[[1, -2]][[low, high]]
    rest = np.sort(x[((x > values[1]) | (not low)) & ((x < values[-2]) | (not high))])
    wanted = count - len(beside)
    shares = [0.5, 1 - outer][:wanted] if wanted < 3 else np.linspace(outer, 1 - outer, wanted)
    placed = np.quantile(rest, shares)
    if len(_distinct(placed)) < min(wanted, 3):  # ties have merged the quantiles, so try twice as many
        placed = np.quantile(rest, np.linspace(outer, 1 - outer, 2 * wanted))
    if 5 <= len(rest) < SMALL_SAMPLE:
        last = wanted - 1
        placed[0], placed[last] = placed[0] if low else rest[4], placed[last] if high else rest[-5]
    knots = _distinct(np.append(placed, beside))
    if len(knots) < 3:
        raise NotEstimable("the values are too heavily tied to place three distinct knots")
    return knots


def spline_basis(x: Floats, knots: Floats) -> Floats:
    """x, then a non-linear column for each knot but the last two. Linear beyond the outer knots."""
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    inner, penultimate, last = knots[:-2], knots[-2], knots[-1]
    tails = (cubes[:, [-1]] * (penultimate - inner) - cubes[:, [-2]] * (last - inner)) / (last - penultimate)
    return np.column_stack([x, (cubes[:, :-2] + tails) / (last - knots[0]) ** 2])


def _distinct(knots: Floats) -> Floats:
    """In order, without those that repeat the one before but for round-off."""
    ordered = np.sort(knots)
    return ordered[np.append(True, np.diff(ordered) > 1e-12 * np.ptp(ordered))]
