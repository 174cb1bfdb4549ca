"""`sap design` as one Python call."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

from design.errors import DesignError, DesignWarning
from sap.calculators.calculator import Request
from sap.calculators.catalogue import find
from sap.calculators.faults import Faults
from sap.output.manifest import sha256
from sap.plan.yaml_file import Unquoted, YamlFile, read_yaml, typed
from sap.progress import Progress, silent
from sap.report.document import Paragraph
from sap.tasks.output import Output


def run_design(
    name: str, spec: str | PathLike[str] | Mapping[str, Any], *, progress: Progress = silent
) -> Output:
    """Runs the calculator of that name on a design file, or on a mapping of the same keys.

    Raises InputError with every fault of the design, and ValueError for an unknown name.
    """
    name, calculator = find(name)
    if isinstance(spec, Mapping):
        file, arguments, folder = None, dict(spec), Path.cwd()
    else:
        file = read_yaml(Path(spec), f"sap design {name} --example FILE")
        # NULL is how both R and YAML may write an absent value.
        absent = [
            key for key, value in file.content.items() if isinstance(value, Unquoted) and value == "NULL"
        ]
        arguments, folder = typed(file.content) | dict.fromkeys(absent), file.path.parent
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
    summary = answer.document.summary
    cautions = [Paragraph(message, "warning") for message in messages]
    document = replace(answer.document, summary=[*summary[:1], *cautions, *summary[1:]])
    return Output(answer.tables, messages, document, "design", facts)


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
