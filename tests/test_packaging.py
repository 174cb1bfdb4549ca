"""What an installation from a wheel depends on, which an editable one would not show."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import sap
from sap.cli import main

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SOURCES = [
    path for top in ("sap", "design", "data_schema", "templates") for path in (ROOT / top).rglob("*.py")
]


def normalised(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def test_every_package_is_listed():
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in SOURCES}
    installed = {re.sub("^templates", "sap.templates", name) for name in found}
    assert installed <= set(PROJECT["tool"]["setuptools"]["packages"])


def test_every_import_is_a_declared_dependency():
    project = PROJECT["project"]
    declared = set(map(normalised, project["dependencies"] + project["optional-dependencies"]["cluster"]))
    declared |= {"distributed", "pydantic-core"}  # parts of dask[distributed] and pydantic
    imported = set()
    for node in (node for path in SOURCES for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import):
            imported |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    foreign = imported - sys.stdlib_module_names - {"sap", "design", "data_schema"}
    assert [name for name in foreign if not declared & set(map(normalised, providers[name]))] == []


def test_every_command_is_one_public_call():
    calls = {"design": "run_design", "schema": "plan_schema"}
    assert all(callable(getattr(sap, calls.get(name, name))) for name in main.commands)
    assert all(getattr(sap, name) for name in sap.__all__)
