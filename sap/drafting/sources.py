"""What kind of data a path leads to."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from data_schema import InputError, Problem, peek
from sap.drafting.adam import DATA_SETS, draft_adam
from sap.drafting.draft import Draft
from sap.drafting.redcap import draft_redcap
from sap.drafting.table import draft_table, draft_workbook
from sap.drafting.variables import named

_TEXT = (".csv", ".tsv", ".txt")
_DATA = (*_TEXT, ".xlsx", ".xpt", ".sas7bdat", ".dta", ".sav", ".parquet")
_DICTIONARY_HEADINGS = ("variable / field name", "field_name")


def draft_plan(path: Path) -> Draft:
    """From a data file, a REDCap export or dictionary, or a folder that holds such data or ADaM data sets."""
    if not path.exists():
        _refuse(path, "there is no such file or folder", "Check the path.")
    folder = path if path.is_dir() else path.parent
    beside = sorted(file for file in folder.iterdir() if file.is_file() and file.suffix.lower() in _DATA)
    adam = {name: [file for file in beside if file.stem.lower() == name] for name in DATA_SETS}
    if adam["adsl"] and (path.is_dir() or path.stem.lower() in DATA_SETS):
        # Where a data set comes in several formats, the others follow the one named, or else ADSL's.
        suffix = (adam["adsl"][-1] if path.is_dir() else path).suffix
        return draft_adam(
            {name: max(files, key=lambda f: f.suffix == suffix) for name, files in adam.items() if files}
        )
    dictionaries = [file for file in beside if _first_heading(file) in _DICTIONARY_HEADINGS]
    if path.is_dir():
        path = _only(path, dictionaries or beside, "Name the file to draft from.")
    try:
        seen = peek(path.name, folder)
    except InputError as error:
        if any("tables.NAME.sheet" in problem.remedy for problem in error.problems):
            return draft_workbook(path)
        raise InputError(map(_without_plan_keys, error.problems)) from None
    if seen.dictionary:
        record = next(iter(seen.dictionary))
        exports = [file for file in beside if _first_heading(file) == record]
        return draft_redcap(
            path, _only(folder, exports, "Name the export to draft from.") if exports else None
        )
    headings = set(seen.table)
    if matching := [file for file in dictionaries if _describes(file, headings)]:
        return draft_redcap(_only(folder, matching, "Keep one dictionary beside the export."), path)
    if headings & {"redcap_event_name", "redcap_repeat_instrument", "redcap_data_access_group"}:
        problem = "this is a REDCap export, and only its data dictionary says which fields are identifiers"
        _refuse(path, problem, "Download the dictionary into the same folder.")
    return draft_table(path, seen)


def _without_plan_keys(problem: Problem) -> Problem:
    """The reader's remedy may be a key of the plan, which does not exist yet."""
    remedy = "Save the table alone, as xlsx or UTF-8 CSV, and draft from that."
    return replace(problem, remedy=remedy) if "tables.NAME." in problem.remedy else problem


def _first_heading(file: Path) -> str:
    """Read from the first bytes alone, since the folder may hold large files that have no part in this."""
    if file.suffix.lower() not in _TEXT:
        return ""
    try:
        with file.open("rb") as stream:
            start = stream.read(400).replace(b"\0", b"").decode("ascii", errors="ignore")
    except OSError:
        return ""
    return re.split(r"[,;\t|^\r\n]", start)[0].strip('" ').lower()


def _describes(dictionary: Path, headings: set[str]) -> bool:
    """Whether the dictionary has the file's record id and most of its columns."""
    fields = peek(dictionary.name, dictionary.parent).dictionary
    own = {
        name.partition("___")[0]
        for name in headings
        if not re.search("^redcap_|_(complete|timestamp)$", name)
    }
    return next(iter(fields), None) in headings and 2 * len(own & fields.keys()) > len(own)


def _only(folder: Path, files: Iterable[Path], remedy: str) -> Path:
    found = list(files)
    if not found:
        _refuse(folder, "the folder holds no data file", f"These can be read: {', '.join(_DATA)}.")
    if len(found) > 1:
        _refuse(folder, f"several files could be meant: {named(file.name for file in found)}", remedy)
    return found[0]


def _refuse(path: Path, problem: str, remedy: str) -> NoReturn:
    raise InputError([Problem(problem, remedy, str(path))])
