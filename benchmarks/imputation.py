"""Multiple imputation: speed beside mice, and coverage of its intervals: python -m benchmarks.imputation"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sap.stats.imputation import impute, pool
from sap.stats.model_matrix import model_matrix
from sap.stats.regression import linear

TRIALS, EFFECT = 500, 0.5
MICE = """d <- read.csv("d.csv", stringsAsFactors = TRUE, na.strings = ""); loadNamespace("mice")
used <- system.time(mice::mice(d, m = 2, maxit = 10, printFlag = FALSE))
cat(10 * (used[[1]] + used[[2]]), file = "seconds.txt")"""


def synthetic_covariates(patients: int, incomplete: int) -> pd.DataFrame:
    """15 correlated columns, of which the first `incomplete` lack a tenth of their values."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(patients, 15)) + rng.normal(size=(patients, 1))).add_prefix("x")
    for name, levels in {"x1": "abc", "x3": "ab", "x5": "ab", "x7": "ab", "x9": "ab", "x11": "ab"}.items():
        frame[name] = pd.qcut(frame[name], len(levels), list(levels))
    return frame.mask((rng.random(frame.shape) < 0.1) & (np.arange(15) < incomplete))


def our_seconds(frame: pd.DataFrame) -> float:
    start = time.process_time()
    impute(frame, seed=1)
    return time.process_time() - start


def mice_seconds(frame: pd.DataFrame) -> float:
    """Ten times the time of 2 imputations."""
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "d.csv"), index=False)
        Path(folder, "peer.R").write_text(MICE, encoding="utf-8")
        subprocess.run(["Rscript", "peer.R"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return float(Path(folder, "seconds.txt").read_text(encoding="utf-8"))


def simulated_ancova(seed: int) -> tuple[float, bool]:
    """The pooled effect when outcomes go missing by arm and an auxiliary score, and whether it is covered."""
    rng = np.random.default_rng(seed)
    d = pd.DataFrame({"treated": np.arange(300) < 150, "baseline": rng.normal(size=300)})
    d["early"] = 0.6 * d.baseline + rng.normal(size=300)
    outcome = EFFECT * d.treated + 0.7 * d.early + rng.normal(size=300)
    d["y"] = outcome.mask(rng.random(300) < np.where(d.treated & (d.early < 0), 0.6, 0.2))
    matrix = model_matrix(d[["treated", "baseline"]])
    fits = [linear(each.y, matrix).coefficient(0) for each in impute(d, seed=seed, imputations=10)]
    pooled = pool([fit.value for fit in fits], [fit.se for fit in fits], df=fits[0].df)
    return pooled.value, pooled.lower < EFFECT < pooled.upper


def main() -> None:
    print("| 20 imputations of 2100 × 15 | mice, CPU s | Ours, CPU s | Ratio | Ten times the patients |")
    print("|---|--:|--:|--:|--:|")
    for incomplete in (5, 15):
        frame = synthetic_covariates(2100, incomplete)
        ours, peer = our_seconds(frame), mice_seconds(frame)
        growth = our_seconds(synthetic_covariates(21_000, incomplete)) / ours
        print(f"| {incomplete} incomplete | {peer:.1f} | {ours:.2f} | {peer / ours:.0f} | {growth:.1f} × |")
    mean, coverage = np.mean([simulated_ancova(seed) for seed in range(TRIALS)], axis=0)
    print("\n| Synthetic trials | True effect | Mean estimate | 95% intervals that cover it |")
    print("|--:|--:|--:|--:|")
    print(f"| {TRIALS} | {EFFECT} | {mean:.3f} | {coverage:.1%} |")


if __name__ == "__main__":
    main()
