"""A plan under construction, and its text."""

import json
import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_WIDTH = 110
_PLAIN = re.compile(r"(\w|-\d)([\w ./+()'=<>%-]*[\w.+)%])?")
_SECTIONS = {
    "tables": "",
    "arms": "Each experimental arm is compared with control.",
    "variables": "A category's first level is its reference. Give numbers a `min` and `max` to catch errors.",
    "populations": "`itt`, everyone as randomised, needs no entry.",
    "events": "",
    "follow_up": "",
    "baseline": "",
    "endpoints": "An endpoint may add `adjust: [VARIABLES]`, `subgroups`, `landmarks` and a `margin`.",
    "adverse_events": "",
}


@dataclass
class Draft:
    """`content` is the plan as plain data. None stands for a value that the user must fill in."""

    content: dict[str, Any]
    files: list[Path]
    assumptions: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _comments: dict[tuple[str, ...], list[str]] = field(default_factory=dict)

    def section(self, name: str) -> dict[str, Any]:
        return self.content.setdefault(name, {})

    def comment(self, path: tuple[str, ...], text: str) -> None:
        self._comments.setdefault(path, []).append(text)

    def assume(self, path: tuple[str, ...], text: str) -> None:
        self.assumptions.append(text)
        self.comment(path, f"ASSUMED: {text}")

    def leave_open(self, path: tuple[str, ...], text: str) -> None:
        self.gaps.append(f"{'.'.join(path)}: {text}")
        self.comment(path, f"FILL IN: {text}")

    def note(self, path: tuple[str, ...], text: str) -> None:
        self.notes.append(text)
        self.comment(path, text)

    def free_name(self, section: str, wanted: str) -> str:
        """A name that expressions can use, and that the section does not have yet."""
        stem = re.sub(r"\W+", "_", wanted.lower()).strip("_") or "column"
        taken = {"arm", "subjects", *self.section(section)}
        name, number = stem, 1
        while name in taken:
            number += 1
            name = f"{stem}_{number}"
        return name

    def text(self) -> str:
        lines = _comment_lines(
            "Drafted by `sap init --from`. It is a starting point, not an analysis plan.", 0
        )
        for key, value in {"format": 1, **self.content}.items():
            if key not in _SECTIONS:
                lines += self._entry((key,), value)
        if self.assumptions:
            lines += [
                "",
                "# These open the report. Check each where it is marked ASSUMED, then delete it here.",
            ]
            lines += ["unconfirmed:", *(f"  - {_flow(text)}" for text in self.assumptions)]
        for key, advice in _SECTIONS.items():
            if self.content.get(key):
                lines += ["", *_comment_lines(advice, 0), *self._entry((key,), self.content[key])]
            elif (key,) in self._comments:
                lines += ["", *self._commented((key,))]
        return "\n".join(lines) + "\n"

    def _commented(self, path: tuple[str, ...]) -> list[str]:
        return [line for text in self._comments.get(path, ()) for line in _comment_lines(text, len(path) - 1)]

    def _entry(self, path: tuple[str, ...], value: Any) -> list[str]:
        """On one line if that fits and no comment belongs inside."""
        key = f"{'  ' * (len(path) - 1)}{_flow(path[-1])}:"
        line = f"{key} {_flow(value)}".rstrip()
        if isinstance(value, dict):
            inside = any(len(other) > len(path) and other[: len(path)] == path for other in self._comments)
            if len(path) == 1 or inside or len(line) > _WIDTH:
                inner = [text for name, item in value.items() for text in self._entry((*path, name), item)]
                return [*self._commented(path), key, *inner]
        elif isinstance(value, list) and len(line) > _WIDTH:
            return [*self._commented(path), key, *(f"{'  ' * len(path)}- {_flow(item)}" for item in value)]
        return [*self._commented(path), line]


def _comment_lines(text: str, depth: int) -> list[str]:
    start = f"{'  ' * depth}# "
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, _WIDTH, initial_indent=start, subsequent_indent=start)


def _flow(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if not isinstance(value, str):
        return json.dumps(value)
    if _PLAIN.fullmatch(value) and value != "null":
        return value
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in quoted)
