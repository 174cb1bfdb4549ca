"""Files that carry their own types: SAS, Stata, SPSS and Parquet."""

import io
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from data_schema.cells import as_text
from data_schema.encoding import looks_western
from data_schema.layout import Request
from data_schema.limits import check_limit, check_shape
from data_schema.raw import Field, RawTable, from_frame

_XPT_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8) ")
_XPT_DATA = re.compile(rb"HEADER RECORD\*{7}OBS(?:V8)? ")
_XPT_RECORD = 80


def read_parquet(raw: bytes, request: Request) -> RawTable:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(raw))
    about = file.metadata
    check_shape(request.source.file, about.num_rows, about.num_columns)
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    check_limit(request.source.file, "bytes once unpacked", unpacked)
    return from_frame(file.read().to_pandas(integer_object_nulls=True), request.source.file)


def read_statistical(raw: bytes, request: Request, kind: str) -> RawTable:
    """`kind` is xport, sas7bdat, dta or sav."""
    import pyreadstat

    def read(**options: Any) -> tuple[pd.DataFrame, Any]:
        if kind == "sav":
            options["user_missing"] = True  # so that a declared level can be one of SPSS's missing codes
        reader = getattr(pyreadstat, f"read_{kind}")
        _, about = reader(io.BytesIO(raw), metadataonly=True, **options)
        check_shape(request.source.file, about.number_rows or 0, about.number_columns)
        return reader(io.BytesIO(raw), **options)

    encoding = request.source.encoding
    try:
        frame, about = read(encoding=encoding)
    except UnicodeDecodeError:
        if encoding:
            request.refuse(f"the text is not valid {encoding}", f"Correct {request.key('encoding')}.")
        encoding = "windows-1252"  # transport files do not state their encoding, and this is SAS's usual one
        frame, about = read(encoding=encoding)
        texts = (text for _, cells in frame.items() for text in cells.unique() if isinstance(text, str))
        if not looks_western("\n".join(text for text in texts if not text.isascii())):
            request.refuse(f"the text is neither UTF-8 nor {encoding}", f"Set {request.key('encoding')}.")
    check_shape(request.source.file, *frame.shape)
    if kind == "xport":
        _check_transport_file(raw, len(frame) * sum(about.variable_storage_width.values()), request)
    table = from_frame(frame, request.source.file)
    fields = [_described(column, about, kind) for column in table.fields]
    return replace(table, fields=fields).decided(f"decoded the text as {encoding}", bool(encoding))


def _check_transport_file(raw: bytes, bytes_read: int, request: Request) -> None:
    """A transport file does not state its number of rows, so one that was cut off would look complete."""
    if len(_XPT_MEMBER.findall(raw)) > 1:
        request.refuse("the transport file holds several data sets", "Export each to its own file.")
    data = _XPT_DATA.search(raw)
    if len(raw) % _XPT_RECORD or data is None or raw[data.start() + _XPT_RECORD + bytes_read :].strip(b" \0"):
        request.refuse("the transport file is cut off or damaged", "Copy or export it again.")


def _described(column: Field, about: Any, kind: str) -> Field:
    labels = about.variable_value_labels.get(column.name, {})
    ranges = about.missing_ranges.get(column.name, [])
    values = column.cells.dropna().unique() if ranges else []
    # Stata's usual type has seven digits; widened as it stands, 5.1 would fall below a cut-off at 5.1.
    is_single = about.readstat_variable_types.get(column.name) == "float" and column.cells.dtype == float
    return replace(
        column,
        cells=column.cells.astype("float32") if is_single else column.cells,
        label=about.column_names_to_labels.get(column.name) or "",
        value_labels={as_text(code): as_text(label) for code, label in labels.items()},
        missing=tuple(as_text(v) for v in values if any(span["lo"] <= v <= span["hi"] for span in ranges)),
        day_count=None if kind == "sav" else "sas",  # Stata also counts days from 1960
    )
