"""Delimited text. Every cell stays text, and rows are numbered as a spreadsheet would number them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from data_schema.cells import MISSING_CODES
from data_schema.encoding import decode
from data_schema.layout import Header, Request, find_header, require_header, with_skipped
from data_schema.limits import LIMITS, check_limit, check_shape
from data_schema.problems import Problem
from data_schema.raw import Field, RawTable

DELIMITERS = ",;\t|^"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n")
_HEAD_CHARACTERS = 2_000_000
_CELLS_AT_ONCE = 200_000
_SHARE_OF_A_HABIT = 0.01  # of the rows; fewer short ones are as likely to be accidents
_DATE = re.compile(r"[0-9][-/.][0-9]+[-/.][0-9]")
_QUOTE_REMEDY = "Close it, or write a quotation mark inside a quoted cell twice."


@dataclass
class _Body:
    """The rows under the header. A row that cannot be trusted is in `faults`, by position."""

    columns: list[pa.ChunkedArray]
    lengths: np.ndarray  # the number of cells written in each row
    faults: dict[int, tuple[str, str]] = field(default_factory=dict)


def read_delimited(raw: bytes, request: Request) -> RawTable:
    usual_limit = csv.field_size_limit(LIMITS["characters in a cell"])  # REDCap's choice lists exceed it
    try:
        return _read(raw, request)
    finally:
        csv.field_size_limit(usual_limit)


def _read(raw: bytes, request: Request) -> RawTable:
    source = request.source
    text, encoding = decode(raw, source.file, source.encoding, request.key("encoding"))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    ends_in_line_break = text.endswith("\n")
    text = text if ends_in_line_break else text + "\n"
    delimiters = source.delimiter or DELIMITERS
    if stated := _SEPARATOR_LINE.match(text):  # a spreadsheet obeys this line and does not number it
        text, delimiters = text[stated.end() :], source.delimiter or stated[1]
    delimiter, header, start = _find_layout(text[:_HEAD_CHARACTERS], delimiters, request)
    text, width = text[start:], len(header.names)
    check_limit(source.file, "columns", width)
    check_shape(source.file, text.count("\n"), width)

    body = _split_quickly(text, delimiter, width) or _split(text, delimiter, header, request)
    rows = np.arange(len(body.lengths)) + header.index + 2
    empty = _empty_rows(body)
    outside = ~empty & request.outside(rows)
    keep = ~empty & ~outside
    short = _check_lengths(body, keep, width, ends_in_line_break)
    problems = tuple(
        Problem(*fault, source.file, row=int(rows[position]))
        for position, fault in sorted(body.faults.items())
        if keep[position]
    )
    keep[list(body.faults)] = False
    columns = body.columns if keep.all() else [column.filter(keep) for column in body.columns]
    fields = [
        Field(name, pd.Series(pd.arrays.ArrowExtensionArray(column)))
        for name, column in zip(header.column_names, columns, strict=True)
    ]
    table = (
        RawTable(source.file, fields, rows[keep], delimiter, problems=problems)
        .decided(f"decoded the text as {encoding}", encoding != "utf-8")
        .decided(f"split cells at {delimiter!r}", delimiter != ",")
        .decided("took the first cell of each row for R's row name", header.has_row_names)
        .decided("read the cells omitted at the end of a row as missing", short)
    )
    return with_skipped(table, header, int(empty.sum()), int(outside.sum()))


def _records(text: str, delimiter: str, strict: bool = False) -> Any:
    lines = (match[0] for match in _LINE.finditer(text, 0, text.rfind("\n") + 1))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)


def _find_layout(head: str, delimiters: str, request: Request) -> tuple[str, Header, int]:
    """The delimiter, the header, and where in the text the data start."""
    layouts = []
    for delimiter in delimiters:
        reader, rows, line_ends = _records(head, delimiter), [], []
        try:
            for row in islice(reader, request.rows_to_search):
                rows.append(row)
                line_ends.append(reader.line_num)
        except csv.Error:  # an overlong cell: the wrong delimiter, or a fault that is reported later
            pass
        header = find_header(rows, request)
        width = len(header.names) if header else 0
        regular = sum(len(row) == width for row in rows) if width > 1 else 0
        score = (header.matches if header else -1, regular, width)
        layouts.append((score, delimiter, header, rows, line_ends))
    _, delimiter, header, rows, line_ends = max(layouts, key=lambda layout: layout[0])
    if not rows and head.strip():
        request.refuse("no row of column names was found", "Check that this is the right file.")
    header = require_header(header, rows, request)
    if len(request.wanted) > 1 and len(header.names) == 1 and not header.matches:
        request.refuse("the rows do not split into columns", f"Set {request.key('delimiter')}.")
    if any(name.count(delimiter) >= len(header.names) - 1 and "\n" in name for name in header.names):
        request.refuse("a quotation mark is not closed", _QUOTE_REMEDY, header.index + 1)
    start = sum(len(line) + 1 for line in head.split("\n")[: line_ends[header.index]])
    if _has_row_names(header, rows, head[start:], delimiter):
        header = replace(header, names=["", *header.names], has_row_names=True)
    return delimiter, header, start


def _split_quickly(text: str, delimiter: str, width: int) -> _Body | None:
    """Split a regular file in compiled code. None if any row needs a closer look."""
    if not text or text.count('"') % 2 or (' "' in text and re.search(rf'(?m)(^|\{delimiter}) +"', text)):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    last_line = text[text.rfind("\n", 0, -1) + 1 :]
    one_line_each = table.num_rows == text.count("\n") and last_line.count('"') % 2 == 0
    if one_line_each or (_quotes_pair_up(text, delimiter) and not _may_swallow_rows(table, delimiter)):
        return _Body(table.columns, np.full(table.num_rows, width))
    return None


def _quotes_pair_up(text: str, delimiter: str) -> bool:
    edge = re.escape(delimiter) + "\n"
    return bool(re.fullmatch(rf'(?:[^"]*+(?<![^{edge}])(?:"[^"]*+")++(?=[{edge}]))*+[^"]*+', text))


def _may_swallow_rows(table: pa.Table, delimiter: str) -> bool:
    """Whether some row's quoted cells hold just the delimiters that its further lines would need as rows."""
    breaks, delimiters = np.zeros((2, table.num_rows), dtype=int)
    for column in table.columns:
        if (own_breaks := np.asarray(pc.count_substring(column, "\n"))).any():
            breaks += own_breaks
            delimiters += np.asarray(pc.count_substring(column, delimiter)) * (own_breaks > 0)
    return bool(((breaks > 0) & (delimiters == breaks * (table.num_columns - 1))).any())


