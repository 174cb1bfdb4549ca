"""All that is wrong with a design file, in one list."""

import difflib
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from data_schema.problems import InputError, Problem, suggestion
from design.errors import DesignError
from sap.calculators.calculator import Calculator, Request
from sap.calculators.catalogue import example
from sap.plan.yaml_file import KeyPath, YamlFile

# How design.checks words the faults that a value has by itself, whatever the other keys say.
_OWN_FAULT = re.compile(r"must be (a number|a whole number|a list of numbers|true or false|one of)")
_CHOICE = re.compile(r"must be one of (?P<options>.+), not '(?P<given>.*)'")


class _Started(Exception):
    """The calculator accepted its arguments and began work, which a file with faults does not deserve."""


def _stop_at_once(task: str, done: int, total: int) -> None:
    raise _Started


@dataclass(frozen=True)
class Faults:
    name: str
    calculator: Calculator
    arguments: Mapping[str, Any]
    folder: Path
    file: YamlFile | None

    def of_keys(self) -> list[Problem]:
        problems, meant = [], self._meant()
        for key in self.arguments:
            if key not in self._known:
                remedy = suggestion(str(key), [meant[key]] if key in meant else self._known)
                problems.append(self._at((key,), f"{key} is not a key of {self.name}", remedy))
        remedy = f"Add it; `sap design {self.name} --example` shows how."
        for key in self.calculator.required:
            if key not in self.arguments and key not in meant.values():
                problems.append(self._at((), f"{key} is missing", remedy))
        return problems

    def all(self, first: DesignError | None = None) -> InputError:
        """The faults of keys and values. `first` is what the calculator has already raised."""
        problems = [*self.of_keys(), *self._of_values(first)]
        return InputError(sorted(problems, key=lambda problem: problem.line or 0))

    @property
    def _known(self) -> tuple[str, ...]:
        return (*self.calculator.required, *self.calculator.optional)

    def _meant(self) -> dict[str, str]:
        """For each misspelt key, the absent one that it resembles."""
        absent = {key.casefold(): key for key in self._known if key not in self.arguments}
        meant = {}
        for key in self.arguments:
            if key not in self._known and (near := difflib.get_close_matches(str(key).casefold(), absent, 1)):
                meant[key] = absent.pop(near[0])
        return meant

    def _of_values(self, error: DesignError | None) -> Iterator[Problem]:
        """A calculator stops at its first fault, so the example's value stands in and it is asked again.

        Once there is a stand-in, a clash between keys may be of our making, and is left for the next run.
        """
        meant, stand_ins = self._meant(), YAML(typ="safe").load(example(self.name))
        written_as = {meant.get(key, key): key for key in self.arguments}
        trial = {key: self.arguments[written] for key, written in written_as.items() if key in self._known}
        replaced = {key for key in self.calculator.required if key not in trial}
        trial |= {key: stand_ins.get(key) for key in replaced}
        while error := error or self._refusal(trial):
            key, *below = re.findall(r"\w+", error.argument) or [""]
            if key in replaced:
                return
            if not replaced or (key in written_as and _OWN_FAULT.match(error.problem)):
                choice = _CHOICE.fullmatch(error.problem)
                options = choice["options"].split(", ") if choice else []
                near = difflib.get_close_matches(choice["given"].casefold(), options, 1) if choice else []
                remedy = suggestion(near[0], near) if near else ""
                yield self._at((written_as.get(key, key), *below), str(error), remedy)
            replaced.add(key)
            trial.pop(key, None)
            if key in stand_ins:
                trial[key] = stand_ins[key]
            error = None

    def _refusal(self, arguments: Mapping[str, Any]) -> DesignError | None:
        try:
            with warnings.catch_warnings(action="ignore"):  # they are about a design that nobody asked for
                self.calculator.run(Request(arguments, self.folder, _stop_at_once))
        except DesignError as error:
            return error
        except (_Started, InputError):  # a file that the design names is judged once the design is sound
            pass
        return None

    def _at(self, path: KeyPath, problem: str, remedy: str) -> Problem:
        if self.file is None:
            return Problem(problem, remedy)
        if not path or path[:1] not in self.file.lines:
            return Problem(problem, remedy, self.file.path.name)
        return self.file.problem(path, problem, remedy)
