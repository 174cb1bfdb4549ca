"""`sap shells`: the report before there are data."""

from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@common.plan_argument
@click.option("--out", type=common.FOLDER, default="shells", help="The folder to write. Default: shells.")
@common.report_options
def shells(plan: Path, out: Path, **report: Any) -> None:
    """Write every table and figure as an empty shell, with no data."""
    from sap.tasks.shells import shells

    with common.faults_reported(), common.progress_shown() as progress:
        output = shells(plan)
        output.write(out, **report, progress=progress)
    common.warn(output.warnings)
    common.say_written(out, report["formats"])
