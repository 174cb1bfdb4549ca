"""Writes the reference of a plan's keys from the grammar itself: `python -m sap.plan.reference FILE`."""

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sap.plan.model import Plan

_OPENING = """\
# Plan reference

Every key of a plan; [Writing a plan](plan.md) explains how they work together. A list of one item may be
written without its brackets. `make reference` writes this page from the grammar.
"""
_WORDS = {str: "text", float: "number", int: "whole number", bool: "true or false", date: "date", Any: "any"}


def reference() -> str:
    models: list[type[BaseModel]] = [Plan]
    lines = [_OPENING]
    for model in models:  # grows as the keys name further sections
        summary = " ".join((model.__doc__ or "").split())
        lines += [f"## {model.__name__}\n", *([f"{summary}\n"] if summary else [])]
        lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *_rows(model, models), ""]
    return "\n".join(lines)


def _rows(model: type[BaseModel], models: list[type[BaseModel]]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        meaning = " ".join((field.description or "").split())
        cells = [f"`{field.alias or name}`", _kind(field.annotation, models), _default(field), meaning]
        yield f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"


def _kind(annotation: Any, models: list[type[BaseModel]]) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kind(arguments[0], models)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is dict:
        return f"names, each with {_kind(arguments[1], models)}"
    if origin in (tuple, list):
        return f"list of {_kind(arguments[0], models)}"
    if arguments:
        return " or ".join(_kind(option, models) for option in arguments if option is not type(None))
    if annotation in _WORDS:
        return _WORDS[annotation]
    if annotation not in models:
        models.append(annotation)
    return f"[{annotation.__name__}](#{annotation.__name__.lower()})"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if isinstance(default, bool | int | float):
        return f"`{str(default).lower()}`"
    if not default or isinstance(default, BaseModel):
        return ""
    return f"`{', '.join(map(str, default)) if isinstance(default, tuple) else default}`"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
