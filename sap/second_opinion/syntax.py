"""A plan's values as R and as Markdown. Whatever a user wrote stays text in both."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

WIDTH = 100

_TOKENS = re.compile(r'"(?:[^"\\]|\\.)*"|#.*|[][()]|(, | \+ | & | \|+ )')


class Code(str):
    """Source that is ready as it stands. Any other string in a template becomes a quoted one."""


def literal(value: Any) -> Code:
    match value:
        case Code():
            return value
        case str():
            return Code(f'"{"".join(map(_in_quotes, value))}"')
        case None:
            return Code("NA")
        case bool():
            return Code(str(value).upper())
        case int() | float():
            return Code(repr(value).removesuffix(".0").replace("inf", "Inf"))
        case date():
            return Code(f'day("{value.isoformat()}")')
        case Iterable() if not isinstance(value, Mapping):
            items = [literal(item) for item in value]
            return items[0] if len(items) == 1 else Code(f"c({', '.join(items)})")
    raise TypeError(f"{value!r} has no form in R")


def _in_quotes(letter: str) -> str:
    """ASCII alone, so that no locale matters; and no backtick, so that knitr sees nothing of its own."""
    if letter in '"\\':
        return f"\\{letter}"
    if " " <= letter <= "~" and letter != "`":
        return letter
    return f"\\u{ord(letter):04x}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08x}"


def prose(text: object) -> Code:
    """One line of Markdown, in which neither knitr nor pandoc finds an instruction."""
    return Code(
        "".join(
            letter if letter.isalnum() or letter in " ,.;%()/+-=?'" else f"&#{ord(letter)};"
            for letter in " ".join(str(text).split())
        )
    )


def wrapped(line: str) -> list[str]:
    """A long line of R, broken after commas and operators, in as few brackets as fill half the width."""
    indent, lines = " " * (len(line) - len(line.lstrip()) + 4), []
    while len(line) > WIDTH and (depths := _breaks(line)):
        fitting = [end for end in depths if WIDTH // 2 <= end <= WIDTH]
        end = max(fitting, key=lambda end: (-depths[end], end), default=min(depths))
        lines.append(line[:end].rstrip())
        line = indent + line[end:]
    return [*lines, line]


def _breaks(line: str) -> dict[int, int]:
    """The places outside strings and comments, each with its depth in brackets."""
    depths, depth = {}, 0
    for token in _TOKENS.finditer(line):
        depth += (token[0] in "([") - (token[0] in ")]")
        if token[1]:
            depths[token.end()] = depth
    return depths
