"""Expressions on columns. Whatever depends on a missing value is missing, conditions included."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from sap.plan.expression import Node
from sap.plan.shapes import FLAG, Shape, level_for, shape_of

# Equal scores reached by different sums differ in their last binary digits, and must compare as equal.
SAME_NUMBER = 1e-9

_EPOCH = pd.Timestamp(0)
_DAY = pd.Timedelta(days=1)
_FARTHEST_DAY = 100_000  # from 1970; pandas holds no date much further

_NUMERIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "abs": np.abs,
    "floor": lambda values: np.floor(values + SAME_NUMBER),
    "log": np.log,
    "sqrt": np.sqrt,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Undefined(Exception):
    """A calculation had no finite answer, as with division by zero, in the rows at these positions."""

    def __init__(self, positions: np.ndarray) -> None:
        super().__init__(positions)
        self.positions = positions


def as_category(condition: Any, index: pd.Index) -> pd.Series:
    """A condition as the levels No and Yes."""
    codes = pd.array(condition, dtype="boolean").to_numpy(dtype="int8", na_value=-1)
    return pd.Series(pd.Categorical.from_codes(codes, FLAG.levels), index=index)


def as_condition(category: pd.Series) -> Any:
    """The levels No and Yes as pandas' three-valued booleans."""
    codes = category.cat.codes.to_numpy()
    return pd.arrays.BooleanArray(codes == 1, codes < 0)


def evaluate(
    node: Node, index: pd.Index, column: Callable[[str], pd.Series], shape: Callable[[str], Shape]
) -> pd.Series:
    """The expression for each row of `index`, typed as a variable of its shape is."""
    result = shape_of(node, shape)
    with np.errstate(all="ignore"):
        values, undefined = _Evaluation(len(index), column, shape).of(node)
    if result.kind == "date":
        undefined = undefined | (np.abs(values) > _FARTHEST_DAY)
    if undefined.any():
        raise Undefined(np.flatnonzero(undefined))
    if result.kind == "flag":
        return as_category(values, index)
    if result.kind == "date":
        seconds = np.round(values * _DAY.total_seconds()).astype("timedelta64[s]")
        return pd.Series(_EPOCH.to_datetime64() + seconds, index=index, dtype="datetime64[ns]")
    return pd.Series(pd.Categorical(values, result.levels) if result.levels else values, index=index)


class _Evaluation:
    """Dates are counts of days here. Each value comes with the rows where it is undefined."""

    def __init__(self, size: int, column: Callable[[str], pd.Series], shape: Callable[[str], Shape]) -> None:
        self.size = size
        self.column = column
        self.shape = shape
        self.nowhere = np.zeros(size, dtype=bool)

    def of(self, node: Node) -> tuple[Any, np.ndarray]:
        operation = node.operation
        if operation in ("name", "constant", "date"):
            return self._leaf(node), self.nowhere
        operands, faults = zip(*map(self.of, self._with_levels(node)), strict=True)
        if operation == "if":
            return self._chosen(operands, faults)
        undefined = np.logical_or.reduce(faults)
        if operation in _NUMERIC:
            values = _NUMERIC[operation](*operands)
            undefined = undefined | (~np.isfinite(values) & ~np.isnan(operands).any(axis=0))
            return np.where(undefined, np.nan, values), undefined
        values = _logic(operation, operands)
        # `x > 0 and 1 / x < 2` is decided without the division.
        return values, undefined & pd.isna(values) if operation in ("and", "or") else undefined

    def _leaf(self, node: Node) -> Any:
        if node.operation == "date":
            return np.full(self.size, (pd.Timestamp(str(node.operands[0].value)) - _EPOCH) / _DAY)
        if node.operation == "constant":
            if isinstance(node.value, bool):
                return pd.array(np.full(self.size, node.value), dtype="boolean")
            return np.full(self.size, node.value, dtype=object if isinstance(node.value, str) else float)
        values, kind = self.column(str(node.value)), self.shape(str(node.value)).kind
        if kind == "flag":
            return as_condition(values)
        if kind == "date":
            return ((values - _EPOCH) / _DAY).to_numpy(dtype=float)
        return values.to_numpy(dtype=float if kind == "number" else object)

    def _with_levels(self, node: Node) -> Sequence[Node]:
        """The operands, with constants that are compared with a category turned into its levels."""
        if node.operation not in ("==", "!=", "in"):
            return node.operands
        shapes = [shape_of(operand, self.shape) for operand in node.operands]
        levels = next((shape.levels for shape in shapes if shape.kind == "category"), ())
        return [
            Node("constant", value=level_for(operand.value, levels) or operand.value)
            if operand.operation == "constant"
            else operand
            for operand in node.operands
        ]

    def _chosen(self, operands: Sequence[Any], faults: Sequence[np.ndarray]) -> tuple[Any, np.ndarray]:
        test, then, otherwise = operands
        yes, no = test.to_numpy(dtype=bool, na_value=False), (~test).to_numpy(dtype=bool, na_value=False)
        values = otherwise.copy()
        values[yes] = then[yes]
        values[~yes & ~no] = np.nan
        return values, faults[0] | (yes & faults[1]) | (no & faults[2])


def _logic(operation: str, operands: Sequence[Any]) -> Any:
    first = operands[0]
    match operation:
        case "and" | "or":
            return reduce(operator.and_ if operation == "and" else operator.or_, operands)
        case "not":
            return ~first
        case "holds":
            return first.fillna(False)
        case "missing" | "present":
            return pd.array(pd.isna(first) == (operation == "missing"), dtype="boolean")
        case "in":
            return reduce(operator.or_, (_compare("==", first, item) for item in operands[1:]))
        case "first_of":
            values = first.copy()
            for fallback in operands[1:]:
                values[pd.isna(values)] = fallback[pd.isna(values)]
            return values
    return _compare(operation, *operands)


def _compare(operation: str, left: Any, right: Any) -> Any:
    compare = _COMPARISONS[operation]
    if not isinstance(left, np.ndarray):
        return compare(left, right)
    unknown = pd.isna(left) | pd.isna(right)
    if left.dtype != object:
        left = np.where(np.abs(left - right) <= SAME_NUMBER, right, left)
    return pd.arrays.BooleanArray(compare(left, right), unknown)
