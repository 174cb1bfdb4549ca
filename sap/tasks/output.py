"""What a task returns: results to inspect, and a folder's worth of files to write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from data_schema import InputError, Problem
from sap.output.csv_file import csv_bytes
from sap.output.folder import check_destination, write_folder
from sap.output.manifest import with_manifest
from sap.progress import Progress, silent
from sap.report.document import Document, Figure, walk
from sap.report.style import house_style
from sap.report.writers import TemplateError, html_fragment, render

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing


@dataclass(frozen=True, eq=False, repr=False)
class Output:
    """A report with its numbers. Nothing is on disk until `write`."""

    tables: Mapping[str, pd.DataFrame]
    """The CSV files of the output folder, by their names without the ending."""
    warnings: tuple[str, ...]
    _document: Document
    _kind: str
    _facts: Mapping[str, Any]
    _other_files: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def results(self) -> pd.DataFrame:
        """The rows of results.csv."""
        return self.tables["results"].copy()

    @cached_property
    def figures(self) -> "dict[str, Drawing]":
        """The report's matplotlib figures, by name."""
        blocks = walk([*self._document.summary, *self._document.sections])
        with house_style():
            return {block.name: block.draw() for block in blocks if isinstance(block, Figure)}

    def write(
        self,
        out: str | PathLike[str],
        formats: Sequence[str] = ("html",),
        *,
        templates: str | PathLike[str] | None = None,
        reference_docx: str | PathLike[str] | None = None,
        progress: Progress = silent,
    ) -> None:
        """Makes `out` hold the report, its figures, the tables and a manifest, or leaves it as it was."""
        check_destination(Path(out))
        write_folder(Path(out), self._files(formats, templates, reference_docx, progress))

    def _files(
        self,
        formats: Sequence[str],
        templates: str | PathLike[str] | None,
        reference_docx: str | PathLike[str] | None,
        progress: Progress,
    ) -> dict[str, bytes]:
        try:
            files = render(
                self._document,
                formats.split(",") if isinstance(formats, str) else formats,
                templates=Path(templates) if templates else None,
                reference_docx=Path(reference_docx) if reference_docx else None,
                progress=progress,
            )
        except TemplateError as error:
            raise InputError([Problem(error.problem, error.remedy, error.file, error.line)]) from None
        files |= {f"{name}.csv": csv_bytes(table) for name, table in self.tables.items()}
        return with_manifest({**files, **self._other_files}, self._kind, self._facts)

    def __repr__(self) -> str:
        return f"<{self._document.title}: {len(self.tables.get('results', ())):,} results>"

    def _repr_html_(self) -> str:
        return html_fragment(self._document)
