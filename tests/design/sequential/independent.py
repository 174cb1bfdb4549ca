"""Crossing probabilities by routes that share nothing with the recursion under test."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.stats import norm


def cumulative_spend(family, parameter, total, time):
    if family == "obrien_fleming":
        return 2 * norm.sf(norm.isf(total / 2) / math.sqrt(time))
    if family == "pocock":
        return total * math.log(1 + (math.e - 1) * time)
    if family == "power":
        return total * time**parameter
    return total * (math.expm1(-parameter * time) / math.expm1(-parameter) if parameter else time)


def upper_tail(x):
    return math.erfc(x / math.sqrt(2)) / 2


def integral(function, low, high, steps):
    """Adaptive quadrature that is told where the integrand changes fast: (place, width) pairs."""
    places = [place + reach * width for place, width in steps for reach in (-8, 0, 8)]
    points = [place for place in places if low < place < high]
    return quad(function, low, high, points=points or None, epsabs=0, epsrel=1e-10, limit=300)[0]


def second_look_crossing(times, lower, upper):
    """P(lower < Z1 < upper[0], Z2 ≥ upper[1]) under the null, conditioning backwards on Z2."""
    rho, sd = math.sqrt(times[0] / times[1]), math.sqrt(1 - times[0] / times[1])

    def integrand(z):
        went_on = upper_tail((rho * z - upper[0]) / sd) - upper_tail((rho * z - lower) / sd)
        return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * went_on

    return integral(integrand, upper[1], upper[1] + 12, [(upper[0] / rho, sd)])


def third_look_crossing(times, lower, upper, drift):
    """P(go on at looks 1 and 2, Z3 ≥ upper[2]). Given the second score, the others are independent."""
    t1, t2, t3 = times
    a1, a2 = (max(bound, -40) * math.sqrt(time) for bound, time in zip(lower[:2], times, strict=False))
    b1, b2, b3 = (bound * math.sqrt(time) for bound, time in zip(upper, times, strict=True))
    back, forth = math.sqrt(t1 * (1 - t1 / t2)), math.sqrt(t3 - t2)

    def integrand(score):
        density = math.exp(-((score - drift * t2) ** 2) / (2 * t2)) / math.sqrt(2 * math.pi * t2)
        went_on = upper_tail((score * t1 / t2 - b1) / back) - upper_tail((score * t1 / t2 - a1) / back)
        return density * went_on * upper_tail((b3 - score - drift * (t3 - t2)) / forth)

    steps = [(a1 * t2 / t1, back), (b1 * t2 / t1, back), (b3, forth), (drift * t2, math.sqrt(t2))]
    return integral(integrand, a2, b2, steps)


def simulate(times, lower, upper, drift, trials, start=(0.0, 0.0)):
    """The look (from 0) at which each simulated trial ends, and its Z there."""
    times, (first_time, first_z) = np.array(times), start
    gaps = np.diff(times, prepend=first_time)
    steps = np.random.default_rng(1).normal(drift * gaps, np.sqrt(gaps), (trials, len(times)))
    z = (first_z * math.sqrt(first_time) + steps.cumsum(axis=1)) / np.sqrt(times)
    stopped = (z >= upper) | (z <= (lower or -np.inf))
    stopped[:, -1] = True
    look = stopped.argmax(axis=1)
    return look, z[np.arange(trials), look]


def within_simulation_error(observed, expected, trials):
    expected = np.array(expected)
    return np.all(abs(observed - expected) <= 4 * np.sqrt(expected * (1 - expected) / trials) + 2 / trials)
