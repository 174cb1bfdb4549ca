"""The ways in which one cell can be a date. Choosing among them is left to the whole column."""

import re
from datetime import date
from typing import NamedTuple

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_UNKNOWN = re.compile(r"unkn?|unknown|un|uk|nk|u+|x+|\?+")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:,? +|(?<=[0-9])t|(?<=[a-z][0-9]{4}):|, at | at )(?:[01]?[0-9]|2[0-3]):[0-5][0-9]"
    r"(?::[0-5][0-9](?:[.,][0-9]+)?)?"
    r"\s?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[+-][0-9]{2}(?::?[0-9]{2})?)?$",
    re.IGNORECASE,
)
_YEAR = re.compile("[0-9]{2}")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b(?: of)?")
_SHAPE = re.compile(r"[0-9a-z?]+(?:[-/., 年月]+[0-9a-z?]+){0,2}[.日]?")
_PART = re.compile(r"[0-9]+|[a-z]+|\?+")
_SERIAL = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")


class Reading(NamedTuple):
    """An unknown month or day is 0. A year written with two digits is below 100."""

    year: int
    month: int
    day: int


class Spelling(NamedTuple):
    """`readings` are the valid ones, by order; their key is "" when the spelling leaves no choice."""

    readings: dict[str, Reading]
    serial: int | None = None
    has_time: bool = False


def split_time(text: str) -> tuple[str, bool]:
    """The text without its time of day, and whether that was other than midnight."""
    colon = text.find(":")
    if colon < 0 or not (time := _TIME.search(text, max(0, colon - 7))) or not time.start():
        return text, False
    return text[: time.start()], bool(time[0].strip("Tt0:.,+ Zz"))


def read_date(text: str, compact_order: str = "ymd") -> Spelling:
    """`text` is folded and has no time. `compact_order` is that of dates like 20210304."""
    if _SERIAL.fullmatch(text):
        return Spelling({}, int(text[:5]), bool(text[6:].strip("0")))
    if not _YEAR.search(text):
        return Spelling({})
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text))
    text = re.sub(r"^(?:--[-/ .]?)+", "", text).rstrip("-")  # dashes stand for unknown parts
    if len(text) == 8 and text.isascii() and text.isdigit():
        cuts = (4, 6) if compact_order == "ymd" else (2, 4)
        text = f"{text[: cuts[0]]}-{text[cuts[0] : cuts[1]]}-{text[cuts[1] :]}"
    if not _SHAPE.fullmatch(text):
        return Spelling({})
    text = re.sub(r"^(un|uk|nk|uu|xx)([a-z]{3})(?=[0-9])", r"\1 \2", text)  # UNMAR2014
    parts = _PART.findall(text)
    readings = {
        name: reading
        for name, order in _orders(parts).items()
        if (reading := _reading(dict(zip(order, parts, strict=True))))
    }
    return Spelling(readings)


def _orders(parts: list[str]) -> dict[str, str]:
    year_first, year_last = (len(part) == 4 and part.isdigit() for part in (parts[0], parts[-1]))
    if len(parts) < 3:
        return {"": "ym"[: len(parts)]} if year_first else {"": "my"} if year_last else {}
    if len(parts) > 3:
        return {}
    if year_first:
        return {"": "ymd"}
    if parts[0] in _MONTHS:
        return {"": "mdy"}
    if parts[1] in _MONTHS:
        return {"": "dmy"} if year_last else {"": "dmy", "ymd": "ymd"}
    return {order: order for order in ("dmy", "mdy", "ymd")[: 2 if year_last else 3]}


def _reading(parts: dict[str, str]) -> Reading | None:
    month = _MONTHS.get(parts.get("m", "")) or _number(parts.get("m", "un"))
    day = _number(parts.get("d", "un"))
    if month is None or day is None or not parts["y"].isdigit() or len(parts["y"]) not in (2, 4):
        return None
    year = int(parts["y"])
    try:
        date(year if len(parts["y"]) == 4 else 2000 + year, month or 1, day or 1)
    except ValueError:
        return None
    return Reading(year, month, day if month else 0) if year >= 100 or len(parts["y"]) == 2 else None


def _number(part: str) -> int | None:
    if _UNKNOWN.fullmatch(part):
        return 0
    return int(part) or None if part.isdigit() and len(part) <= 2 else None
