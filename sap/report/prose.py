"""A user's own text, with placeholders that are filled from results, set into the report."""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from sap.report.document import (
    Block,
    Bullets,
    Document,
    Figure,
    Inline,
    Paragraph,
    Reference,
    Section,
    Strong,
    Table,
    walk,
)
from sap.report.view import View
from sap.results import Key, Results

SUMMARY = "summary"
_PIECE = re.compile(r"\{\{(.*?)\}\}|(\{\{|\}\})|\*\*([^*{}]+)\*\*")
_OPTIONS = (*Key._fields[1:-1], "decimals", "scale")
_FORM = 'Write {{ ANALYSIS.STATISTIC endpoint=… arm="…" }}, with the names in results.csv.'

Suggest: TypeAlias = Callable[[str, Sequence[str]], str]


class ProseError(Exception):
    """`faults` holds each line number, problem and remedy."""

    def __init__(self, faults: list[tuple[int, str, str]]) -> None:
        super().__init__(faults)
        self.faults = faults


class _Unbound(Exception):
    """The problem with one placeholder, and its remedy."""


@dataclass
class _Filler:
    results: Results
    names: list[str]  # of the tables and figures
    suggest: Suggest
    faults: list[tuple[int, str, str]] = field(default_factory=list)

    def text(self, line: str, number: int) -> Iterator[Inline]:
        position = 0
        for match in _PIECE.finditer(line):
            yield line[position : match.start()]
            position = match.end()
            try:
                if match[2]:
                    raise _Unbound("has no partner on its line", _FORM)
                yield Strong(match[3]) if match[3] else self._placeholder(match[1])
            except _Unbound as unbound:
                self.faults.append((number, f"{match[0]} {unbound.args[0]}", unbound.args[1]))
        yield line[position:]

    def _placeholder(self, text: str) -> Inline:
        try:
            name, *words = shlex.split(text)
        except ValueError:
            raise _Unbound("is not a placeholder", _FORM) from None
        if name == "ref" and len(words) == 1:
            self._known(words[0], self.names, "table or figure")
            return Reference(words[0])
        if "." not in name or not all("=" in word for word in words):
            raise _Unbound("is not a placeholder", _FORM)
        options = dict(word.split("=", 1) for word in words)
        for option in options:
            self._known(option, _OPTIONS, "option")
        decimals, scale = options.pop("decimals", None), options.pop("scale", "1")
        if not re.fullmatch(r"\d", decimals or "0") or scale not in ("1", "100"):
            raise _Unbound("has a bad format", "decimals is 0 to 9, and scale=100 gives a percentage.")
        analysis, _, statistic = name.partition(".")
        key = self._key({"analysis": analysis, "statistic": statistic, **options})
        view = View(self.results, key)
        if decimals is None and (statistic == "p" or statistic.startswith("p_")):
            return view.p(statistic)
        whole = (view.value(statistic) or 0.0).is_integer() and scale == "1"
        return view.number(
            statistic, int(decimals or (0 if whole else 2 if scale == "1" else 1)), scale=int(scale)
        )

    def _key(self, parts: dict[str, str]) -> Key:
        """The one row with these parts. Of several, it is the one without a variable, level or time."""
        keys = [row.key for row in self.results.rows]
        for part, wanted in parts.items():
            self._known(wanted, list(dict.fromkeys(_written(key, part) for key in keys)), part)
            keys = [key for key in keys if _written(key, part) == wanted]
        unstated = [part for part in ("variable", "level", "time") if part not in parts]
        keys = [key for key in keys if not any(_written(key, part) for part in unstated)] or keys
        for part in Key._fields:
            if len(choices := dict.fromkeys(_written(key, part) for key in keys)) > 1:
                raise _Unbound(
                    f"fits {len(keys)} results", f"Add {part}= one of {', '.join(map(repr, choices))}."
                )
        return keys[0]

    def _known(self, name: str, choices: Sequence[str], noun: str) -> None:
        if name not in choices:
            raise _Unbound(
                f"is unknown: no {noun} {name!r} fits", self.suggest(name, [each for each in choices if each])
            )


def _written(key: Key, part: str) -> str:
    value = getattr(key, part)
    return "" if value is None else f"{value:.15g}" if isinstance(value, float | int) else str(value)


def with_prose(document: Document, text: str, results: Results, suggest: Suggest) -> Document:
    """Raises ProseError with every placeholder that names no one result."""
    blocks = walk([*document.summary, *document.sections])
    filler = _Filler(results, [block.name for block in blocks if isinstance(block, Table | Figure)], suggest)
    for path, passage in _passages(text, filler).items():
        if path == (SUMMARY,):
            document = replace(document, summary=[*document.summary, *passage])
        else:
            sections = _inserted(document.sections, path, passage)
            document = replace(document, sections=[block for block in sections if isinstance(block, Section)])
    if filler.faults:
        raise ProseError(filler.faults)
    return document


def _passages(text: str, filler: _Filler) -> dict[tuple[str, ...], list[Block]]:
    """The blocks under each path of headings."""
    passages: dict[tuple[str, ...], list[Block]] = {}
    path: tuple[str, ...] = (SUMMARY,)
    continued = False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if heading := re.fullmatch(r"(#{1,3}) +(.+)", line):
            if _PIECE.search(heading[2]):
                filler.faults.append(
                    (number, "a heading holds a placeholder or markup", "Move it into the text.")
                )
            parents = () if path == (SUMMARY,) else path[: len(heading[1]) - 1]
            path = (SUMMARY,) if not parents and heading[2].casefold() == SUMMARY else (*parents, heading[2])
        if heading or not line:
            continued = False
            continue
        passage = passages.setdefault(path, [])
        pieces = list(filler.text(line.removeprefix("- "), number))
        last = passage[-1] if continued else None
        if isinstance(last, Bullets):
            items = (
                [*last.items, pieces]
                if line.startswith("- ")
                else [*last.items[:-1], [last.items[-1], " ", pieces]]
            )
            passage[-1] = Bullets(items)
        elif line.startswith("- "):
            passage.append(Bullets([pieces]))
        elif isinstance(last, Paragraph):
            passage[-1] = Paragraph([last.text, " ", pieces])
        else:
            passage.append(Paragraph(pieces))
        continued = True
    return passages


def _inserted(blocks: Sequence[Block], path: tuple[str, ...], passage: list[Block]) -> list[Block]:
    """The passage opens the section of that title. A new section follows the others, but not the methods."""
    if not path:
        return [*passage, *blocks]
    titles = [block.title.casefold() if isinstance(block, Section) else None for block in blocks]
    placed = list(blocks)
    if path[0].casefold() in titles:
        index = titles.index(path[0].casefold())
    else:
        index = titles.index("methods") if "methods" in titles else len(placed)
        placed.insert(index, Section(path[0], []))
    section = placed[index]
    assert isinstance(section, Section)
    placed[index] = replace(section, blocks=_inserted(section.blocks, path[1:], passage))
    return placed
