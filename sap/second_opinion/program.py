"""The R program of a plan, as a script and as an R Markdown document with the same code."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import groupby
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from sap.output.manifest import derived_name
from sap.plan.model import Plan
from sap.results import Key
from sap.second_opinion import designs
from sap.second_opinion.syntax import Code, literal, prose, wrapped
from sap.second_opinion.variables import Hidden, Variables

SCRIPT, DOCUMENT, R_RESULTS = "verify.R", "verify.Rmd", "r-results.csv"
SCOPE = (
    "Derivations are outside this check. R starts from the analysis data sets that sap-runner derived, so a "
    "fault in a population, a derived variable, a score or a time to event would be the same on both sides."
)
HIDDEN = "A dummy run's data sets leave out what would reveal the arms"

_PROSE = "#'"
_HELPERS = "# helpers"  # the line of the template at which their code goes
_FRONT_MATTER = """\
---
title: Independent programming in R
output:
  html_document: {toc: true, toc_float: true, mathjax: null}
---

<style>pre { font-size: 11px } pre code { white-space: pre; word-wrap: normal }</style>

```{r knitr-options, include=FALSE}
knitr::opts_chunk$set(comment = "#>")
options(width = 110)
```
"""
_APPENDIX = """
# Appendix: helper functions

These ran before the code above.

```{r helpers-shown, ref.label="helpers", eval=FALSE}
```
"""


@dataclass(frozen=True)
class Gap:
    """Rows that the program knowingly leaves out: those with one of the values given for each part."""

    reason: str
    parts: Mapping[str, tuple[Any, ...]]

    def holds(self, key: Key) -> bool:
        return all(getattr(key, part) in values for part, values in self.parts.items())


@dataclass
class Program:
    script: str = ""
    document: str = ""
    packages: list[str] = field(default_factory=list)
    data_sets: list[str] = field(default_factory=list)  # paths in the results folder
    gaps: list[Gap] = field(default_factory=list)


def _source(name: str) -> str:
    return files("sap.templates").joinpath(f"verify/{name}").read_text(encoding="utf-8")


def _section(name: str) -> str:
    """A line that starts with %% is a statement. Jinja's own line statements swallow blank lines."""
    return re.sub(r"(?m)^%% (.*)\n", r"{% \1 %}", _source(f"sections/{name}.R.jinja"))


class _Needs:
    """What the templates declare as they go."""

    def __init__(self) -> None:
        self.program = Program()
        self.helpers: list[str] = []

    def uses(self, *helpers: str) -> Code:
        self.helpers += [name for name in helpers if name not in self.helpers]
        return Code()

    def data_set(self, name: str) -> str:
        path = f"{derived_name(name)}.csv"
        self.program.data_sets += [path] * (path not in self.program.data_sets)
        return path

    def leave_out(self, reason: str, **parts: Any) -> Code:
        values = {part: tuple(v) if isinstance(v, list | tuple) else (v,) for part, v in parts.items()}
        self.program.gaps.append(Gap(reason, values))
        return Code(f"# Not covered: {prose(reason[0].lower() + reason[1:])}.")

    def leave_hidden(self, **parts: Any) -> Code:
        return self.leave_out(HIDDEN, **parts)

    def none_of(self, hidden: Iterable[str], among: Container[str]) -> None:
        """For code that builds on other code, which may have been left out."""
        if any(name in among for name in hidden):
            raise Hidden

    def unless_hidden(self, caller: Callable[[], str], **parts: Any) -> Code:
        try:
            return Code(caller())
        except Hidden:
            return Code(f"{self.leave_hidden(**parts)}\n")


def write_program(plan: Plan, *, dummy_arms: bool = False) -> Program:
    """Nothing but the plan goes into it."""
    needs = _Needs()
    environment = Environment(
        loader=FunctionLoader(_section),
        undefined=StrictUndefined,
        finalize=literal,
        keep_trailing_newline=True,
        extensions=["jinja2.ext.do"],
    )
    environment.filters |= {"prose": prose, "code": Code}
    environment.globals |= {
        "plan": plan,
        "r": Variables(plan, dummy_arms),
        "needs": needs,
        "designs": designs,
    }
    # The opening reads and loads what the analyses turn out to use.
    analyses = environment.get_template("analyses").render(r_results=R_RESULTS)
    helpers = "\n".join(_source(f"helpers/{name}.R") for name in ["basics", *needs.helpers])
    program = needs.program
    program.packages = re.findall(r"\b(?:library|loadNamespace)\(\"?(\w+)", helpers)
    opening = environment.get_template("opening").render(scope=SCOPE, packages=program.packages)
    lines = re.sub(r"\n{3,}", "\n\n", opening + analyses).splitlines()
    lines = [part for line in lines for part in wrapped(line)]
    program.script = "".join(helpers if line == _HELPERS else f"{line}\n" for line in lines)
    program.document = "\n".join([_FRONT_MATTER, *_markdown(lines, helpers), _APPENDIX])
    return program


def _markdown(lines: list[str], helpers: str) -> Iterator[str]:
    for kind, run in groupby(lines, lambda line: _PROSE if line.startswith(_PROSE) else line == _HELPERS):
        if kind == _PROSE:
            yield "".join(f"{line.removeprefix(_PROSE).removeprefix(' ')}\n" for line in run)
        elif kind:
            yield f"```{{r helpers, include=FALSE}}\n{helpers}```\n"
        elif code := "\n".join(run).strip("\n"):
            yield f"```{{r}}\n{code}\n```\n"
