"""A user's file of prose."""

from dataclasses import dataclass
from pathlib import Path

from data_schema.encoding import decode_text
from data_schema.problems import InputError, Problem, suggestion
from sap.plan.yaml_file import read_small_file
from sap.report.document import Document
from sap.report.prose import ProseError, with_prose
from sap.results import Results


@dataclass(frozen=True)
class Prose:
    """Kept apart from the plan, since it is written after the lock."""

    name: str
    raw: bytes
    text: str

    @classmethod
    def read(cls, path: Path) -> "Prose":
        raw = read_small_file(path)
        return cls(path.name, raw, decode_text(raw, path.name))

    def into(self, document: Document, results: Results) -> Document:
        try:
            return with_prose(document, self.text, results, suggestion)
        except ProseError as error:
            raise InputError(
                Problem(problem, remedy, self.name, line) for line, problem, remedy in error.faults
            ) from None
