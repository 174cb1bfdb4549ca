"""`sap init`: a folder to start from."""

from pathlib import Path
from typing import Any

import click

from sap.cli import common


@click.command()
@click.argument("study")
@click.argument("folder", type=common.FOLDER)
@click.option("--patients", type=int)
@click.option("--hazard-ratio", type=float)
@click.option("--seed", type=int)
def init(study: str, folder: Path, **options: Any) -> None:
    """Write a starter study."""
    from sap.tasks.init import init

    with common.faults_reported():
        plan = init(study, folder, **{name: value for name, value in options.items() if value is not None})
    common.say(f"Next: sap run {plan} --out {folder / 'out'}")
