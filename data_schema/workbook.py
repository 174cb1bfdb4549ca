"""Excel workbooks. Numbers and dates keep their type, so they need no marks or formats."""

import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH

from data_schema.cells import UNCALCULATED, as_text
from data_schema.layout import Header, Request, find_header, require_header, with_skipped
from data_schema.limits import check_limit, check_shape
from data_schema.problems import suggestion
from data_schema.raw import Field, RawTable, folded, name_key

# openpyxl's fast mode shows neither of these: it gives an empty cell for both.
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


@dataclass(frozen=True)
class _Sheet:
    title: str
    head: list[list[str]]
    header: Header | None


def read_workbook(raw: bytes, request: Request) -> RawTable:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(request.source.file, "bytes once unpacked", unpacked)
        if "xl/workbook.xml" not in archive.namelist():
            request.refuse(
                "this is an archive, not an xlsx workbook", "Unpack it, or save it as xlsx or CSV."
            )
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        sheet = _choose_sheet(book, request)
        header = require_header(sheet.header, sheet.head, request)
        grid = _grid(book[sheet.title], len(header.names), request)
        merged = _restore(grid, archive.read(book[sheet.title]._worksheet_path), header)

    grid = grid[header.index + 1 :]
    rows = np.arange(len(grid)) + header.index + 2
    empty = np.array([not any(map(as_text, row)) for row in grid], dtype=bool)
    outside = ~empty & request.outside(rows)
    keep = ~empty & ~outside
    day_count = "spreadsheet_1904" if book.epoch == MAC_EPOCH else "spreadsheet"
    fields = [
        Field(name, pd.Series(grid[keep, position], dtype=object), day_count=day_count)
        for position, name in enumerate(header.column_names)
    ]
    table = (
        RawTable(request.source.file, fields, rows[keep])
        .decided(f"read the sheet {sheet.title!r}")
        .decided("gave each row of a merged cell its value", merged)
    )
    return with_skipped(table, header, int(empty.sum()), int(outside.sum()))


def _choose_sheet(book: Any, request: Request) -> _Sheet:
    """The named sheet, or the only one with the wanted columns, or the only one that is not empty."""
    titles = [sheet.title for sheet in book.worksheets]
    if named := request.source.sheet:
        if not (found := [title for title in titles if folded(title) == folded(named)]):
            remedy = f"{suggestion(named, titles)} It is named by {request.key('sheet')}."
            request.refuse(f"there is no sheet {named!r}", remedy)
        return _look_at(book[found[0]], request)
    sheets = [_look_at(book[title], request) for title in titles]
    wanted = len(set(map(name_key, request.wanted)))
    filled = [sheet for sheet in sheets if sheet.header]
    fitting = [sheet for sheet in filled if sheet.header and sheet.header.matches == wanted] or filled
    if len(fitting) > 1:
        names = ", ".join(repr(sheet.title) for sheet in fitting)
        request.refuse(f"the table could be in any of the sheets {names}", f"Set {request.key('sheet')}.")
    return (fitting or sheets)[0]


def _look_at(sheet: Any, request: Request) -> _Sheet:
    sheet.reset_dimensions()  # the size that a workbook states is often wrong
    rows = sheet.iter_rows(max_row=request.rows_to_search, values_only=True)
    head = [[as_text(value) for value in row] for row in rows]
    return _Sheet(sheet.title, head, find_header(head, request))


def _grid(sheet: Any, width: int, request: Request) -> np.ndarray:
    rows = []
    for row in sheet.iter_rows(max_col=width):
        rows.append([_value(cell) for cell in row])
        check_shape(request.source.file, len(rows), width)
    return np.array(rows, dtype=object).reshape(len(rows), width)


def _value(cell: Any) -> Any:
    """The id 007 is often the number 7 in the format 000."""
    value = cell.value
    if type(value) is int and len(cell.number_format) > 1 and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))
    return value


def _restore(grid: np.ndarray, xml: bytes, header: Header) -> int:
    """Mark formulas that have no result and fill cells merged down a column. Returns how many were filled."""
    for reference in _FORMULA_WITHOUT_VALUE.findall(xml):
        row, column = coordinate_to_tuple(reference.decode())
        grid[row - 1 : row, column - 1 : column] = UNCALCULATED
    filled = 0
    for reference in _MERGED.findall(xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        if header.index + 1 < top <= len(grid) and left <= grid.shape[1]:
            grid[top:bottom, left - 1] = grid[top - 1, left - 1]
            filled += bottom - top
    return filled
