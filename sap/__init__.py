"""Execute the statistical analysis plan of a clinical trial.

The names in `__all__` are the public interface; the modules under this package are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from data_schema.problems import InputError, Problem
    from sap.calculators.run import run_design
    from sap.output.errors import OutputError
    from sap.plan.load import plan_schema
    from sap.tasks.check import check
    from sap.tasks.compare import compare
    from sap.tasks.init import init
    from sap.tasks.interim import interim
    from sap.tasks.lock import lock
    from sap.tasks.output import Output
    from sap.tasks.run import run
    from sap.tasks.selftest import selftest
    from sap.tasks.shells import shells
    from sap.tasks.verify import verify

__all__ = [
    "InputError",
    "Output",
    "OutputError",
    "Problem",
    "check",
    "compare",
    "init",
    "interim",
    "lock",
    "plan_schema",
    "run",
    "run_design",
    "selftest",
    "shells",
    "verify",
]

# Imported on first use, so that `sap --help` loads no heavy library. The other names are in sap.tasks.
_ELSEWHERE = {
    "InputError": "data_schema.problems",
    "Problem": "data_schema.problems",
    "OutputError": "sap.output.errors",
    "plan_schema": "sap.plan.load",
    "run_design": "sap.calculators.run",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_ELSEWHERE.get(name, f"sap.tasks.{name.lower()}")), name)


def __dir__() -> list[str]:
    return list(__all__)
