"""Where tables come from: the files of a folder, each read once, or DataFrames."""

import hashlib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from data_schema.delimited import read_delimited
from data_schema.layout import Request
from data_schema.limits import check_limit
from data_schema.problems import InputError, Problem, suggestion
from data_schema.raw import RawTable, from_frame
from data_schema.statistical import read_parquet, read_statistical

_SAS7BDAT = bytes(12) + bytes.fromhex("c2ea8160b31411cf")
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or a workbook with a password",
    b"\x1f\x8b": "a compressed file, or an R data file",
    b"**COMPRESSED**": "a SAS CPORT file",
    b"%PDF": "a PDF file",
    b"version https://git-lfs": "a Git LFS pointer",
}
_LAYOUT_KEYS = ("file", "sheet", "encoding", "delimiter", "header_row", "first_row", "last_row")


class Folder:
    """`hashes` are of the very bytes that were parsed, even if a file changes during a run."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.hashes: dict[str, str] = {}
        self._bytes: dict[str, bytes] = {}
        self._tables: dict[tuple[object, ...], RawTable] = {}

    def table(self, request: Request, key: str = "file") -> RawTable:
        """`key` is the plan key that names the file."""
        raw = self._read(request, key)
        layout = tuple(getattr(request.source, name) for name in _LAYOUT_KEYS)
        if raw.startswith(b"PK") and not request.source.sheet:
            layout += request.wanted  # the columns choose the sheet
        if layout not in self._tables:
            self._tables[layout] = _parse(raw, request)
        return self._tables[layout]

    def _read(self, request: Request, key: str) -> bytes:
        name = request.source.file
        if name not in self._bytes:
            path = self.path / name.replace("\\", "/")
            try:
                if not path.is_file():
                    beside = sorted(p.name for p in path.parent.glob("*") if p.is_file())
                    hint = f"{suggestion(path.name, beside)} It is named by {request.key(key)}."
                    request.refuse(f"there is no such file in {self.path}", hint.lstrip())
                check_limit(name, "bytes", path.stat().st_size)
                self._bytes[name] = path.read_bytes()
            except OSError as error:
                remedy = "Close it in other programs, and check that you may read it."
                request.refuse(f"the file cannot be opened ({error.strerror})", remedy)
            self.hashes[name] = hashlib.sha256(self._bytes[name]).hexdigest()
        return self._bytes[name]


def _parse(raw: bytes, request: Request) -> RawTable:
    for start, kind in _UNSUPPORTED.items():
        if raw.startswith(start):
            request.refuse(f"this is {kind}, which cannot be read", "Save the table as xlsx or CSV.")
    reader = _binary_reader(raw, Path(request.source.file).suffix.lower())
    if reader is None:
        return read_delimited(raw, request)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table = reader(raw, request)
        except (InputError, MemoryError, ImportError):
            raise
        except Exception as error:  # the libraries raise almost any type of error on a damaged file
            problem = f"the file is damaged or of an unknown version ({type(error).__name__}: {error})"
            request.refuse(problem, "Copy or export it again.")
    for message in dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, UserWarning)):
        table = table.decided(f"read in spite of the warning: {message}")
    return table


def _binary_reader(raw: bytes, suffix: str) -> Callable[[bytes, Request], RawTable] | None:
    """Chosen by content, since a file's name often misleads."""
    if raw.startswith(b"PK\x03\x04"):
        from data_schema.workbook import read_workbook

        return read_workbook
    if raw.startswith(b"PAR1") and b"\0" in raw:
        return read_parquet
    kinds = {
        "xport": raw.startswith(b"HEADER RECORD*******LIB"),
        "sas7bdat": raw.startswith(_SAS7BDAT),
        "sav": raw.startswith((b"$FL2", b"$FL3")),
        "dta": raw.startswith(b"<stata_dta>") or (suffix == ".dta" and b"\0" in raw[:200]),
    }
    return next((partial(read_statistical, kind=kind) for kind, found in kinds.items() if found), None)


class Frames:
    """DataFrames, under the names of the plan's tables or of its files."""

    def __init__(self, frames: Mapping[str, pd.DataFrame]) -> None:
        self.frames = frames
        self.hashes: dict[str, str] = {}

    def table(self, request: Request, key: str = "file") -> RawTable:
        names = [request.table, request.source.file] if key == "file" else [request.source.file]
        name = next((name for name in names if name in self.frames), None)
        if name is None:
            given = ", ".join(map(repr, self.frames)) or "nothing"
            raise InputError([Problem(f"the data hold no {names[0]!r}", f"They hold {given}.")])
        if not isinstance(frame := self.frames[name], pd.DataFrame):
            raise InputError([Problem(f"this is a {type(frame).__name__}", "Give a pandas DataFrame.", name)])
        table = replace(from_frame(frame, name), is_frame=True)
        if name not in self.hashes:
            self.hashes[name] = _content_hash(table)
        return table


def _content_hash(table: RawTable) -> str:
    digest = hashlib.sha256()
    for column in table.fields:
        try:
            hashes = pd.util.hash_pandas_object(column.cells, index=False)
        except (TypeError, ValueError):  # cells that hold lists
            hashes = pd.util.hash_pandas_object(column.cells.map(repr), index=False)
        digest.update(repr((column.name, len(hashes))).encode())
        digest.update(hashes.to_numpy().astype("<u8").tobytes())
    return digest.hexdigest()
