"""A draft from one table with a row for each subject."""

from contextlib import closing, suppress
from io import BytesIO
from pathlib import Path

from data_schema import InputError, Peek, Problem, Source, peek
from data_schema.layout import ROW_NAMES
from sap.drafting.arms import draft_arms, find_arm, leave_arms_open
from sap.drafting.columns import Column, columns_of
from sap.drafting.draft import Draft
from sap.drafting.endpoints import draft_endpoints
from sap.drafting.variables import draft_baseline, named

_ID_WORDS = {"id", "usubjid", "subjid", "subject", "subj", "patient", "pat", "pt", "participant", "record"}
_ID_WORDS |= {"pid", "patid", "ptid", "patno", "patientid", "subjectid", "seqno"}
_ID_FILLERS = {"no", "nr", "num", "number", "code", "study", "trial", "unique"}


def draft_workbook(path: Path) -> Draft:
    """From the first sheet that needs the least filling in."""
    import openpyxl

    with closing(openpyxl.load_workbook(BytesIO(path.read_bytes()), read_only=True)) as book:
        titles = book.sheetnames
    drafts = {}
    for title in titles:
        with suppress(InputError):  # a sheet of notes or charts
            drafts[title] = draft_table(
                path, peek(Source(file=path.name, id="", sheet=title), path.parent), title
            )
    if not drafts:
        raise InputError([Problem("no sheet holds a table", "Put column names above the data.", path.name)])
    title = min(drafts, key=lambda title: len(drafts[title].gaps))
    others = named(other for other in titles if other != title)
    drafts[title].assume(
        ("tables", "subjects", "sheet"), f"The subjects are in the sheet {title}, not in {others}."
    )
    return drafts[title]


def draft_table(path: Path, seen: Peek, sheet: str | None = None) -> Draft:
    columns = columns_of(seen)
    row_names = columns.pop(ROW_NAMES, None)
    subject = _find_id(list(columns.values()))
    if subject is None and row_names and row_names.is_unique:
        subject, columns[ROW_NAMES] = ROW_NAMES, row_names
    entry = {"file": path.name, "id": subject} | ({"sheet": sheet} if sheet else {})
    draft = Draft({"title": f"Draft analysis of {path.name}", "tables": {"subjects": entry}}, [path])
    if subject is None:
        text = "the column that identifies the subject. Add one to the file if it has none."
        draft.leave_open(("tables", "subjects", "id"), text)
    elif not columns[subject].is_unique:
        text = f"one row for each subject, but {subject} has repeats or blanks. Choose rows with `select`."
        draft.leave_open(("tables", "subjects"), text)
    elif subject == ROW_NAMES:
        draft.assume(("tables", "subjects", "id"), "Each row is another subject: the file has no other ids.")
    draft_analysis(draft, [column for name, column in columns.items() if name != subject], path.parent)
    return draft


def _find_id(columns: list[Column]) -> str | None:
    called = [c for c in columns if c.words & _ID_WORDS and c.words <= _ID_WORDS | _ID_FILLERS]
    first = [c for c in columns[:1] if c.is_unique and c.kind == "text" and not c.looks_personal]
    return next((column.name for column in (*filter(lambda c: c.is_unique, called), *called, *first)), None)


def draft_analysis(draft: Draft, columns: list[Column], folder: Path | None) -> None:
    """Arms, endpoints and baseline. `folder` holds the data, if there are any."""
    if personal := [column.name for column in columns if column.looks_personal]:
        draft.notes.append(f"Left out, as they may identify a patient: {named(personal)}.")
    columns = [column for column in columns if not column.looks_personal]
    entry = draft.section("tables")["subjects"]
    if any(column.choices for column in columns):
        entry["levels_are"] = "codes"
    if arm := find_arm(columns):
        draft_arms(draft, arm, arm.levels)
        columns.remove(arm)
        if arm.counts and not arm.complete:
            entry["select"] = {arm.name: arm.levels}
            text = f"Subjects with no {arm.name} were not randomised, and are left out."
            draft.assume(("tables", "subjects", "select"), text)
    else:
        leave_arms_open(draft, columns)
    used = draft_endpoints(draft, columns)
    draft_baseline(draft, [column for column in columns if column.name not in used], folder)
    if draft.content["baseline"]:
        draft.assume(("baseline",), "Every variable of the baseline table was measured before randomisation.")
