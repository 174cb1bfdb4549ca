"""Sizes past which a file is refused before it can exhaust the machine."""

from data_schema.problems import InputError, Problem

LIMITS = {
    "bytes": 1_000_000_000,
    "bytes once unpacked": 1_000_000_000,
    "rows": 10_000_000,
    "columns": 20_000,
    "characters in a cell": 10_000_000,
    "cells": 200_000_000,
}


def check_limit(file: str, unit: str, amount: int) -> None:
    if amount > LIMITS[unit]:
        problem = f"the file has more than {LIMITS[unit]:,} {unit}, which is the limit"
        raise InputError([Problem(problem, "Export only the rows and columns that the plan uses.", file)])


def check_shape(file: str, rows: int, columns: int) -> None:
    check_limit(file, "rows", rows)
    check_limit(file, "columns", columns)
    check_limit(file, "cells", rows * columns)
