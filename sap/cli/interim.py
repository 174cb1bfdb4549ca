"""`sap interim`: the open and the closed report of a look."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@common.plan_argument
@click.option("--look", required=True, metavar="N", help="The look, as the plan names it.")
@click.option(
    "--cutoff",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The data cut-off. Default: the date that the plan sets for the look.",
)
@common.data_option
@common.out_option
@common.report_options
@common.reason_option
@click.option(
    "--coded/--no-coded",
    default=None,
    help="Call the arms A and B in the closed report, with the key in key.csv. Default: as the plan says.",
)
def interim(
    plan: Path,
    look: str,
    cutoff: datetime | None,
    data: Path | None,
    out: Path,
    reason: str | None,
    coded: bool | None,
    **report: Any,
) -> None:
    """Write the open and the closed report of an interim look."""
    from sap.output.folder import check_destination

    with common.faults_reported():
        check_destination(out)
        with common.progress_shown() as progress:
            from sap.tasks.interim import KEY, interim

            held = interim(plan, look, cutoff, data, coded=coded, reason=reason, progress=progress)
            held.write(out, **report, progress=progress)
    # Whoever runs this may be blind, so nothing of the closed side is printed.
    common.show_answer(held.open._document)
    common.warn(held.open.warnings)
    for side in ("open", "closed"):
        common.say_written(out / side, report["formats"])
    key = f" Keep {out / KEY} apart from it." * (held.key is not None)
    common.say(f"{out / 'closed'} is for the monitoring committee alone.{key}")
    common.say(f"Once the look is held, record it in the plan: held: {{cutoff: {held.cutoff}}}")
