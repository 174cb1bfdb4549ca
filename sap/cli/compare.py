"""`sap compare`: what changed between two runs."""

from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@click.argument("run_a", type=common.EXISTING_FOLDER)
@click.argument("run_b", type=common.EXISTING_FOLDER)
@click.option(
    "--out", type=common.FOLDER, help="Also write a report, and every change as CSV, to this folder."
)
@common.report_options
def compare(run_a: Path, run_b: Path, out: Path | None, **report: Any) -> None:
    """Show what changed in plan, data and results, verdicts first."""
    from sap.tasks.compare import compare

    if out and out.resolve() in (run_a.resolve(), run_b.resolve()):
        raise click.UsageError("--out would replace one of the runs. Choose a new folder.")
    with common.faults_reported():
        output = compare(run_a, run_b)
        common.show(output._document, output._document.summary)
        if out:
            output.write(out, **report)
            common.say_written(out, report["formats"])
