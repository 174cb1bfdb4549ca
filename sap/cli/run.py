"""`sap run`: the final analysis."""

from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@common.plan_argument
@common.data_option
@common.out_option
@common.report_options
@common.reason_option
@click.option("--dummy-arms", is_flag=True, help="Analyse a seeded false allocation, before unblinding.")
@click.option(
    "--prose", type=common.EXISTING_FILE, help="A file of your own text, with placeholders for results."
)
def run(
    plan: Path,
    data: Path | None,
    out: Path,
    reason: str | None,
    dummy_arms: bool,
    prose: Path | None,
    **report: Any,
) -> None:
    """Execute a plan and write its report."""
    from sap.output.folder import check_destination

    with common.faults_reported():
        check_destination(out)
        with common.progress_shown() as progress:
            from sap.tasks.run import run

            output = run(plan, data, reason=reason, dummy_arms=dummy_arms, prose=prose, progress=progress)
            output.write(out, **report, progress=progress)
    common.show_answer(output._document)
    common.warn(output.warnings)
    common.say_written(out, report["formats"])
