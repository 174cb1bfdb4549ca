"""`sap init`: a folder to start from."""

from pathlib import Path
from typing import Any

import click

from data_schema.problems import suggestion
from sap.cli import common


@click.command()
@click.argument("arguments", nargs=-1, metavar="[STUDY] DIR")
@click.option(
    "--from",
    "data",
    type=click.Path(exists=True, path_type=Path),
    help="Draft a plan from a data file, a REDCap export or dictionary, or a folder of ADaM data sets.",
)
@click.option("--patients", type=int, help="How many patients to simulate.")
@click.option("--hazard-ratio", type=float, help="The true hazard ratio of the primary endpoint. Default: 1.")
@click.option("--seed", type=int, help="Simulates another trial.")
@click.option("--redcap", is_flag=True, help="Writes the simulated data as a raw REDCap export.")
def init(arguments: tuple[str, ...], data: Path | None, **options: Any) -> None:
    """Write a starter study, or draft a plan for your own data.

    \b
      sap init colon DIR         a small plan on public data
      sap init hyport DIR        a whole SAP on simulated data
      sap init --from DATA DIR   a draft, with a copy of the data

    No file is ever replaced.
    """
    from sap.tasks.init import init, study_names

    if len(arguments) != (1 if data else 2):
        raise click.UsageError(
            f"Give a study ({', '.join(study_names())}) and a folder, or --from DATA and a folder."
        )
    if not data and arguments[0] not in study_names():
        raise click.UsageError(
            f"There is no starter study {arguments[0]!r}. {suggestion(arguments[0], study_names())}"
        )
    with common.faults_reported():
        started = init(data or arguments[0], arguments[-1], from_data=data is not None, **options)
    common.say(f"Wrote {started.plan}")
    for heading, texts in (
        ("Assumed; check each in the plan:", started.assumptions),
        ("Note:", started.notes),
        ("Fill in:", started.gaps),
    ):
        if texts:
            common.say("\n".join([heading, *(f"  - {text}" for text in texts)]))
    plan, out = _argument(started.plan), _argument(started.plan.parent / "out")
    common.say(f"Then: sap check {plan}" if started.gaps else f"Next: sap run {plan} --out {out}")


def _argument(path: Path) -> str:
    """Double quotes serve in every common shell."""
    return str(path) if all(letter.isalnum() or letter in "/\\:._-" for letter in str(path)) else f'"{path}"'
