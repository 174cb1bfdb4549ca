"""Running the program, in a folder that holds the analysis data sets and nothing else."""

import os
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sap.results import Results, read_results
from sap.second_opinion.program import R_RESULTS, SCRIPT, Program
from sap.second_opinion.syntax import literal

LOG = "r-log.txt"

_LACKING = "Packages to install:"  # as the program's first lines say it


@dataclass(frozen=True)
class Attempt:
    """R's results, or else the obstacle."""

    results: Results | None
    files: Mapping[str, bytes]
    obstacle: str = ""

    @property
    def software(self) -> str:
        """The versions of R and its packages, as the program printed them."""
        lines = self.files.get(LOG, b"").decode().splitlines()
        return next((line for line in lines if line.startswith("Software: ")), "")


def run_program(program: Program, data_sets: Mapping[str, bytes]) -> Attempt:
    rscript = shutil.which("Rscript")
    if rscript is None:
        packages = f", then in R run {_install(program.packages)}" if program.packages else ""
        return Attempt(
            None, {}, f"Rscript was not found. Install R 4.0 or later and put it on the PATH{packages}."
        )
    with TemporaryDirectory(prefix="sap-verify-") as name:
        folder = Path(name)
        for path, content in {SCRIPT: program.script.encode(), **data_sets}.items():
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_bytes(content)
        try:
            # A profile could change options such as the contrasts. Environment files may name the libraries.
            done = subprocess.run(
                [rscript, "--no-init-file", "--no-site-file", SCRIPT],
                cwd=folder,
                env=os.environ | {"R_ENABLE_JIT": "0"},  # compiling costs this code more than it saves
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                check=False,
            )
        except OSError as error:
            return Attempt(None, {}, f"{rscript} could not be started ({error.strerror}). Install R again.")
        log, answer = done.stdout.decode(errors="replace"), folder / R_RESULTS
        if done.returncode or not answer.exists():
            return Attempt(None, {LOG: log.encode()}, _obstacle(log))
        return Attempt(read_results(answer), {LOG: log.encode(), R_RESULTS: answer.read_bytes()})


def _install(packages: list[str]) -> str:
    return f"install.packages({literal(packages)})"


def _obstacle(log: str) -> str:
    if _LACKING in log:
        packages = log.partition(_LACKING)[2].splitlines()[0].split()
        return f"R lacks {', '.join(packages)}. In R, run {_install(packages)}."
    last_words = " ".join(log[max(log.rfind("Error"), 0) :].split())[:300]
    return f"R stopped before the end, and {LOG} has all that it said: {last_words or 'nothing'}"
