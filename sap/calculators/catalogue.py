"""Finding a calculator and its example file by name."""

from importlib import import_module
from importlib.resources import files
from typing import TYPE_CHECKING

from data_schema.problems import suggestion

if TYPE_CHECKING:
    from sap.calculators.calculator import Calculator

# Each family, and a word in its calculators' names that lets one be found without importing the others.
_FAMILIES = {"sequential": "sequential", "programme": "optimal", "bda": "bda", "safer": "safer"}


class UnknownCalculator(ValueError):
    """No calculator has that name."""


def calculators() -> "dict[str, Calculator]":
    return {name: calculator for family in _FAMILIES for name, calculator in _family(family).items()}


def find(name: str) -> "tuple[str, Calculator]":
    """The calculator and its proper name. Hyphens may stand for underscores."""
    wanted = name.replace("-", "_")
    for family in sorted(_FAMILIES, key=lambda family: _FAMILIES[family] not in wanted):
        if calculator := _family(family).get(wanted):
            return wanted, calculator
    raise UnknownCalculator(f"{name!r} is not a calculator. {suggestion(wanted, calculators())}")


def example(name: str) -> bytes:
    """A design file for the calculator of this proper name."""
    return (files("sap.templates") / "designs" / f"{name}.yaml").read_bytes()


def _family(family: str) -> "dict[str, Calculator]":
    return import_module(f"sap.calculators.{family}").CALCULATORS
