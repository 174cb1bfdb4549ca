"""`sap lock`: fixing a plan and its data."""

from pathlib import Path

import click

from sap.cli import common


@click.command()
@common.plan_argument
@common.data_option
@common.reason_option
def lock(plan: Path, data: Path | None, reason: str | None) -> None:
    """Record the checksums of a plan and its data.

    From then on, a run refuses a changed plan or changed data unless it is given a reason.
    """
    from sap.tasks.lock import lock

    with common.faults_reported():
        locked_on = lock(plan, data, reason=reason)
    common.say(
        f"The plan and data are locked as of {locked_on}. Keep {plan.with_suffix('.lock')} with the plan."
    )
