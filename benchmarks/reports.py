"""Wall time and peak memory of whole commands, each in a fresh process, beside a peer where there is one."""

import math
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SAP = shutil.which("sap", path=sysconfig.get_path("scripts")) or "sap"
PEER_SCRIPT = Path(__file__).with_name("colon.R")


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float = math.nan  # Windows gives neither of these
    megabytes: float = math.nan


def measure(*command: str | Path, repeats: int = 1) -> Cost:
    """The quickest of the repeats. CPU time includes workers; memory is that of the largest process."""
    return min((_once(command) for _ in range(repeats)), key=lambda cost: cost.seconds)


def _once(command: tuple[str | Path, ...]) -> Cost:
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        if sys.platform == "win32":
            process.wait()
            cost = Cost(time.perf_counter() - start)
        else:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            cost = Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{log.read()}")
    return cost


def run_study(study: str, folder: Path, *options: str, repeats: int = 1) -> Cost:
    # In a process of its own, because a child's peak memory starts from its parent's.
    measure(SAP, "init", study, folder, *options)
    return measure(SAP, "run", folder / "plan.yaml", "--out", folder / "out", repeats=repeats)


def show(name: str, cost: Cost, target: str, beside: tuple[str, Cost] | None = None) -> None:
    peer = "| |"
    if beside:
        peer = f"{beside[0]} | {beside[1].seconds:.2f} | {cost.seconds / beside[1].seconds:.1f}"
    figures = f"{cost.seconds:.2f} | {cost.cpu_seconds:.2f} | {cost.megabytes:.0f}"
    print(f"| {name} | {figures} | {target} | {peer} |", flush=True)


def main() -> None:
    print("| Command | Wall, s | CPU, s | Peak, MB | Target | Beside | Its wall, s | Ratio |")
    print("|---|--:|--:|--:|---|---|--:|--:|")
    python = "Python doing nothing", measure(sys.executable, "-c", "pass", repeats=5)
    show("`sap --help`", measure(SAP, "--help", repeats=5), "0.3 s", python)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        colon, in_r = run_study("colon", folder / "colon", repeats=3), None
        if shutil.which("Rscript"):
            peer = measure("Rscript", PEER_SCRIPT, folder / "colon" / "colon.csv", repeats=3)
            in_r = "R, core statistics without a report", peer
        show("`sap run`, colon", colon, "10 s", in_r)
        planned = run_study("hyport", folder / "planned")
        show("`sap run`, HYPORT, 2,100 patients", planned, "30 s, 1,000 MB")
        large = run_study("hyport", folder / "large", "--patients", "21000")
        show("`sap run`, HYPORT, 21,000 patients", large, "Ratio 12", ("2,100 patients", planned))


if __name__ == "__main__":
    main()
