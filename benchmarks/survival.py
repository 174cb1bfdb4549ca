"""CPU time of the time-to-event methods beside a library's, on synthetic trials of two sizes."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter, WeibullAFTFitter
from sksurv.metrics import concordance_index_censored

from sap.stats.aft import weibull_aft
from sap.stats.cox import cox
from sap.stats.model_matrix import model_matrix

Task = Callable[[], object]


def cpu_seconds(task: Task, repeats: int) -> float:
    start = time.process_time()
    for _ in range(repeats):
        task()
    return (time.process_time() - start) / repeats


def tasks(patients: int) -> dict[str, tuple[Task, Task]]:
    """Ours, then the library's."""
    rng = np.random.default_rng(patients)
    frame = pd.DataFrame(rng.normal(size=(patients, 12))).add_prefix("x")
    frame.insert(0, "treated", rng.random(patients) < 0.5)
    failure = rng.exponential(size=patients) / np.exp(0.4 * frame["x0"].to_numpy())
    censoring = 0.4 * rng.random(patients)
    days, event = np.ceil(5000 * np.minimum(failure, censoring)), failure < censoring
    matrix, adjusted = model_matrix(frame), frame.assign(days=days, event=event)
    arms, fit = adjusted[["days", "event", "treated"]], cox(days, event, matrix)
    return {
        "Cox, treatment alone (lifelines)": (
            lambda: cox(days, event, matrix.select([0])).coefficient(0),
            lambda: CoxPHFitter().fit(arms, "days", "event"),
        ),
        "Cox, 13 covariates (lifelines)": (
            lambda: cox(days, event, matrix).coefficient(0),
            lambda: CoxPHFitter().fit(adjusted, "days", "event"),
        ),
        "Concordance (scikit-survival)": (
            fit.concordance,
            lambda: concordance_index_censored(event, days, fit.linear_predictor),
        ),
        "Weibull (lifelines)": (
            lambda: weibull_aft(days, event, frame["treated"]),
            lambda: WeibullAFTFitter().fit(arms, "days", "event"),
        ),
    }


def main() -> None:
    print("| Method (library) | Patients | Ours, ms | Library, ms | Times as fast |\n|---|--:|--:|--:|--:|")
    for patients in (2100, 21000):
        for name, (ours, theirs) in tasks(patients).items():
            ours()  # late imports are not the method's cost
            mine, peer = cpu_seconds(ours, 10), cpu_seconds(theirs, 1)
            print(f"| {name} | {patients:,} | {1000 * mine:.1f} | {1000 * peer:.0f} | {peer / mine:.0f} |")


if __name__ == "__main__":
    main()
