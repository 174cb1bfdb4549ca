"""SAFER's speed beside a plain R loop with coxph, and its memory: python -m benchmarks.safer"""

import json
import subprocess
import sys
import tempfile
import time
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


def print_memory() -> None:
    if sys.platform == "win32":
        print("\nPeak memory is not measured on Windows.")
        return
    import resource

    print("\n| Trials of 10 patients | Peak memory of the process ÷ that after the first row |\n|--:|--:|")
    peaks = []
    for n_sim in (1_000, 100_000, 1_000_000):
        simulate_safer(n_sim=n_sim, seed=1, workers=1, n_patients=10, n_interim=5)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
        print(f"| {n_sim} | {peaks[-1] / peaks[0]:.3f} |")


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
    print_memory()


if __name__ == "__main__":
    main()
