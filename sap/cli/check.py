"""`sap check`: validation without analysis."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sap.cli import common

if TYPE_CHECKING:
    from sap.plan.model import Plan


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
    """Validate a plan and its data, without analysing.

    It will also recompute the protocol's figures."""
    from sap.tasks.check import check

    if plan_only and (data or queries):
        raise click.UsageError("--plan-only reads no data, so it takes neither --data nor --queries.")
    with common.faults_reported():
        checked = check(plan, data, plan_only=plan_only, queries=queries)
    _show_claims(checked._plan)
    common.warn(checked.warnings)
    tables = ", ".join(f"{name} ({rows:,} rows)" for name, rows in checked.rows.items())
    if tables:
        common.say(f"No faults in the plan or the data: {tables}.")
    elif plan_only:
        common.say("No faults in the plan. No data were read.")
    else:
        common.say("No faults in the plan. The data were not checked: none of its files is beside the plan.")


def _show_claims(plan: "Plan") -> None:
    if not plan.claims:
        return

    from sap.analyses.claims import record
    from sap.analyses.recorder import Recorder
    from sap.report.context import Context
    from sap.report.sections.claims import claims_table
    from sap.report.view import View

    record(plan, out := Recorder())
    common.show(None, [claims_table(Context(plan, View(out.results())))])
