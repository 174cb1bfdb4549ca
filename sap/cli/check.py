"""`sap check`: validation without analysis."""

from pathlib import Path

import click

from sap.cli import common


@click.command()
@common.plan_argument
@common.data_option
@click.option("--plan-only", is_flag=True, help="Read no data.")
@click.option(
    "--queries",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every fault of the data to this CSV file, for the data manager.",
)
def check(plan: Path, data: Path | None, plan_only: bool, queries: Path | None) -> None:
    """Validate a plan and its data, without analysing."""
    from sap.tasks.check import check

    if plan_only and (data or queries):
        raise click.UsageError("--plan-only reads no data, so it takes neither --data nor --queries.")
    with common.faults_reported():
        checked = check(plan, data, plan_only=plan_only, queries=queries)
    common.warn(checked.warnings)
    tables = ", ".join(f"{name} ({rows:,} rows)" for name, rows in checked.rows.items())
    common.say(
        f"No faults in the plan or the data: {tables}."
        if tables
        else "No faults in the plan. No data were read."
    )
