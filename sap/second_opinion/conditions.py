"""The plan's expressions in R, whose three-valued logic is the same. Dates are counts of days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from sap.plan.expression import Node, parse
from sap.plan.shapes import Shape, level_for, shape_of
from sap.second_opinion.syntax import Code, literal

_INFIX = {"and": "&", "or": "|", **{sign: sign for sign in "+-*/"}}
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_FUNCTIONS = {"missing": "is.na", "present": "!is.na", "min": "pmin", "max": "pmax", "if": "ifelse"}


@dataclass(frozen=True)
class Translator:
    column: Callable[[str], str]  # R's name for a variable
    shape: Callable[[str], Shape]
    is_whole: Callable[[str], bool]  # such a number needs no allowance for round-off

    def translate(self, expression: str) -> Code:
        return Code(self._value(parse(expression)))

    def _value(self, node: Node) -> str:
        operation, operands = node.operation, node.operands
        match operation:
            case "name":
                return self._variable(str(node.value))
            case "constant":
                return literal(node.value)
            case "date":
                return literal(date.fromisoformat(str(operands[0].value)))
            case "not":
                inner = self._value(operands[0])
                return f"!({inner})" if operands[0].operands else f"!{inner}"
            case "in":
                return " | ".join(self._comparison("==", (operands[0], item)) for item in operands[1:])
            case "floor":
                return f"floor(round({self._value(operands[0])}, 9))"
        if operation in _COMPARISONS:
            return self._comparison(operation, operands)
        if operation in _INFIX:
            return f" {_INFIX[operation]} ".join(self._operand(part, operation) for part in operands)
        return f"{_FUNCTIONS.get(operation, operation)}({', '.join(map(self._value, operands))})"

    def _variable(self, name: str) -> str:
        forms = {"flag": "yes({})", "category": "as.character({})"}
        return forms.get(self.shape(name).kind, "{}").format(self.column(name))

    def _operand(self, node: Node, within: str) -> str:
        loose = node.operation in (*_INFIX, "in")
        loose |= node.operation in (*_COMPARISONS, "not", "present") and within not in ("and", "or")
        return f"({self._value(node)})" if loose else self._value(node)

    def _comparison(self, sign: str, sides: Sequence[Node]) -> str:
        shapes = [shape_of(side, self.shape) for side in sides]
        left, right = (self._operand(side, sign) for side in sides)
        if levels := next((shape.levels for shape in shapes if shape.kind == "category"), ()):
            if any(side.operation == "constant" for side in sides):
                left, right = (self._beside_a_level(side, levels) for side in sides)
        elif shapes[0].kind == "number" and not all(map(self._is_exact, sides)):
            return f"round({left} - {right}, 9) {sign} 0"
        return f"{left} {sign} {right}"

    def _beside_a_level(self, node: Node, levels: Sequence[str]) -> str:
        if node.operation == "constant":
            return literal(level_for(node.value, levels))
        return self.column(str(node.value)) if node.operation == "name" else self._value(node)

    def _is_exact(self, node: Node) -> bool:
        return node.operation == "constant" or (node.operation == "name" and self.is_whole(str(node.value)))
