"""Double programming: a run's results recomputed in R."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from sap.output.errors import OutputRefused
from sap.output.manifest import sha256
from sap.plan.load import load_plan
from sap.progress import Progress, silent
from sap.report.document import Document, Paragraph
from sap.second_opinion import report
from sap.second_opinion.comparison import DISAGREES, as_frame, compare
from sap.second_opinion.program import DOCUMENT, SCRIPT, write_program
from sap.second_opinion.rscript import run_program
from sap.second_opinion.run_folder import RESULTS, RunFolder, open_run
from sap.tasks.output import Output
from sap.tasks.study import FilePath

Verdict = Literal["agrees", "disagrees", "not run"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verification(Output):
    """The R program and, if R ran, how its results compare."""

    verdict: Verdict
    """`not run` if R or a package is lacking, or R stopped."""
    _verified: Path

    @property
    def results(self) -> pd.DataFrame:
        """The rows of comparison.csv."""
        return self.tables["comparison"].copy()

    def write(self, out: FilePath | None = None, formats: Sequence[str] = ("html",), **options: Any) -> None:
        """As `Output.write`. The default is a folder beside the results, which are never changed."""
        super().write(destination(self._verified, out), formats, **options)

    def __repr__(self) -> str:
        return f"<{self._document.title}: verification in R, {self.verdict}>"


def destination(results: Path, out: FilePath | None) -> Path:
    """Raises OutputRefused if writing there would touch the results."""
    if out is None:
        named = results if results.name not in ("", "..") else results.resolve()
        return named.with_name(f"{named.name}-verification")
    target, verified = Path(out).resolve(), results.resolve()
    if target.is_relative_to(verified) or verified.is_relative_to(target):
        raise OutputRefused(
            f"{out} overlaps the results that are being verified. Choose a folder beside them."
        )
    return Path(out)


def verify(plan: FilePath, results: FilePath, *, progress: Progress = silent) -> Verification:
    """Recomputes in R the results of a run, from the plan and the analysis data sets in that run's folder.

    Look at `verdict`: neither a disagreement nor the lack of R raises an error. Raises InputError if the
    folder is not a run of this plan, or if its data sets were edited.
    """
    file = load_plan(Path(plan))
    run = open_run(Path(results), file)
    program = write_program(file.plan, dummy_arms=run.dummy_arms)
    data_sets = run.data_sets(program.data_sets)
    progress("Running R", 0, 1)
    attempt = run_program(program, data_sets)
    lines = list(compare(run.results, attempt.results, program.gaps)) if attempt.results else []
    wrong = any(line.outcome == DISAGREES for line in lines)
    verdict: Verdict = "not run" if attempt.obstacle else "disagrees" if wrong else "agrees"

    inputs = {RESULTS: run.results_sha256} | {name: sha256(content) for name, content in data_sets.items()}
    warnings = _warnings(run)
    marks = {"Dummy arms: not the real allocation": run.dummy_arms, "Synthetic data": file.plan.synthetic}
    checksums = {file.source.path.name: file.source.sha256, **inputs}
    document = Document(
        file.plan.title,
        "Verification in R",
        cutoff=file.plan.cutoff.isoformat() if file.plan.cutoff else "",
        marks=[mark for mark, applies in marks.items() if applies],
        summary=[
            *report.summary(lines, attempt.obstacle),
            *(Paragraph(text, "warning") for text in warnings),
        ],
        sections=list(report.sections(lines, attempt.software, checksums)),
    )
    facts = {
        "title": file.plan.title,
        "plan": {"file": file.source.path.name, "sha256": file.source.sha256},
        "inputs": inputs,
        "dummy_arms": run.dummy_arms,
        "verdict": verdict,
        "r": attempt.software or None,
        "warnings": list(warnings),
    }
    files = {
        SCRIPT: program.script.encode(),
        DOCUMENT: program.document.encode(),
        **attempt.files,
        **data_sets,
    }
    tables = {"comparison": as_frame(lines)}
    return Verification(
        tables, warnings, document, "verify", facts, files, verdict=verdict, _verified=run.path.resolve()
    )


def _warnings(run: RunFolder) -> tuple[str, ...]:
    possible = {
        "results.csv was edited after the run, so it may not be what the report shows.": run.results_edited,
        "The run had dummy arms, so this checks the programming and no real result.": run.dummy_arms,
    }
    return tuple(text for text, applies in possible.items() if applies)
