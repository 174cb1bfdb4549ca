"""What a design calculator offers to `sap design`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sap.progress import Progress
from sap.report.document import Document


@dataclass(frozen=True)
class Request:
    arguments: Mapping[str, Any]  # the design file's keys
    folder: Path  # files that it names are relative to this
    progress: Progress


@dataclass(frozen=True)
class Answer:
    document: Document  # its summary is what the terminal shows
    tables: Mapping[str, pd.DataFrame]  # each is written as NAME.csv; "results" is always there


@dataclass(frozen=True)
class Calculator:
    purpose: str  # one line
    required: tuple[str, ...]  # keys of the design file
    optional: tuple[str, ...]
    run: Callable[[Request], Answer]  # raises DesignError or InputError
