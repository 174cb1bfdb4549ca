"""The optimal_* calculators. A design file's keys are the function's arguments, `sensitivity` and `label`."""

import inspect
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from design import programme
from design.errors import DesignError, DesignWarning
from design.programme.result import ProgrammeResult, problem_of
from sap.calculators.calculator import Answer, Calculator, Request
from sap.progress import Progress
from sap.report.designs.programme import programme_document

MOST_SURFACE_ROWS = 500_000

_PURPOSES = {
    "optimal_tte": "Best phase II/III programme, time to event",
    "optimal_normal": "Best phase II/III programme, normal endpoint",
    "optimal_binary": "Best phase II/III programme, binary endpoint",
    "optimal_bias": "Best programme with phase II discounted, time to event",
    "optimal_bias_normal": "Best programme with phase II discounted, normal endpoint",
    "optimal_bias_binary": "Best programme with phase II discounted, binary endpoint",
    "optimal_multitrial": "Best programme with several phase III trials, time to event",
    "optimal_multitrial_normal": "Best programme with several phase III trials, normal endpoint",
    "optimal_multitrial_binary": "Best programme with several phase III trials, binary endpoint",
    "optimal_multiarm": "Best programme with two treatments, time to event",
    "optimal_multiarm_normal": "Best programme with two treatments, normal endpoint",
    "optimal_multiarm_binary": "Best programme with two treatments, binary endpoint",
    "optimal_multiple_tte": "Best programme with two time-to-event endpoints",
    "optimal_multiple_normal": "Best programme with two normal endpoints",
}


def _run(name: str, request: Request) -> Answer:
    arguments = dict(request.arguments)
    label, varied = arguments.pop("label", None), arguments.pop("sensitivity", None)
    if not isinstance(varied, Mapping | None):
        problem = f"must give arguments and their values, as in {{c3: [0.5, 2]}}, not {varied!r}"
        raise DesignError("sensitivity", problem)
    result = getattr(programme, name)(**arguments)
    tables = {"results": pd.DataFrame(result)}
    if varied:
        tables["sensitivity"] = _sensitivity(result, varied, request.progress)
    if (designs := problem_of(result).designs) <= MOST_SURFACE_ROWS:
        tables["surface"] = result.surface()
    else:
        message = (
            f"surface.csv is left out, as the grid has {designs:,} designs. Search at most "
            f"{MOST_SURFACE_ROWS:,}, or call surface() on the result in Python."
        )
        warnings.warn(message, DesignWarning, stacklevel=1)
    return Answer(programme_document(_PURPOSES[name], result, tables, str(label or "")), tables)


def _sensitivity(result: ProgrammeResult, varied: Mapping[Any, Any], progress: Progress) -> pd.DataFrame:
    tables = []
    for done, (name, values) in enumerate(varied.items(), start=1):
        try:
            tables.append(result.sensitivity(**{str(name): values}))
        except DesignError as error:
            problem = error.problem if error.argument == str(name) else f"is not accepted: {error}"
            raise DesignError(f"sensitivity.{name}", problem) from None
        progress("Varying the assumptions", done, len(varied))
    return pd.concat(tables, ignore_index=True)


def _calculator(name: str) -> Calculator:
    parameters = inspect.signature(getattr(programme, name)).parameters
    required = tuple(key for key, parameter in parameters.items() if parameter.default is parameter.empty)
    optional = tuple(key for key in parameters if key not in required)
    return Calculator(_PURPOSES[name], required, (*optional, "sensitivity", "label"), partial(_run, name))


CALCULATORS = {name: _calculator(name) for name in _PURPOSES}
