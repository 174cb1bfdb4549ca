"""Files to typed, validated tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from data_schema.encoding import decode_text
    from data_schema.faults import DataError
    from data_schema.load import Loaded, load_tables
    from data_schema.preview import Peek, peek
    from data_schema.problems import InputError, Problem
    from data_schema.source import Source
    from data_schema.spec import Column, Table

__all__ = [
    "Column",
    "DataError",
    "InputError",
    "Loaded",
    "Peek",
    "Problem",
    "Source",
    "Table",
    "decode_text",
    "load_tables",
    "peek",
]

# Imported on first use, so that reading a plan does not wait for pandas.
_MODULES = {
    "Column": "spec",
    "DataError": "faults",
    "InputError": "problems",
    "Loaded": "load",
    "Peek": "preview",
    "Problem": "problems",
    "Source": "source",
    "Table": "spec",
    "decode_text": "encoding",
    "load_tables": "load",
    "peek": "preview",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