def _split(text: str, delimiter: str, header: Header, request: Request, strict: bool = True) -> _Body:
    width = len(header.names)
    lengths: list[int] = []
    faults: dict[int, tuple[str, str]] = {}

    def padded_rows() -> Iterator[list[str]]:
        reader, line = _records(text, delimiter, strict), 0
        for row in reader:
            several_lines, line = reader.line_num > line + 1, reader.line_num
            # Once quoting is known to be irregular, no line break inside a cell can be trusted.
            if _swallows_rows(row, delimiter) if strict and several_lines else not strict and _has_break(row):
                faults[len(lengths)] = ("a quotation mark is not closed on its line", _QUOTE_REMEDY)
            elif len(row) > width and "".join(row[width:]).strip():
                faults[len(lengths)] = _wrong_length(len(row), width)
            lengths.append(len(row))
            yield row if len(row) == width else (row + [""] * width)[:width]

    rows, chunks = padded_rows(), []
    try:
        while chunk := list(islice(rows, _CELLS_AT_ONCE // width + 1)):
            chunks.append([pa.array(cells, pa.string()) for cells in zip(*chunk, strict=True)])
    except csv.Error:
        if strict:
            return _split(text, delimiter, header, request, strict=False)
        problem = f"a quotation mark is not closed, or a cell has over {csv.field_size_limit():,} characters"
        request.refuse(problem, _QUOTE_REMEDY, len(lengths) + header.index + 2)
    columns = [pa.chunked_array([chunk[i] for chunk in chunks], pa.string()) for i in range(width)]
    return _Body(columns, np.array(lengths, dtype=int), faults)


def _has_break(row: list[str]) -> bool:
    return any("\n" in cell for cell in row)


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether each line of this row would be a whole row by itself, as between two ditto marks."""
    lines = delimiter.join(cell if "\n" in cell else "" for cell in row).split("\n")
    return len(row) > 1 and all(line.count(delimiter) == len(row) - 1 for line in lines)


def _wrong_length(length: int, width: int) -> tuple[str, str]:
    return (
        f"the row has {length} cell{'s' * (length != 1)} but the header has {width}",
        "Quote a cell that holds the delimiter and write empty cells out. If notes follow the data, "
        "set the table's last_row.",
    )


def _empty_rows(body: _Body) -> np.ndarray:
    empty = np.ones(len(body.lengths), dtype=bool)
    for column in body.columns:
        if empty.any():
            empty[empty] = _is_blank(column.filter(empty))
    empty[list(body.faults)] = False
    return empty


def _is_blank(column: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(pc.equal(pc.utf8_trim_whitespace(column), ""), dtype=bool)


def _check_lengths(body: _Body, keep: np.ndarray, width: int, ends_in_line_break: bool) -> int:
    """Refuse rows that may have gained or lost a cell, and count the short rows that are accepted.

    Some programs end every row with a delimiter, and some omit every empty cell at the end of a row.
    When only a few rows differ from the others, their values may have moved to the wrong column.
    """
    short, long = keep & (body.lengths < width), keep & (body.lengths > width)
    doubtful = np.zeros_like(keep) if (long == keep).all() else long
    if short.any():
        doubtful = doubtful | _may_have_lost_cells(body, keep, short)
        doubtful[-1] |= short[-1] and not ends_in_line_break  # the file may have been cut off
    for position in np.flatnonzero(doubtful).tolist():
        body.faults.setdefault(position, _wrong_length(int(body.lengths[position]), width))
    return int((short & ~doubtful).sum())


def _may_have_lost_cells(body: _Body, keep: np.ndarray, short: np.ndarray) -> np.ndarray:
    """The short rows that the habit of omitting empty cells at the end does not explain."""
    last_written = np.minimum(body.lengths, len(body.columns)) - 1
    endings = np.full(len(keep), "", dtype=object)
    for position in np.unique(last_written[keep]):
        rows = keep & (last_written == position)
        endings[rows] = pc.utf8_trim_whitespace(body.columns[position].filter(rows)).to_pylist()
    last_column = set(endings[keep & ~short])
    if "" in endings[short] or any(text.lower() in MISSING_CODES for text in last_column):
        return short  # the file's habit is to write missing values out
    doubtful = short & (body.lengths == 1)
    if short.sum() <= max(1, keep.sum() * _SHARE_OF_A_HABIT):
        # A row that has lost a cell ends with a value of the last column.
        kinds = set(map(_kind, last_column))
        doubtful[short] |= np.array([_kind(text) in kinds for text in endings[short]])
    return doubtful


def _kind(text: str) -> str:
    return "words" if any(map(str.isalpha, text)) else "date" if _DATE.search(text) else "number"


def _has_row_names(header: Header, rows: list[list[str]], first_line: str, delimiter: str) -> bool:
    """R's write.table starts each row with its quoted number, and gives that column no heading."""
    body = [row for row in rows[header.index + 1 :] if row]
    numbered = all(len(row) == len(header.names) + 1 and row[0].isdecimal() for row in body)
    distinct = len({row[0] for row in body}) == len(body)
    quoted = re.match(rf'"[0-9]+"{re.escape(delimiter)}', first_line)
    return bool(quoted) and numbered and distinct and any(row[-1].strip() for row in body)
