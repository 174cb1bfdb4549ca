"""Small studies for tests, and ways to read what they give."""

from importlib.resources import files
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest
from click.testing import CliRunner

import sap
from sap.cli import main
from sap.report.document import Bullets, Figure, Paragraph, Section, Table, walk
from sap.report.view import flat
from sap.tasks.study import open_study

COLON = Path(str(files("sap.templates") / "studies" / "colon"))

TWO_ARMS = """\
format: 1
title: A test
time_unit: days
arms: {column: arm, control: A, experimental: B}
"""
SUBJECTS_ONLY = TWO_ARMS + "tables: {subjects: {file: subjects.csv, id: id}}\n"


def write_study(folder, plan, *more, **tables):
    """Writes the pieces of a plan as one, and each table (CSV text or a DataFrame) as NAME.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else dedent(table).lstrip()
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    path = folder / "plan.yaml"
    path.write_text("".join(dedent(part).strip("\n") + "\n" for part in (plan, *more)), encoding="utf-8")
    return path


def analysis_data(plan):
    return open_study(plan).final_data()


def problems_of(action, *arguments, **options):
    with pytest.raises(sap.InputError) as error:
        action(*arguments, **options)
    return error.value.problems


def row(output, analysis, statistic, **key):
    """The one row of results with these parts; `variable` and `level` are empty unless given."""
    wanted = {"analysis": analysis, "statistic": statistic, "variable": "", "level": ""} | key
    results = output.tables["results"]
    found = results[(results[list(wanted)] == pd.Series(wanted)).all(axis=1)]
    assert len(found) == 1, f"{len(found)} rows for {wanted}"
    return found.iloc[0]


def value(output, analysis, statistic, **key):
    return row(output, analysis, statistic, **key)["value"]


def report_text(output):
    """All the words of a report, without drawing its figures."""
    document, texts = output._document, []
    for block in walk([*document.summary, *document.sections]):
        match block:
            case Section():
                texts.append(block.title)
            case Paragraph():
                texts.append(block.text)
            case Bullets():
                texts += block.items
            case Figure():
                texts += [block.caption, *block.footnotes]
            case Table():
                lines = [[getattr(cell, "text", cell) for cell in line] for line in block.header]
                lines += [line.cells for line in block.rows]
                texts += [block.caption, *(" | ".join(map(flat, line)) for line in lines), *block.footnotes]
    return "\n".join([*document.marks, *map(flat, texts)])


def command(*arguments):
    """Runs `sap` in this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
