"""The type of an expression, found from the plan alone, so that a mistake shows before any data are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias

from data_schema.problems import suggestion
from sap.plan.expression import ExpressionError, Node

Kind: TypeAlias = Literal["number", "date", "text", "category", "flag"]


@dataclass(frozen=True)
class Shape:
    kind: Kind
    levels: tuple[str, ...] = ()

    def __str__(self) -> str:
        return describe(self.kind)


NUMBER, DATE, TEXT = Shape("number"), Shape("date"), Shape("text")
FLAG = Shape("flag", ("No", "Yes"))  # in tables and models a condition is a category with these levels

_ARITHMETIC = {
    ("date", "-", "date"): NUMBER,
    ("date", "-", "number"): DATE,
    ("date", "+", "number"): DATE,
    ("number", "+", "date"): DATE,
    **{("number", operator, "number"): NUMBER for operator in "+-*/"},
}


def describe(kind: Kind) -> str:
    return {"flag": "a condition", "text": "text"}.get(kind, f"a {kind}")


def level_for(constant: str | float | bool, levels: Sequence[str]) -> str | None:
    """The level that a constant names; the number 3 names the level written 3."""
    if isinstance(constant, str):
        return constant if constant in levels else None
    written = str(constant).lower() if isinstance(constant, bool) else f"{constant:.15g}"
    return written if written in levels else None


def shape_of(node: Node, lookup: Callable[[str], Shape]) -> Shape:
    """Raises ExpressionError where the operands do not fit."""
    operation = node.operation
    if operation == "name":
        return lookup(str(node.value))
    if operation == "constant":
        return FLAG if isinstance(node.value, bool) else TEXT if isinstance(node.value, str) else NUMBER
    if operation == "date":
        return _date_constant(node)
    shapes = [shape_of(operand, lookup) for operand in node.operands]
    if operation in ("missing", "present", "holds", "abs", "floor", "log", "sqrt") and len(shapes) != 1:
        raise ExpressionError(f"gives {operation}() {len(shapes)} arguments", "It takes one.")
    match operation:
        case "missing" | "present":
            return FLAG
        case "and" | "or" | "not" | "holds":
            return _all(shapes, ("flag",), operation)
        case "abs" | "floor" | "log" | "sqrt":
            return _all(shapes, ("number",), operation)
        case "min" | "max":
            return _all(shapes, ("number", "date"), operation)
        case "<" | "<=" | ">" | ">=":
            _all(shapes, ("number", "date"), operation)
            return FLAG
        case "==" | "!=" | "in":
            for other, shape in zip(node.operands[1:], shapes[1:], strict=True):
                _check_comparable(node.operands[0], shapes[0], other, shape)
            return FLAG
        case "if":
            _all(shapes[:1], ("flag",), operation)
            return _either(node.operands[1:], shapes[1:], operation)
        case "first_of":
            return _either(node.operands, shapes, operation)
    result = _ARITHMETIC.get((shapes[0].kind, operation, shapes[1].kind))
    if result is None:
        raise ExpressionError(
            f"has {shapes[0]} {operation} {shapes[1]}", "Arithmetic needs numbers or dates."
        )
    return result


def _date_constant(node: Node) -> Shape:
    try:
        (text,) = node.operands
        if text.operation == "constant" and 1900 <= date.fromisoformat(str(text.value)).year <= 2200:
            return DATE
    except ValueError:
        pass
    raise ExpressionError("gives date() something other than a date", "Write date('2024-01-31').")


def _all(shapes: Sequence[Shape], kinds: Sequence[Kind], operation: str) -> Shape:
    for shape in shapes:
        if shape.kind not in kinds:
            remedy = "Compare a category with == or in [...]." if shape.kind == "category" else ""
            wanted = " or ".join(map(describe, kinds))
            raise ExpressionError(f"gives {shape} to `{operation}`, which needs {wanted}", remedy)
        if shape.kind != shapes[0].kind:
            raise ExpressionError(f"mixes {shapes[0]} and {shape} in `{operation}`", "Use one kind.")
    return shapes[0]


def _either(nodes: Sequence[Node], shapes: Sequence[Shape], operation: str) -> Shape:
    """The shape of a value that may come from any of the nodes."""
    if any(shape.kind not in ("text", "category") for shape in shapes):
        return _all(shapes, ("number", "date", "flag"), operation)
    levels: list[str] = []
    for node, shape in zip(nodes, shapes, strict=True):
        if shape == TEXT and node.operation != "constant":
            return TEXT
        levels += shape.levels or [str(node.value)]
    return Shape("category", tuple(dict.fromkeys(levels)))


def _check_comparable(left: Node, left_shape: Shape, right: Node, right_shape: Shape) -> None:
    for shape, other in ((left_shape, right), (right_shape, left)):
        if shape.kind == "category" and other.operation == "constant":
            if level_for(other.value, shape.levels) is None:
                written = f"{other.value:g}" if isinstance(other.value, float) else str(other.value)
                problem = f"compares a category with {written!r}, which is not one of its levels"
                raise ExpressionError(problem, suggestion(written, shape.levels))
            return
    kinds = {left_shape.kind, right_shape.kind}
    if len(kinds) > 1 and kinds != {"text", "category"}:
        remedy = "A condition stands alone, or after `not`." if "flag" in kinds else "Compare like with like."
        raise ExpressionError(f"compares {left_shape} with {right_shape}", remedy)
    if kinds == {"category"} and not set(left_shape.levels) & set(right_shape.levels):
        raise ExpressionError("compares two categories that share no level", "Give them the same levels.")
