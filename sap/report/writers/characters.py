"""Characters that no format can carry as they are."""

import re

_LINE_BREAK = re.compile("\r\n?|[\x85\u2028\u2029]")
# Controls, lone surrogates, non-characters, and the direction overrides that could reverse a number.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)


_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def fenced(text: str) -> str:
    """Printable, and closed with a left-to-right mark if it could otherwise reorder the numbers after it."""
    return printable(text) + ("\u200e" if _RIGHT_TO_LEFT.search(text) else "")


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    """The text with one kind of line break, tabs as spaces, and control characters spelt out."""
    if text.isprintable():
        return text
    text = _LINE_BREAK.sub("\n", text).replace("\t", " ")
    return _UNPRINTABLE.sub(lambda match: code_point(match[0]), text)
