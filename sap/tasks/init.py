"""A folder to start from: a starter study, or a plan drafted from the user's own data."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module, resources
from pathlib import Path
from typing import Any

from data_schema.problems import InputError, Problem, suggestion
from sap.output.errors import OutputError, OutputRefused

STUDIES = "sap.templates.studies"
PLAN = "plan.yaml"


def study_names() -> list[str]:
    return sorted(folder.name for folder in resources.files(STUDIES).iterdir() if (folder / PLAN).is_file())


@dataclass(frozen=True)
class Started:
    """The plan that was written and, for a draft, what its author should know."""

    plan: Path
    assumptions: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()  # what must be filled in before the plan runs
    notes: tuple[str, ...] = ()


def init(
    source: str | Path,
    folder: str | Path,
    *,
    from_data: bool = False,
    patients: int | None = None,
    hazard_ratio: float | None = None,
    seed: int | None = None,
    redcap: bool = False,
) -> Started:
    """Writes the starter study named `source` into the folder. Never replaces a file.

    With `from_data`, `source` is the path of a data file, a REDCap export or dictionary, or a folder of
    ADaM data sets: it is copied, and a plan is drafted for it. The other options are for simulated studies.
    """
    given = {"patients": patients, "hazard_ratio": hazard_ratio, "seed": seed, "redcap": redcap or None}
    options = {name: value for name, value in given.items() if value is not None}
    folder = Path(folder)
    if not from_data:
        _write_new(folder, _study_files(str(source), options))
        return Started(folder / PLAN)
    from sap.drafting.sources import draft_plan

    _refuse_options(options, "a draft")
    draft = draft_plan(Path(source))
    # Data that are in the folder already stay as they are.
    copies = {file.name: file for file in draft.files if (folder / file.name).resolve() != file.resolve()}
    _write_new(folder, {**copies, PLAN: draft.text().encode("utf-8")})
    return Started(folder / PLAN, tuple(draft.assumptions), tuple(draft.gaps), tuple(draft.notes))


def _refuse_options(options: Mapping[str, Any], what: str) -> None:
    if options:
        names = " or ".join(options).replace("_", " ")
        raise InputError(
            [Problem(f"{what} is not simulated, so it has no option for {names}", "Leave that out.")]
        )


def _study_files(study: str, options: Mapping[str, Any]) -> dict[str, bytes]:
    """A study's own files and, if it is a package, those that its `generate` returns."""
    if study not in study_names():
        raise InputError([Problem(f"there is no starter study {study!r}", suggestion(study, study_names()))])
    home = resources.files(STUDIES) / study
    files = {
        file.name: file.read_bytes()
        for file in home.iterdir()
        if file.is_file() and not file.name.endswith(".py")
    }
    if (home / "__init__.py").is_file():
        generated = import_module(f"{STUDIES}.{study}").generate(**options)
        files |= {name: text.encode("utf-8") for name, text in generated.items()}
    else:
        _refuse_options(options, f"the study {study}")
    return files


def _write_new(folder: Path, files: Mapping[str, bytes | Path]) -> None:
    """Writes all of the files, or none. A path stands for a copy of that file."""
    if taken := sorted(name for name in files if (folder / name).exists() or (folder / name).is_symlink()):
        raise OutputRefused(
            f"{folder} already has {', '.join(taken)}. Nothing was written; choose a new folder."
        )
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with (folder / name).open("xb") as target:
                written.append(folder / name)
                if isinstance(content, bytes):
                    target.write(content)
                else:
                    with content.open("rb") as original:
                        shutil.copyfileobj(original, target)
    except BaseException as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        if isinstance(error, OSError):
            raise OutputError(f"{folder} could not be written: {error.strerror or error}.") from None
        raise
