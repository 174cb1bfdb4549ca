"""The one error that a user can cause while a report is written."""

from pathlib import Path


class TemplateError(Exception):
    """A fault in a user's template, font or Word reference document."""

    def __init__(self, file: Path | str, line: int | None, problem: str, remedy: str) -> None:
        super().__init__(file, line, problem, remedy)
        self.file = str(file)
        self.line = line
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.problem}. {self.remedy}"
