"""A folder to start from: a starter study, or a plan drafted from the user's own data."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module, resources
from pathlib import Path
from typing import Any

from data_schema.problems import InputError, Problem, suggestion
from sap.output.errors import OutputError, OutputRefused

STUDIES = "sap.templates.studies"
PLAN = "plan.yaml"


def study_names() -> list[str]:
    return sorted(folder.name for folder in resources.files(STUDIES).iterdir() if (folder / PLAN).is_file())


def init(study: str, folder: str | Path, **options: Any) -> Path:
    """Writes a starter study into the folder, and returns the path of its plan. Never replaces a file.

    A simulated study takes the options `patients`, `hazard_ratio`, `seed` and `redcap`.
    """
    write_new(Path(folder), _study_files(study, options))
    return Path(folder) / PLAN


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
    elif options:
        problem = f"the study {study} is not simulated, so it takes no {' or '.join(options)}"
        raise InputError([Problem(problem.replace("_", " "), "Leave that out.")])
    return files


def write_new(folder: Path, files: Mapping[str, bytes | Path]) -> None:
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
