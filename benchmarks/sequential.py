"""CPU time of group-sequential bounds, beside a solution by SciPy's multivariate normal integral.

That integral is good to about 1e-5 in probability, which limits the agreement in Z.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.stats import multivariate_normal, norm

from design import sequential_bounds

ALPHA = 0.025


def peer_bounds(times: list[float]) -> list[float]:
    """O'Brien-Fleming efficacy bounds only: the peer solves for no drift and no crossing probabilities."""
    spent = 2 * norm.sf(norm.isf(ALPHA / 2) / np.sqrt(times))
    correlation = np.sqrt(np.minimum.outer(times, times) / np.maximum.outer(times, times))
    bounds = [norm.isf(spent[0])]

    def excess(bound: float, looks: int) -> float:
        joint = multivariate_normal(cov=correlation[:looks, :looks], seed=1)
        return 1 - joint.cdf([*bounds, bound]) - spent[looks - 1]

    for looks in range(2, len(times) + 1):
        bounds.append(brentq(excess, 1, 6, args=(looks,), xtol=1e-4))
    return bounds


def timed(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """Mean CPU milliseconds, and the result."""
    start = time.process_time()
    for _ in range(repeats):
        result = work()
    return 1000 * (time.process_time() - start) / repeats, result


def main() -> None:
    print("| Looks | Efficacy only, ms | With binding futility, ms | SciPy, ms | SciPy / ours | Gap in Z |")
    print("|---:|---:|---:|---:|---:|---:|")
    for looks in (3, 5):
        times = [look / looks for look in range(1, looks + 1)]
        ours = partial(
            sequential_bounds,
            information_fractions=times,
            alpha=ALPHA,
            power=0.9,
            efficacy_spending="obrien_fleming",
        )
        plain, found = timed(ours, 20)
        binding, _ = timed(partial(ours, futility_spending="obrien_fleming", binding_futility=True), 20)
        peer, expected = timed(partial(peer_bounds, times), 1)
        gap = np.abs(np.subtract(found.efficacy_z, expected)).max()
        print(f"| {looks} | {plain:.1f} | {binding:.1f} | {peer:.0f} | {peer / plain:.0f}× | {gap:.0e} |")


if __name__ == "__main__":
    main()
