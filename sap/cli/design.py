"""`sap design`: the calculators for before the trial."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from sap.cli.common import (
    FOLDER,
    faults_reported,
    progress_shown,
    report_options,
    say,
    say_written,
    show,
    warn,
)


@click.command()
@click.argument("name", required=False)
@click.argument("spec", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--out", type=FOLDER, help="Also write a report, its figures and CSV tables to this folder.")
@report_options
@click.option("--example", is_flag=True, help="Print an example design file, or write it to SPEC.")
@click.pass_context
def design(
    context: click.Context,
    name: str | None,
    spec: Path | None,
    out: Path | None,
    example: bool,
    **report: Any,
) -> None:
    """Design a trial: bounds, sample size, power and more.

    Runs the calculator NAME on the YAML file SPEC. Without NAME, lists the calculators.

    \b
    To begin:
      sap design survival_design --example trial.yaml
      sap design survival_design trial.yaml --out trial-design
    """
    if out is None and context.get_parameter_source("formats") is not ParameterSource.DEFAULT:
        raise click.UsageError("--format needs --out, the folder for the report.")
    if example and out:
        raise click.UsageError("--example takes no --out. To save it: sap design NAME --example FILE")
    if name is None:
        if example or out:
            raise click.UsageError("Name a calculator. `sap design` lists them.")
        return _list_calculators()
    name = _proper_name(name)
    with faults_reported():
        if example:
            return _give_example(name, spec)
        if spec is None or not spec.exists():
            fault = f"{spec} does not exist." if spec else "Name a design file."
            raise click.UsageError(f"{fault} `sap design {name} --example FILE` writes one to start from.")
        return _run(name, spec, out, report)


def _list_calculators() -> None:
    from sap.calculators.catalogue import calculators

    purposes = [(name, calculator.purpose) for name, calculator in calculators().items()]
    formatter = click.HelpFormatter(max_width=120)
    with formatter.section("Calculators"):
        formatter.write_dl(purposes)
    say(formatter.getvalue())
    say("To begin:\n  sap design NAME --example FILE\n  sap design NAME FILE --out DIR")


def _proper_name(name: str) -> str:
    from sap.calculators.catalogue import UnknownCalculator, find

    try:
        return find(name)[0]
    except UnknownCalculator as error:
        raise click.UsageError(str(error)) from None


def _give_example(name: str, file: Path | None) -> None:
    from sap.calculators.catalogue import example
    from sap.output.errors import OutputRefused
    from sap.output.folder import write_file

    if file is None:
        click.echo(example(name), nl=False)
        return
    if file.exists():
        raise OutputRefused(f"{file} exists already. Nothing was changed. Choose a new name.")
    write_file(file, example(name))
    say(f"Wrote {file}. Edit it, then: sap design {name} {file}")


def _run(name: str, spec: Path, out: Path | None, report: dict[str, Any]) -> None:

    from sap.calculators.run import run_design
    from sap.output.folder import check_destination

    if out:
        check_destination(out)  # before a calculation that may be long
    with progress_shown() as progress:
        run = run_design(name, spec, progress=progress)
    answer = [block for block in run._document.summary if getattr(block, "text", None) not in run.warnings]
    show(run._document if out else None, answer)
    warn(run.warnings)
    if out:
        with progress_shown() as progress:
            run.write(out, **report, progress=progress)
        say_written(out, report["formats"])
