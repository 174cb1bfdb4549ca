"""A plan file to a checked plan, or to all of its problems at once."""

import copy
import difflib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from data_schema.problems import InputError, Problem
from sap.plan.base import sections
from sap.plan.checker import Checker, Finding
from sap.plan.model import Plan
from sap.plan.tables import SUBJECTS
from sap.plan.type_errors import explain
from sap.plan.yaml_file import KeyPath, YamlFile, dotted, read_yaml


@dataclass(frozen=True)
class PlanFile:
    plan: Plan
    source: YamlFile
    warnings: tuple[Problem, ...] = ()


def load_plan(path: str | Path) -> PlanFile:
    """Raises InputError with every problem of the plan itself. No data are read."""
    source = read_yaml(Path(path))
    plan, faults = _validate(source.content)
    warnings: list[Finding] = []
    if plan is not None:
        checker = _check(plan)
        # What was set aside to get this far must not be reported a second time, as missing.
        mended = [fault.path for fault in faults]
        faults += [fault for fault in checker.faults if not any(_follows(fault, path) for path in mended)]
        warnings = checker.warnings
    if plan is None or faults:
        raise InputError(_problems(source, faults))
    return PlanFile(plan, source, _problems(source, warnings))


def plan_schema() -> dict[str, Any]:
    """The JSON Schema of a plan, for editors."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Plan.model_json_schema()}


def _follows(fault: Finding, mended: KeyPath) -> bool:
    key = dotted(mended).rpartition(".")[2]
    beside = fault.path[:-1] == mended[:-1] and fault.problem.startswith(("is missing", "must"))
    return beside or fault.path == mended[:-1] or f"no {key}" in fault.problem or f".{key}." in fault.remedy


def _problems(source: YamlFile, findings: list[Finding]) -> tuple[Problem, ...]:
    problems = (
        source.problem(f.path, f"{dotted(f.path) or 'the plan'} {f.problem}", f.remedy) for f in findings
    )
    return tuple(sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0))


def _check(plan: Plan) -> Checker:
    checker = Checker(plan)
    if SUBJECTS not in plan.tables:
        checker.fail(
            "tables", "has no table named subjects", "Give that name to the one with a row for each subject."
        )
        return checker
    for path, section in sections(plan):
        here = replace(checker, path=path)
        section.check(here)
        for name, field in type(section).model_fields.items():
            if name in section.model_fields_set and getattr(section, name) is None:
                remedy = "Give it one ({} for a section's defaults), or remove it."
                here.warn(field.alias or name, "has no value, so it does nothing", remedy)
    return checker


def _validate(content: dict[str, Any]) -> tuple[Plan | None, list[Finding]]:
    """The plan and its faults. With faults, it is the plan as it would be with them mended or set aside."""
    try:
        return Plan.model_validate(content), []
    except ValidationError as failure:
        errors = [(error["type"], *explain(error, Plan)) for error in failure.errors()]
    mended = copy.deepcopy(content)
    renamed = {
        _mend(mended, finding.path, keys if kind == "extra_forbidden" else [])
        for kind, finding, keys in errors
    }
    # A misspelt key is one fault, not also a missing key; a bad item does not also make its list empty.
    inner = {finding.path[:-1] for _, finding, _ in errors}
    faults = [
        finding
        for kind, finding, _ in errors
        if not (kind == "missing" and finding.path in renamed)
        and not (kind == "too_short" and finding.path in inner)
    ]
    try:
        # Without a top-level entry or a whole definition, every use of it would be a false fault.
        return (Plan.model_validate(mended) if _same_names(content, mended) else None), faults
    except ValidationError:
        return None, faults


def _same_names(before: dict[str, Any], after: dict[str, Any]) -> bool:
    return all(
        isinstance(before[key], dict) and len(after.get(key, ())) == len(before[key])
        for key in before.keys() & {"tables", "variables", "visits", "populations", "events", "endpoints"}
    )


def _mend(content: Any, path: KeyPath, keys: list[str]) -> KeyPath | None:
    """Renames the key at `path` to the nearest of `keys` and returns its new path, or else removes it."""
    while path and isinstance(path[-1], int):
        path = path[:-1]
    try:
        for part in path[:-1]:
            content = content[part]
        value = content.pop(path[-1])
    except (KeyError, IndexError, TypeError, AttributeError):
        return None
    for nearest in difflib.get_close_matches(
        str(path[-1]).lower(), [key for key in keys if key not in content], 1
    ):
        content[nearest] = value
        return (*path[:-1], nearest)
    return None
