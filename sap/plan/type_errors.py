"""pydantic's errors in a statistician's words."""

import re
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, Tag
from pydantic_core import ErrorDetails

from data_schema.problems import suggestion
from sap.plan.checker import Finding
from sap.plan.yaml_file import KeyPath

_EXPECTED = {
    "bool": "true or false",
    "dict": "a mapping (`key: value`)",
    "finite": "a finite number",
    "float": "a number",
    "int": "a whole number",
    "list": "a list",
    "model": "a mapping (`key: value`)",
    "string": "text",
    "tuple": "a list",
}


def explain(error: ErrorDetails, root: type[BaseModel]) -> tuple[Finding, list[str]]:
    """The finding, and the keys that are valid where it stands."""
    path, keys = _follow(root, error["loc"])
    kind, given = error["type"], error["input"]
    shown = repr(str(given)) if isinstance(given, str) else "empty" if given is None else _noun(given)
    if kind == "extra_forbidden":
        problem, remedy = "is not a known key", suggestion(str(path[-1]), keys)
    elif kind == "missing":
        problem, remedy = (
            ("is missing", "Add it.") if isinstance(path[-1], str) else ("is too short", "Complete it.")
        )
    elif path == ("format",):
        problem, remedy = (
            f"is {shown}, but this version reads format 1",
            "Write `format: 1`, or upgrade sap-runner.",
        )
    elif kind in ("literal_error", "union_tag_invalid"):
        context = error["ctx"]
        choices = [
            a or b
            for a, b in re.findall(r"'([^']*)'|(\d+)", context.get("expected") or context["expected_tags"])
        ]
        if "tag" in context:
            path, given, shown = (*path, "type"), context["tag"], repr(context["tag"])
        problem, remedy = (
            f"is {shown}, but must be one of {', '.join(choices)}",
            suggestion(str(given), choices),
        )
        remedy = remedy if remedy.startswith("Did") else ""
    elif kind == "value_error":
        problem, remedy = error["msg"].removeprefix("Value error, "), ""
    elif given is None or (kind in ("too_short", "string_too_short") and not given):
        problem, remedy = "is empty", "Give it a value."
    elif expected := _EXPECTED.get(kind.split("_")[0]):
        comma = expected == "a number" and "," in str(given)
        problem, remedy = (
            f"is {shown}, but must be {expected}",
            "Write decimals with a point." if comma else "",
        )
    else:
        problem, remedy = f"is {shown}, but {re.sub(r'^[A-Za-z]+ should', 'must', error['msg'])}", ""
    return Finding(path, problem, remedy), keys


def _noun(value: Any) -> str:
    return (
        "a mapping"
        if isinstance(value, dict)
        else "a list"
        if isinstance(value, list | tuple)
        else str(value)
    )


def _follow(root: type[BaseModel], location: KeyPath) -> tuple[KeyPath, list[str]]:
    """The location without pydantic's names for the members of a union, and the last model's keys."""
    path: list[str | int] = []
    keys: list[str] = []
    annotation: Any = root
    for part in location:
        options = _options(annotation)
        if len(options) > 1 or part == "[key]":
            annotation = options.get(str(part), Any)
            continue
        (annotation,) = options.values()
        path.append(part)
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
            keys = list(fields)
            annotation = fields[part].annotation if isinstance(part, str) and part in fields else Any
        else:
            arguments = get_args(annotation) or (Any,)
            annotation = arguments[-1] if get_origin(annotation) is dict else arguments[0]
    return tuple(path), keys


def _options(annotation: Any, tag: str = "") -> dict[str, Any]:
    """The types that an annotation allows, None aside, by pydantic's name for each."""
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated:
        return _options(
            arguments[0], next((note.tag for note in arguments[1:] if isinstance(note, Tag)), tag)
        )
    if getattr(get_origin(annotation), "__name__", "") in ("Union", "UnionType"):
        members = (_options(member) for member in arguments if member is not type(None))
        return {name: option for member in members for name, option in member.items()}
    return {tag or getattr(annotation, "__name__", str(annotation)): annotation}
