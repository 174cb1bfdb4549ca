"""The one list of analyses, in the order in which they are run and reported.

Each name is a module in `sap.analyses` with `analyse(data, out)`, a module in `sap.report.sections`
with `parts(context)`, or both. A step does nothing unless the plan asks for it.
"""

from collections.abc import Iterable, Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from threadpoolctl import threadpool_limits

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.report.context import Context, Part

STEPS = (
    "flow",
    "populations",
    "baseline",
    "conduct",
    "endpoints",
    "verdict",
    "comparison",
    "sequential",
    "curves",
    "binary",
    "continuous",
    "adjusted",
    "diagnostics",
    "validation",
    "subgroups",
    "related",
    "adverse_events",
    "quality_of_life",
    "missing_data",
    "readings",
    "claims",
)


def _modules(package: str, steps: Iterable[str]) -> dict[str, Any]:
    return {name: import_module(f"{package}.{name}") for name in steps if find_spec(f"{package}.{name}")}


def analyse(data: AnalysisData, out: Recorder, steps: Iterable[str] = STEPS) -> None:
    modules = _modules("sap.analyses", steps)
    # Threaded linear algebra sums in an order that depends on the number of cores.
    with threadpool_limits(1):
        for done, (name, module) in enumerate(modules.items()):
            out.progress(f"Analysing: {name.replace('_', ' ')}", done, len(modules))
            module.analyse(data, out)


def parts(context: Context, steps: Iterable[str] = STEPS) -> Iterator[Part]:
    for module in _modules("sap.report.sections", steps).values():
        yield from module.parts(context)
