"""The expression language's syntax. Text is parsed to a tree of a few kinds of node, and never executed."""

import ast
import math
import re
import warnings
from dataclasses import dataclass
from functools import lru_cache

MAX_LENGTH = 2_000
MAX_DEPTH = 50

FUNCTIONS = ("missing", "present", "holds", "first_of", "min", "max", "abs", "floor", "log", "sqrt", "date")

_OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.And: "and",
    ast.Or: "or",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`([^`]+)`|#""")


class ExpressionError(Exception):
    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


@dataclass(frozen=True)
class Node:
    """`operation` is "name", "constant", an operator, "not", "if" (test, then, else) or a function."""

    operation: str
    operands: tuple["Node", ...] = ()
    value: str | float | bool = ""


def names(node: Node) -> set[str]:
    """The variables that an expression reads."""
    return {str(node.value)} if node.operation == "name" else set().union(*map(names, node.operands))


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"is longer than {MAX_LENGTH:,} characters", "Split it into several variables.")
    # Quoted text and `odd names` are lifted out first, so that Python's escapes and keywords play no part.
    lifted: dict[str, Node] = {}
    prefix = "_" * (1 + max(map(len, re.findall("_+", text)), default=0))

    def lift(match: re.Match[str]) -> str:
        if match[0] == "#":
            raise ExpressionError("has a # outside quotes", "Put comments outside the expression.")
        key = f"{prefix}{len(lifted)}"
        lifted[key] = Node("name", value=match[1]) if match[1] else Node("constant", value=match[0][1:-1])
        return f" {key} "

    source = " ".join(_QUOTED.sub(lift, text).split())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        single_equals = re.search(r"(?<![=!<>])=(?!=)", source)
        remedy = (
            "Write == to compare." if single_equals else "Check the brackets and quotes; use and, or, not."
        )
        raise ExpressionError("is not a valid expression", remedy) from None
    return _convert(tree.body, lifted, 0)


def _convert(tree: ast.expr, lifted: dict[str, Node], depth: int) -> Node:
    if depth > MAX_DEPTH:
        raise ExpressionError(f"is nested more than {MAX_DEPTH} deep", "Split it into several variables.")

    def each(*trees: ast.expr) -> tuple[Node, ...]:
        return tuple(_convert(part, lifted, depth + 1) for part in trees)

    match tree:
        case ast.Name(id="true" | "false" as word):
            return Node("constant", value=word == "true")
        case ast.Name(id=name):
            return lifted.get(name, Node("name", value=name))
        case ast.Constant(value=bool() as flag):
            return Node("constant", value=flag)
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300 and math.isfinite(number):
            return Node("constant", value=float(number))
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return Node("not", each(operand))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            (inner,) = each(operand)
            if isinstance(inner.value, float):
                return Node("constant", value=-inner.value)
            return Node("*", (Node("constant", value=-1.0), inner))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return Node(_OPERATORS[type(operator)], each(left, right))
        case ast.BoolOp(op=operator, values=values):
            return Node(_OPERATORS[type(operator)], each(*values))
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            return Node("if", each(test, body, otherwise))
        case ast.Compare(
            left=left, ops=[ast.In() | ast.NotIn() as test], comparators=[ast.List(elts=[_, *_] as items)]
        ):
            member = Node("in", each(left, *items))
            return member if isinstance(test, ast.In) else Node("not", (member,))
        case ast.Compare(left=left, ops=tests, comparators=rest) if all(type(t) in _OPERATORS for t in tests):
            sides = each(left, *rest)
            links = tuple(Node(_OPERATORS[type(test)], sides[i : i + 2]) for i, test in enumerate(tests))
            if len(links) > 1 and any(side.operands for side in sides[1:-1]):
                raise ExpressionError("chains comparisons round a calculation", "Join the two with `and`.")
            return links[0] if len(links) == 1 else Node("and", links)
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]) if name in FUNCTIONS:
            return Node(name, each(*arguments))
    raise ExpressionError(
        "uses something that expressions do not have",
        f"They have + - * /, comparisons, in [...], and, or, not, if/else and {', '.join(FUNCTIONS)}. "
        "Put `backticks` round a name that holds a dot or a space.",
    )
