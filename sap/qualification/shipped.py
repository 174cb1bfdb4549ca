"""The reference cases that ship with the package. cases/README.md gives the origin of each file."""

import json
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any


def case_file(name: str) -> Traversable:
    return files("sap.qualification") / "cases" / name


def load_cases(name: str) -> Any:
    """The contents of cases/NAME.json."""
    return json.loads(case_file(f"{name}.json").read_text(encoding="utf-8"))
