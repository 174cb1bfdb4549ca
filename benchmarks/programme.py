"""CPU time and memory for the cases of drugdevelopR's validation report, and the gain from several cores.

The peer evaluates the same model one design at a time by nested adaptive quadrature, as drugdevelopR does. It
is timed on three designs of case 01.01 and scaled to that case's grid.
"""

import math
import os
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from typing import Any

from scipy.integrate import dblquad

from design import DesignWarning, optimal_bias, optimal_tte
from sap.qualification.programme import SETTINGS, Case, cases, compare, is_reproducible

REPORTED_HOURS = {"01": 1.43, "02": 8.29, "03": 11.5, "04": 7.89, "05": 64.4}  # elapsed, with 12 workers


def timed(work: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> float:
    start = clock()
    work()
    return clock() - start


def verified(case: Case, as_published: bool) -> None:
    if not all(comparison.agrees for comparison in compare(case, as_published=as_published)):
        raise AssertionError(f"case {case['id']} disagrees with its reference")


def peer(arguments: dict[str, Any], d2: int, threshold: float) -> list[float]:
    """pgo, the average events of phase III, and the probability of an effect beyond each step."""
    standard = NormalDist()
    z_alpha = -standard.inv_cdf(arguments["alpha"])
    z_sum = z_alpha - standard.inv_cdf(arguments["beta"])
    first, second = (
        NormalDist(-math.log(arguments[f"hr{k}"]), 2 / arguments[f"id{k}"] ** 0.5) for k in (1, 2)
    )
    noise, w = NormalDist(0, 2 / d2**0.5), arguments["w"]

    def mean(kernel: Callable[[float, float], float]) -> float:
        def integrand(y: float, x: float) -> float:
            return kernel(x, y) * noise.pdf(y - x) * (w * first.pdf(x) + (1 - w) * second.pdf(x))

        return dblquad(integrand, -1, 1.5, -math.log(threshold), 4, epsabs=1e-6, epsrel=1e-6)[0]

    def beyond(step: float, x: float, y: float) -> float:
        return standard.cdf((x + math.log(step)) * z_sum / y - z_alpha)

    steps = [partial(beyond, arguments[name]) for name in ("steps1", "stepm1", "stepl1")]
    return [mean(lambda x, y: 1), mean(lambda x, y: (2 * z_sum / y) ** 2), *map(mean, steps)]


def suite() -> None:
    print("| Setting | Cases | CPU s | Slowest case, s | As published, CPU s | The report, hours |")
    print("|---|---:|---:|---:|---:|---:|")
    correct = {case["id"]: timed(partial(verified, case, False)) for case in cases()}
    published = {
        case["id"]: timed(partial(verified, case, True)) for case in cases() if is_reproducible(case)
    }
    for prefix, name in (SETTINGS | {"": "all"}).items():
        ours, imitated = (
            [s for case, s in mode.items() if case.startswith(prefix)] for mode in (correct, published)
        )
        hours = REPORTED_HOURS.get(prefix, sum(REPORTED_HOURS.values()))
        seconds = " | ".join(f"{value:.2f}" for value in (sum(ours), max(ours), sum(imitated)))
        print(f"| {name} | {len(ours)} | {seconds} | {hours:.3g} |")


def against_peer(arguments: dict[str, Any]) -> str:
    surface = optimal_tte(**arguments).surface()
    sample = surface.iloc[[len(surface) // 4, len(surface) // 2, 3 * len(surface) // 4]].to_dict("records")
    start, gap = time.process_time(), 0.0
    for design in sample:
        gap = max(gap, abs(peer(arguments, design["d2"], design["HRgo"])[2] - design["sProg"]))
    scaled = (time.process_time() - start) * len(surface) / len(sample)
    ours = timed(lambda: optimal_tte(**arguments))
    return f"{scaled / ours:,.0f}× ({scaled:.0f} s against {ours:.3f} s; sProg within {gap:.0e})"


def peak_memory() -> float:
    """Megabytes allocated at once while the cases run, beyond the interpreter and its libraries."""
    tracemalloc.start()
    for case in cases():
        verified(case, as_published=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    warnings.simplefilter("ignore", DesignWarning)
    suite()
    arguments = {case["id"]: case["args"] for case in cases()}
    large = arguments["02.02"] | {"d2max": 1000, "stepd2": 1, "stephrgo": 0.004, "steplambda": 0.01}
    cores = os.cpu_count() or 1
    one, several = (timed(partial(optimal_bias, **large, num_cl=n), time.perf_counter) for n in (1, cores))
    print("\n| Measure | Result |\n|---|---:|")
    print(f"| Faster than adaptive quadrature, case 01.01 | {against_peer(arguments['01.01'])} |")
    print(f"| Peak allocation over all cases | {peak_memory():.0f} MB |")
    print(f"| 2.6 million designs, elapsed with 1 and {cores} cores | {one:.1f} s and {several:.1f} s |")


if __name__ == "__main__":
    main()
