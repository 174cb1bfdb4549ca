"""manifest.json: what an output folder holds and what it was made from."""

import hashlib
import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

MANIFEST = "manifest.json"
DERIVED = "derived"  # the folder of analysis data sets
PLAN_COPY = "plan.yaml"
FORMAT = 1
GENERATOR = "sap-runner"

_PACKAGES = (
    GENERATOR,
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pandera",
    "pyreadstat",
    "scipy",
    "statsmodels",
)


def derived_name(dataset: str) -> str:
    """Where an analysis data set lies in an output folder, less the ending. Its name may be any text."""
    return f"{DERIVED}/{quote(dataset, safe='')}"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def versions() -> dict[str, str]:
    """Python and the packages that a number or a figure can depend on."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def with_manifest(files: Mapping[str, bytes], kind: str, facts: Mapping[str, Any]) -> dict[str, bytes]:
    """The files and their manifest. `kind` is the command that made them; `facts` must be JSON-ready."""
    manifest = {
        "format": FORMAT,
        "generator": GENERATOR,
        "kind": kind,
        **facts,
        "versions": versions(),
        "outputs": {name: sha256(files[name]) for name in sorted(files)},
    }
    return {**files, MANIFEST: (json.dumps(manifest, indent=2, ensure_ascii=False) + "\n").encode()}


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The folder's manifest, or None if it has none of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return None
    ours = isinstance(manifest, dict) and manifest.get("generator") == GENERATOR
    return manifest if ours and isinstance(manifest.get("outputs"), dict) else None
