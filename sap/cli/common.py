"""What the commands share: options, progress, and how faults are shown."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from data_schema.problems import InputError, suggestion
from sap.output.errors import OutputError, OutputRefused
from sap.progress import Progress
from sap.report.document import Block, Document, Paragraph

Command = TypeVar("Command", bound=Callable[..., Any])

MOST_PROBLEMS_SHOWN = 200


def _formats(context: click.Context, parameter: click.Parameter, text: str) -> tuple[str, ...]:
    from sap.report.writers import FORMATS

    names = tuple(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in names:
        if name not in FORMATS:
            raise click.BadParameter(f"{name!r} is not a format. {suggestion(name, FORMATS)}")
    return names


FOLDER = click.Path(file_okay=False, path_type=Path)
EXISTING_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

plan_argument = click.argument("plan", type=EXISTING_FILE)
data_option = click.option("--data", type=EXISTING_FOLDER, help="The data folder. Default: the plan's.")
out_option = click.option("--out", type=FOLDER, required=True, help="The folder to write.")
reason_option = click.option(
    "--reason", help="Why the plan or data differ from the lock; the report prints it."
)
format_option = click.option(
    "--format",
    "formats",
    default="html",
    callback=_formats,
    metavar="LIST",
    help="Any of html,docx,pdf,rtf. Default: html.",
)


def report_options(command: Command) -> Command:
    """The options that `Output.write` takes, under the same names."""
    options = (
        format_option,
        click.option(
            "--templates", type=EXISTING_FOLDER, help="A folder of templates that replace the built-in ones."
        ),
        click.option(
            "--reference-docx", type=EXISTING_FILE, help="A Word document whose styles the report takes."
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that a terminal obeys none."""
    return "".join(
        letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in text
    )


def say(text: str) -> None:
    click.echo(printable(text))


def say_written(out: Path, formats: Iterable[str]) -> None:
    say(f"Wrote {', '.join(str(out / f'report.{ending}') for ending in formats)}")


def show(document: Document | None, blocks: Sequence[Block]) -> None:
    from rich.console import Console

    from sap.report.writers.terminal import print_blocks

    print_blocks(blocks, Console(), document=document)


def show_answer(document: Document) -> None:
    """The sentences that open a report."""
    show(document, [block for block in document.summary if isinstance(block, Paragraph)])


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {printable(str(warning))}", err=True)


@contextmanager
def faults_reported() -> Iterator[None]:
    """Turns the user's faults into messages and exit codes. Any other exception is our bug, and shows."""
    try:
        yield
    except InputError as error:
        count = getattr(error, "count", len(error.problems))  # a reader counts more than it lists
        lines = [f"{count:,} problem{'s' * (count != 1)} found:"]
        lines += [f"  - {problem}" for problem in error.problems[:MOST_PROBLEMS_SHOWN]]
        if count > MOST_PROBLEMS_SHOWN:
            lines.append(f"… and {count - MOST_PROBLEMS_SHOWN:,} more. `sap check --queries FILE` lists all.")
        click.echo(printable("\n".join(lines)), err=True)
        sys.exit(1)
    except OutputError as error:
        click.echo(f"Error: {printable(str(error))}", err=True)
        sys.exit(2 if isinstance(error, OutputRefused) else 1)


@contextmanager
def progress_shown() -> Iterator[Progress]:
    """A progress bar on a terminal; in a log, a line for each task that is still running after a while."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.SpinnerColumn(), bars.TextColumn("{task.description}", markup=False), bars.BarColumn()
    with bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        line = bar.add_task("Starting", total=None)
        yield lambda task, done, total: bar.update(
            line, description=printable(task), completed=done, total=total
        )


def _progress_lines(interval: float = 3.0) -> Progress:
    from time import monotonic

    last = monotonic()

    def show(task: str, done: int, total: int) -> None:
        nonlocal last
        if monotonic() - last >= interval:
            last = monotonic()
            click.echo(f"{printable(task)} ({done:,} of {total:,})", err=True)

    return show
