"""A column of dates. The order of day and month is decided for the whole column, and never guessed."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, datetime

import numpy as np
import pandas as pd

from data_schema.cells import Cells
from data_schema.date_spellings import Reading, Spelling, read_date, split_time
from data_schema.raw import folded
from data_schema.source import DAY_COUNTS, Source, date_order
from data_schema.spec import Column

Span = tuple[np.ndarray, np.ndarray]

_FORMATS = {"dmy": "DD/MM/YYYY", "mdy": "MM/DD/YYYY", "ymd": "YYYY-MM-DD"}
_EPOCHS = {"spreadsheet": "1899-12-30", "spreadsheet_1904": "1904-01-01", "sas": "1960-01-01"}
# As SAS day numbers these would be after 2050; as spreadsheet serials they are 1990 to 2069.
_SURELY_SPREADSHEET = range(32874, 62000)
# Placeholders such as 1899-12-30, 1900-01-01 and 9999-12-31 fall outside.
_EARLIEST, _LATEST = np.datetime64("1900-03-01"), np.datetime64("2199-12-31")
_UNDECLARED_YEARS = range(1980, 2040)
_ISO = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME_DROPPED = "dropped the time of day"
_COUNT = re.compile(r"-?[0-9]{1,6}(?:\.[0-9]+)?")


def parse_dates(
    cells: Cells, column: Column, source: Source, day_count: str | None, missing: Iterable[str]
) -> tuple[np.ndarray, Span | None]:
    """The day of each distinct value and, if any is partial, the first and last day that each allows."""
    if not isinstance(cells.values, pd.DatetimeIndex):
        _drop_times(cells)
    reader = _DateColumn(cells, column, source, day_count)
    if isinstance(cells.values, pd.DatetimeIndex):
        moments = cells.values.tz_localize(None).to_numpy()
        reader.days = np.where(cells.missing, reader.days, moments.astype("datetime64[D]"))
        cells.place.decide(_TIME_DROPPED, cells.count(reader.days < moments))
    else:
        reader.read()
    reader.days = cells.without_codes(reader.days, _placeholders(missing, reader.order), np.datetime64("NaT"))
    cells.fault(
        (reader.days < _EARLIEST) | (reader.days > _LATEST), "not a plausible date", cells.correct_or_declare
    )
    days = np.where(cells.failed, np.datetime64("NaT"), reader.days).astype("datetime64[ns]")
    if not reader.partial:
        return days, None
    first, last = days.copy(), days.copy()
    for index, reading in reader.partial.items():
        if not np.isnat(days[index]):
            first[index], last[index] = _completed(reading, "first"), _completed(reading, "last")
    return days, (first, last)


def _placeholders(codes: Iterable[str], order: str | None) -> np.ndarray:
    """The missing-value codes that can only be one day, such as 2099-12-31."""
    days = []
    for code in codes:
        readings = read_date(folded(split_time(code)[0])).readings
        meant = {readings[order]} if order in readings else set(readings.values())
        days += [date(*reading) for reading in meant if len(meant) == 1 and reading.day and reading.year > 99]
    return np.array(days, dtype="datetime64[D]")


def _drop_times(cells: Cells) -> None:
    """Done first, because a million distinct moments are only a few thousand distinct days."""
    if not any(":" in text for text in cells.texts):
        return
    items, timed = list(cells.items), []
    for index, text in cells.present():
        day, has_time = split_time(text)
        if day != text:
            items[index] = items[index].date() if isinstance(items[index], datetime) else day
        if has_time:
            timed.append(index)
    cells.place.decide(_TIME_DROPPED, cells.count(timed))
    cells.replace(items)


class _DateColumn:
    def __init__(self, cells: Cells, column: Column, source: Source, day_count: str | None) -> None:
        self.cells, self.source = cells, source
        self.rule = column.partial_dates or source.partial_dates
        date_format = column.date_format or source.date_format
        declared = date_order(date_format) if date_format else None
        self.order = declared if declared in _FORMATS else None
        self.declared_count = declared if declared in DAY_COUNTS else None
        self.day_count = self.declared_count or day_count
        own_key = column.date_format and column.declared_at
        self.key = f"{column.declared_at}.date_format" if own_key else cells.place.key("date_format")
        self.days = np.full(len(cells.values), "NaT", dtype="datetime64[D]")
        self.partial: dict[int, Reading] = {}

    def read(self) -> None:
        spellings = {index: self._spelling(index, text) for index, text in self._not_iso().items()}
        timed = [index for index, spelling in spellings.items() if spelling.has_time]
        self.cells.place.decide(_TIME_DROPPED, self.cells.count(timed))
        unread = [index for index, s in spellings.items() if not s.readings and s.serial is None]
        compact = {index for index in unread if not self.order and _is_year_last(self.cells.texts[index])}
        remedy = f"Correct the value or, if the year comes last, set {self.key} to DDMMYYYY or MMDDYYYY."
        self.cells.fault(list(compact), "not a date", remedy)
        self.cells.fault([i for i in unread if i not in compact], "not a date", self.cells.correct_or_declare)
        self._count_days({index: s.serial for index, s in spellings.items() if s.serial is not None})
        readings = {
            i: s.readings.get(self.order or "") or s.readings[""]
            for i, s in spellings.items()
            if "" in s.readings
        }
        if open_to_choice := {
            i: s.readings for i, s in spellings.items() if s.readings and i not in readings
        }:
            readings |= self._choose_order(open_to_choice)
        self._complete(self._with_centuries(readings))

    def _not_iso(self) -> dict[int, str]:
        """Convert the usual spelling in bulk, and return the others."""
        texts = dict(self.cells.present())
        iso = [index for index, text in texts.items() if _ISO.fullmatch(text)]
        days = pd.to_datetime([texts[index] for index in iso], format="%Y-%m-%d", errors="coerce")
        self.days[iso] = days.to_numpy()
        return {
            index: texts[index]
            for index in np.flatnonzero(np.isnat(self.days) & ~self.cells.missing).tolist()
        }

    def _spelling(self, index: int, text: str) -> Spelling:
        value = self.cells.items[index]
        if _COUNT.fullmatch(text):
            # In a spreadsheet or a text file, 2014 is a year. In a SAS file it is a day in 1965.
            could_be_year = re.fullmatch("(19|20)[0-9]{2}", text)
            is_sas_number = self.day_count == "sas" and not isinstance(value, str)
            if is_sas_number or self.declared_count == "sas" or (self.declared_count and not could_be_year):
                return Spelling({}, int(float(text) // 1), float(text) % 1 > 0)
        return read_date(folded(text), self.order or "ymd")

    def _count_days(self, serials: dict[int, int]) -> None:
        if not serials:
            return
        doubtful = [index for index, serial in serials.items() if serial not in _SURELY_SPREADSHEET]
        if doubtful and not self.day_count:
            problem = "a number where a date should be: programs count days from different dates"
            self.cells.fault(doubtful, problem, f"Correct it, or set {self.key} to spreadsheet or sas.")
            serials = {index: serial for index, serial in serials.items() if not self.cells.failed[index]}
        epoch = _EPOCHS[self.day_count or "spreadsheet"]
        self.days[list(serials)] = np.datetime64(epoch) + np.array(list(serials.values()), dtype=int)
        self.cells.place.decide(f"read numbers as days since {epoch}", self.cells.count(list(serials)))

    def _choose_order(self, options: dict[int, dict[str, Reading]]) -> dict[int, Reading]:
        cells = self.cells
        fitting = {order: [index for index in options if order in options[index]] for order in _FORMATS}
        most = max(cells.count(indices) for indices in fitting.values())
        best = [self.order] if self.order else [o for o in _FORMATS if cells.count(fitting[o]) == most]
        for index, readings in options.items():
            if len({readings.get(order) for order in best}) > 1:
                choices = " or ".join(_FORMATS[order] for order in best)
                problem = "the order of day, month and year cannot be told from this column"
                cells.refuse(index, problem, f"Set {self.key} to {choices}.")
                return {}
        order = best[0]
        self._check_half_converted(options, order)
        cells.fault(
            [index for index in options if order not in options[index]],
            f"not a date in a column written {_FORMATS[order]}",
            f"Correct the value, or set {self.key}.",
        )
        cells.place.decide(f"read dates as {_FORMATS[order]}", cells.count(fitting[order]))
        return {index: options[index][order] for index in fitting[order]}

    def _check_half_converted(self, options: dict[int, dict[str, Reading]], order: str) -> None:
        """A spreadsheet from another country converts the dates that it can, wrongly, and leaves the rest."""
        stored = {i: value for i, value in enumerate(self.cells.items) if isinstance(value, date)}
        left_as_text = all(order in readings and readings[order].day > 12 for readings in options.values())
        if left_as_text and len(stored) > 2 and all(value.day <= 12 for value in stored.values()):
            self.cells.fault(
                [index for index, value in stored.items() if value.day != value.month],
                "day and month may have been swapped: only dates with a day up to 12 are stored as dates",
                "Export the data again, without opening the file in a spreadsheet.",
            )

    def _with_centuries(self, readings: dict[int, Reading]) -> dict[int, Reading]:
        start = self.source.earliest_year or _UNDECLARED_YEARS.start
        years = {i: start + (r.year - start) % 100 for i, r in readings.items() if r.year < 100}
        doubtful = [index for index, year in years.items() if year not in _UNDECLARED_YEARS]
        if doubtful and not self.source.earliest_year:
            remedy = f"Set {self.cells.place.key('earliest_year')} to the earliest year that can be meant."
            self.cells.refuse(doubtful[0], "the century of two-digit years is not known", remedy)
            return {}
        self.cells.place.decide(f"read two-digit years as {start} or later", self.cells.count(list(years)))
        return {index: r._replace(year=years.get(index, r.year)) for index, r in readings.items()}

    def _complete(self, readings: dict[int, Reading]) -> None:
        cells = self.cells
        partial = {index: reading for index, reading in readings.items() if not reading.day}
        if self.rule:
            self.partial = partial
            decision = f"completed partial dates with the {self.rule} day of the month or year"
            cells.place.decide(decision, cells.count(list(partial)))
        else:
            remedy = f"Complete it, or set {cells.place.key('partial_dates')} to first, middle or last."
            cells.fault(list(partial), "a partial date", remedy)
        impossible = []
        for index, reading in readings.items():
            try:
                self.days[index] = _completed(reading, self.rule or "first")
            except ValueError:  # 29 February of a year whose century was not yet known
                impossible.append(index)
        cells.fault(impossible, "not a date", "Correct the value.")


def _is_year_last(text: str) -> bool:
    return bool(re.fullmatch("[0-3][0-9][0-3][0-9](?:19|20)[0-9]{2}", text))


def _completed(reading: Reading, rule: str) -> np.datetime64:
    year, month, day = reading
    if not month:
        month, day = {"first": (1, 1), "middle": (7, 1), "last": (12, 31)}[rule]
    day = day or {"first": 1, "middle": 15, "last": calendar.monthrange(year, month)[1]}[rule]
    return np.datetime64(date(year, month, day))
