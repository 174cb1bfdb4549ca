"""An output folder, read back."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from data_schema import InputError, Problem
from sap.output.csv_file import unguarded
from sap.output.manifest import DERIVED, FORMAT, MANIFEST, PLAN_COPY, read_manifest, sha256
from sap.plan.yaml_file import read_yaml
from sap.results import Results, read_results


@dataclass(frozen=True)
class RunFolder:
    path: Path
    manifest: dict[str, Any]
    results: Results

    def plan(self) -> dict[str, Any] | None:
        """The plan as plain data, if the folder holds its copy."""
        return read_yaml(self.path / PLAN_COPY).content if (self.path / PLAN_COPY).is_file() else None

    def datasets(self) -> dict[str, Path]:
        return {path.stem: path for path in sorted((self.path / DERIVED).glob("*.csv"))}

    def edited(self) -> list[str]:
        """The files that are no longer as they were written."""
        present = {
            path.relative_to(self.path).as_posix(): path for path in self.path.rglob("*") if path.is_file()
        }
        return [
            name
            for name, digest in self.manifest["outputs"].items()
            if name not in present or sha256(present[name].read_bytes()) != digest
        ]


def open_run(path: Path) -> RunFolder:
    def refuse(problem: str, remedy: str, file: Path = path) -> NoReturn:
        raise InputError([Problem(problem, remedy, str(file))])

    manifest = read_manifest(path)
    if manifest is None:
        refuse(f"has no {MANIFEST} written by sap-runner", "Name the --out folder of a run.")
    if manifest.get("format") != FORMAT:
        refuse(
            f"has format {manifest.get('format')}, but this version reads format {FORMAT}",
            "Upgrade sap-runner.",
        )
    if "plan" not in manifest or "results.csv" not in manifest["outputs"]:
        refuse(
            "is not the output of a plan", "Name the folder of a run, or an interim's open or closed folder."
        )
    try:
        return RunFolder(path, manifest, read_results(path / "results.csv"))
    except (OSError, ValueError) as error:
        refuse(f"cannot be read ({error})", "Restore it, or run the plan again.", path / "results.csv")


def read_dataset(path: Path) -> pd.DataFrame:
    """Every value as the text that was written."""
    try:
        frame = pd.read_csv(io.BytesIO(path.read_bytes()), dtype=str, keep_default_na=False)
        frame["subject"]
    except (OSError, ValueError, KeyError) as error:
        raise InputError([Problem(f"cannot be read ({error})", "Run the plan again.", str(path))]) from None
    return frame.rename(columns=unguarded).map(unguarded)
