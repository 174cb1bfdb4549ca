"""SAFER's speed beside a plain R loop with coxph, and its memory: python -m benchmarks.safer"""

import json
import subprocess
import tempfile
import time
import tracemalloc
from dataclasses import asdict
from pathlib import Path
from typing import Any

from design.safer import simulate_safer
from design.safer.simulation import settings_from

R_TRIALS, OUR_TRIALS = 200, 20_000
CASES: dict[str, dict[str, Any]] = {
    "Exponential weight": {},
    "Exponential weight, association 0.05": {"association": 0.05},
    "Cox weight": {"weight_model": "cox"},
    "Cox weight, association 0.05": {"weight_model": "cox", "association": 0.05},
}


def r_loop(n_sim: int, seed: int, **given: Any) -> dict[str, Any]:
    """R's `cpu_seconds`, and its `mean` and `mc_se` of each measure."""
    settings = settings_from(given)
    request = asdict(settings) | {"update_months": settings.update_months, "n_sim": n_sim, "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "settings.json")
        file.write_text(json.dumps(request), encoding="utf-8")
        command = ["Rscript", str(Path(__file__).with_name("safer_loop.R")), str(file)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def peak_kilobytes(n_sim: int) -> float:
    tracemalloc.start()
    simulate_safer(n_sim=n_sim, seed=1, workers=1, n_patients=60, n_interim=30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000


def main() -> None:
    simulate_safer(n_sim=1)  # loads or compiles the kernel
    print("| 888 patients, CPU time | R, ms a trial | Ours, ms a trial | Ratio | Share: R | Share: ours |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, given in CASES.items():
        peer = r_loop(R_TRIALS, 1, **given)
        start = time.process_time()
        result = simulate_safer(n_sim=OUR_TRIALS, seed=1, workers=1, **given)
        ours = 1000 * (time.process_time() - start) / OUR_TRIALS
        theirs = 1000 * peer["cpu_seconds"] / R_TRIALS
        shares = f"{peer['mean']['share_experimental']:.3f} | {result.share_experimental:.3f}"
        print(f"| {name} | {theirs:.1f} | {ours:.3f} | {theirs / ours:.0f} | {shares} |")
    print("\n| Trials of 60 patients | Peak memory allocated, kB |\n|--:|--:|")
    for n_sim in (1_000, 10_000, 100_000):
        print(f"| {n_sim} | {peak_kilobytes(n_sim):.0f} |")


if __name__ == "__main__":
    main()
