"""`sap selftest`: qualifying an installation."""

import sys
from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@common.out_option
@common.report_options
def selftest(out: Path, **report: Any) -> None:
    """Run the reference cases and write a validation report. Exits 1 if any fails."""
    from sap.output.folder import check_destination
    from sap.tasks.selftest import selftest

    with common.faults_reported(), common.progress_shown() as progress:
        check_destination(out)
        output = selftest(progress=progress)
        output.write(out, **report, progress=progress)
    common.show(output._document, output._document.summary)
    common.say_written(out, report["formats"])
    sys.exit(0 if output._facts["passed"] else 1)
