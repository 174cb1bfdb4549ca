"""`sap verify`: a second opinion from R."""

import sys
from pathlib import Path

import click

from sap.cli import common

EXIT_CODES = {"agrees": 0, "disagrees": 1, "not run": 2}


@click.command()
@common.plan_argument
@click.option(
    "--results", type=common.EXISTING_FOLDER, required=True, help="The folder that `sap run` wrote."
)
@click.option("--out", type=common.FOLDER, help="The folder to write. Default: RESULTS-verification.")
@common.format_option
def verify(plan: Path, results: Path, out: Path | None, formats: tuple[str, ...]) -> None:
    """Recompute a run's results in R, and compare them row by row.

    Exits 1 on any disagreement, and 2 if R could not be run. The R code is written in either case.
    """
    from sap.output.folder import check_destination
    from sap.second_opinion.program import DOCUMENT, SCRIPT
    from sap.tasks.verify import destination, verify

    with common.faults_reported():
        out = destination(results, out)
        check_destination(out)
        with common.progress_shown() as progress:
            output = verify(plan, results, progress=progress)
            output.write(out, formats, progress=progress)
    common.show(output._document, output._document.summary)
    common.say(f"\nWrote {out / SCRIPT}, {out / DOCUMENT}")
    common.say_written(out, formats)
    sys.exit(EXIT_CODES[output.verdict])
