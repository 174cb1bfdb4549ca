"""`sap design` as one Python call."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

import pandas as pd

from design.errors import DesignError, DesignWarning
from sap.calculators.calculator import Request
from sap.calculators.catalogue import find
from sap.calculators.faults import Faults
from sap.output.csv_file import csv_bytes
from sap.output.folder import check_destination, write_folder
from sap.output.manifest import sha256, with_manifest
from sap.plan.yaml_file import YamlFile, read_yaml, typed
from sap.progress import Progress, silent
from sap.report.document import Document, Paragraph
from sap.report.writers import html_fragment, render

__all__ = ["DesignRun", "run_design"]


@dataclass(frozen=True)
class DesignRun:
    """A computed design. `tables` holds the unrounded numbers, by the names of their CSV files."""

    name: str
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    warnings: tuple[str, ...]
    _document: Document = field(repr=False)
    _facts: Mapping[str, Any] = field(repr=False)

    @property
    def results(self) -> pd.DataFrame:
        return self.tables["results"]

    def write(
        self, out: str | PathLike[str], formats: Sequence[str] = ("html",), *, progress: Progress = silent
    ) -> None:
        """Makes `out` hold the report, its figures, the tables and a manifest, or leaves it as it was."""
        check_destination(Path(out))
        files = render(self._report(), [formats] if isinstance(formats, str) else formats, progress=progress)
        files |= {f"{name}.csv": csv_bytes(table) for name, table in self.tables.items()}
        write_folder(Path(out), with_manifest(files, "design", self._facts))

    def _report(self) -> Document:
        cautions = [Paragraph(warning, "warning") for warning in self.warnings]
        summary = list(self._document.summary)
        return replace(self._document, summary=[*summary[:1], *cautions, *summary[1:]])

    def _repr_html_(self) -> str:
        return html_fragment(self._report())


def run_design(
    name: str, spec: str | PathLike[str] | Mapping[str, Any], *, progress: Progress = silent
) -> DesignRun:
    """Runs the calculator of that name on a design file, or on a mapping of the same keys.

    Raises InputError with every fault of the design, and ValueError for an unknown name.
    """
    name, calculator = find(name)
    if isinstance(spec, Mapping):
        file, arguments, folder = None, dict(spec), Path.cwd()
    else:
        file = read_yaml(Path(spec))
        arguments, folder = typed(file.content), file.path.parent
    faults = Faults(name, calculator, arguments, folder, file)
    if faults.of_keys():
        raise faults.all()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DesignWarning)
        try:
            answer = calculator.run(Request(arguments, folder, progress))
        except DesignError as error:
            raise faults.all(error) from None
    messages = tuple(dict.fromkeys(str(warning.message) for warning in caught))
    facts = {
        "calculator": name,
        "arguments": _plain(arguments),
        "inputs": _input_hashes(file, arguments, folder),
        "warnings": messages,
    }
    return DesignRun(name, answer.tables, messages, answer.document, facts)


def _input_hashes(file: YamlFile | None, arguments: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """Of the design file and the files that it names."""
    hashes = {file.path.name: file.sha256} if file else {}
    for value in arguments.values():
        # Unlike Path.is_file, isfile is false for text that is too long to be a path.
        if isinstance(value, str | Path) and isfile(folder / value):  # noqa: PTH113
            hashes[str(value)] = sha256((folder / value).read_bytes())
    return hashes


def _plain(value: Any) -> Any:
    """As JSON can hold it: a caller may have passed arrays, and JSON has no infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    finite = isinstance(value, float) and abs(value) < float("inf")
    return value if finite or isinstance(value, str | int | None) else str(value)
