"""Bootstrap validation and calibration beside R's rms: python -m benchmarks.bootstrap"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from design.runner import run_chunks
from sap.stats.bootstrap import CoxBootstrap, Validation

RESAMPLES, HORIZON_DAYS, GROUPS = 500, 1826, 5
RMS = f"""
suppressMessages(library(rms)); set.seed(1)
d <- as.matrix(read.csv("trial.csv", header = FALSE)); x <- d[, -(1:2)]
fit <- cph(Surv(d[, 1], d[, 2]) ~ x, x = TRUE, y = TRUE, surv = TRUE, time.inc = {HORIZON_DAYS})
used <- system.time({{
  indices <- validate(fit, B = {RESAMPLES})[, "index.corrected"]
  calibrate(fit, cmethod = "KM", u = {HORIZON_DAYS}, m = nrow(d) / {GROUPS}, B = {RESAMPLES})
}})
cat(used[[1]] + used[[2]], 0.5 + indices[["Dxy"]] / 2, indices[["Slope"]], file = "result.txt")
"""


def synthetic_trial(patients: int, events: int) -> tuple[NDArray, NDArray, NDArray]:
    """Days, events and 13 covariates, with 5 to 10 years of follow-up."""
    rng = np.random.default_rng(1)
    x = np.column_stack([rng.normal(size=(patients, 5)), rng.random((patients, 8)) < 0.35])
    onset = rng.exponential(size=patients) / np.exp(x @ np.linspace(-0.3, 0.4, 13))
    follow_up = rng.uniform(1826, 3652, patients)
    onset /= np.sort(onset / follow_up)[events - 1 : events + 1].mean()
    return np.ceil(np.minimum(onset, follow_up)), onset < follow_up, x


def ours(days: NDArray, event: NDArray, x: NDArray) -> tuple[float, Validation]:
    start = time.process_time()
    bootstrap = CoxBootstrap(days, event, x, horizon=HORIZON_DAYS, groups=GROUPS)
    result = bootstrap.combine(run_chunks(bootstrap.chunk, RESAMPLES, seed=1, chunk_size=50, workers=1))
    return time.process_time() - start, result


def rms(days: NDArray, event: NDArray, x: NDArray) -> list[float]:
    """CPU seconds, corrected C-index and corrected slope."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "trial.csv"), np.column_stack([days, event, x]), delimiter=",")
        Path(folder, "peer.R").write_text(RMS, encoding="utf-8")
        subprocess.run(["Rscript", "peer.R"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return [float(word) for word in Path(folder, "result.txt").read_text(encoding="utf-8").split()]


def main() -> None:
    print(
        "| Patients | Events | rms, CPU s | Ours, CPU s | Ratio "
        "| C: rms, ours | Slope: rms, ours | Ten times the patients |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for events in (140, 600):
        trial = synthetic_trial(2100, events)
        seconds, result = ours(*trial)
        peer, c_index, slope = rms(*trial)
        larger, _ = ours(*synthetic_trial(21_000, 10 * events))
        print(
            f"| 2100 | {events} | {peer:.1f} | {seconds:.2f} | {peer / seconds:.1f} "
            f"| {c_index:.3f}, {result.c_index.corrected:.3f} | {slope:.3f}, {result.slope.corrected:.3f} "
            f"| {larger / seconds:.1f} times as long |"
        )


if __name__ == "__main__":
    main()
