"""Fitting users' labels into figures that are laid out by arithmetic, for speed."""

import textwrap
import unicodedata

_NARROW = set("iljtfr.,:;'()[]|/ !I-")


def text_width(text: str, size: float = 8.5) -> float:
    """About how many inches the longest line takes in DejaVu Sans; a slight overestimate."""

    def ems(letter: str) -> float:
        if letter in "MWmw%+<>=−" or unicodedata.east_asian_width(letter) in "WF":
            return 0.97
        return 0.38 if letter in _NARROW else 0.72 if letter.isupper() else 0.64

    return max(sum(map(ems, line)) for line in text.split("\n")) * size / 72


def wrapped(text: str, inches: float, size: float = 8.5) -> str:
    """The text, broken into lines that fit."""
    letters = min(len(text), int(inches * 72 / size / 0.38))
    fitted = text
    while text_width(fitted, size) > inches and letters > 4:
        fitted = "\n".join(textwrap.fill(line, letters) for line in text.split("\n"))
        letters -= 1
    return fitted


def line_count(text: str) -> int:
    return text.count("\n") + 1
