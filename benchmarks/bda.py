"""One BDA optimisation beside a numerical search at each size: python -m benchmarks.bda"""

import time
from collections.abc import Callable
from typing import Any

from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from design.bda import bda_design

ILLUSTRATIVE: dict[str, Any] = {
    "mean_survival_years": 2,
    "disease_burden": 0.15,
    "prevalence": 12_000,
    "incidence_per_year": 5_000,
    "accrual_per_year": 200,
}


def closed_form() -> tuple[float, int]:
    found = bda_design(**ILLUSTRATIVE)
    return found.expected_harm, found.n_total


def numerical_search() -> tuple[float, int]:
    model = bda_design(**ILLUSTRATIVE, fixed_n_total=2)._model

    def least_harm(n: int) -> float:
        drift = model.drift(n)
        lowest = drift - ndtri(0.9)
        return minimize_scalar(
            lambda critical: sum(model.weighted(model.harm(n, drift, critical))), bounds=(lowest, lowest + 8)
        ).fun

    return min((least_harm(n), 2 * n) for n in range(20, 10_001))


def timed(search: Callable[[], tuple[float, int]], repeats: int) -> tuple[float, float, int]:
    start = time.process_time()
    found = [search() for _ in range(repeats)]
    return 1000 * (time.process_time() - start) / repeats, *found[-1]


def main() -> None:
    rows = {"bda_design": timed(closed_form, 300), "SciPy's bounded search": timed(numerical_search, 1)}
    print("| Sizes 40 to 20000 | CPU ms | Ratio | Expected harm | Patients |\n|---|--:|--:|--:|--:|")
    for name, (cost, harm, size) in rows.items():
        print(f"| {name} | {cost:.1f} | {cost / rows['bda_design'][0]:.0f} | {harm:.2f} | {size} |")


if __name__ == "__main__":
    main()
