"""Where a table is and how it is written: one entry under `tables:` in a plan."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

DAY_COUNTS = ("spreadsheet", "spreadsheet_1904", "sas")


def date_order(date_format: str) -> str:
    """Reduce `DD/MM/YYYY`, `%d.%m.%Y` or `dmy` to "dmy", "mdy" or "ymd"; a count of days keeps its name."""
    if date_format.lower() in DAY_COUNTS:
        return date_format.lower()
    letters = re.findall(r"[dmy]", date_format.lower().replace("%b", "m").replace("month", "m"))
    order = "".join(dict.fromkeys(letters))
    if order not in ("dmy", "mdy", "ymd"):
        raise ValueError(
            f"{date_format!r} is not a date format; write DD/MM/YYYY, MM/DD/YYYY, YYYY-MM-DD, "
            f"or one of {', '.join(DAY_COUNTS)}"
        )
    return order


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, bool) else item for item in values]


OneOrMore = Annotated[tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=Any)]
_STRICT = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Redcap(BaseModel):
    """Which part of a raw REDCap export makes the table."""

    model_config = _STRICT

    dictionary: str = Field(description="The project's data dictionary, relative to the data folder.")
    form: OneOrMore = Field(
        default=(),
        description="One row for each event or repeat instance at which this form (or any of these) was "
        "filled in. Without it the table has one row for each record, with its forms merged.",
    )
    events: OneOrMore = Field(
        default=(), description="Use these events only, by their unique names, such as baseline_arm_1."
    )


class Source(BaseModel):
    """A data file and whatever the reader cannot tell from the file itself."""

    model_config = _STRICT

    file: str = Field(description="The data file, relative to the data folder.")
    id: str = Field(description="The column that identifies the subject.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    encoding: str | None = Field(
        default=None, description="The encoding of a file that is not Unicode, such as windows-1250."
    )
    delimiter: str | None = Field(
        default=None, description="The character between the cells of a text file; write tab for a tab."
    )
    header_row: int | None = Field(
        default=None, ge=1, le=100_000, description="The row that holds the column names."
    )
    first_row: int | None = Field(
        default=None, ge=2, description="The first row of data, when units or labels come under the header."
    )
    last_row: int | None = Field(
        default=None, ge=1, description="The last row of data, when totals or notes follow it."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")
    thousands: Literal[",", ".", " ", "'"] | None = Field(
        default=None, description="The mark between groups of three digits."
    )
    date_format: str | None = Field(
        default=None,
        description="How dates are written: DD/MM/YYYY, MM/DD/YYYY or YYYY-MM-DD (only the order matters), "
        "or spreadsheet, spreadsheet_1904 or sas for counts of days.",
    )
    earliest_year: int | None = Field(
        default=None, ge=1800, le=2100, description="The earliest year that a two-digit year can mean."
    )
    partial_dates: Literal["first", "middle", "last"] | None = Field(
        default=None, description="The day taken when only the month or the year of a date is known."
    )
    missing: OneOrMore = Field(
        default=(), description="Codes that mean a missing value, such as -999 or UNK, in every column."
    )
    levels_are: Literal["codes", "labels"] | None = Field(
        default=None,
        description="Whether the plan's levels are the file's codes or its value labels, if both would fit.",
    )
    select: dict[str, OneOrMore] = Field(
        default_factory=dict,
        description="Keep only the rows with these values, such as {PARAMCD: OS}.",
    )
    redcap: Redcap | None = Field(default=None, description="Read the file as a raw REDCap export.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.lookup(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding; try utf-8 or windows-1252") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, mark: str | None) -> str | None:
        if mark is None:
            return None
        mark = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}.get(mark.lower(), mark)
        if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
            raise ValueError("the delimiter is one punctuation mark, such as ';', or the word tab")
        return mark

    @field_validator("date_format")
    @classmethod
    def _known_date_format(cls, date_format: str | None) -> str | None:
        if date_format is not None:
            date_order(date_format)
        return date_format

    @model_validator(mode="after")
    def _marks_differ(self) -> Self:
        if self.decimal and self.decimal == self.thousands:
            raise ValueError("decimal and thousands cannot be the same mark")
        return self
