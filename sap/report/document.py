"""The document model: all that a writer may be asked to lay out.

Every string is plain text. Writers escape it and never read markup in it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing


@dataclass(frozen=True)
class Number:
    """A formatted result and its row of results.csv, as a spreadsheet numbers it."""

    text: str
    row: int | None = None


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Reference:
    """Reads "Table 3" or "Figure 2" and leads to the table or figure of that name."""

    name: str


Inline: TypeAlias = str | Number | Strong | Reference
Text: TypeAlias = "Inline | Sequence[Text]"


@dataclass(frozen=True)
class Paragraph:
    text: Text
    style: Literal["body", "lead", "note", "warning"] = "body"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Heading:
    """A header cell over one or more columns. A line break in the text is kept."""

    text: Text
    span: int = 1


@dataclass(frozen=True)
class Row:
    """A `group` row heads the `indent` rows under it. Cells left off the end are empty."""

    cells: Sequence[Text]
    style: Literal["body", "group", "indent", "total"] = "body"


@dataclass(frozen=True)
class Table:
    name: str  # unique in the document; letters, digits, - and _
    caption: str
    header: Sequence[Sequence[str | Heading]]  # one or more header rows
    rows: Sequence[Row]
    footnotes: Sequence[Text] = ()
    text_columns: int = 1  # so many leading columns are set left, the others as numbers


@dataclass(frozen=True)
class Figure:
    name: str  # as for a table; also its file's name under figures/
    caption: str
    draw: "Callable[[], Drawing]"  # called late, so that a summary in the terminal draws nothing
    alt: str = ""
    footnotes: Sequence[Text] = ()


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]
    appendix: bool = False


Block: TypeAlias = Paragraph | Bullets | Table | Figure | Section


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str = ""  # "Final analysis", "Closed report, look 2"
    cutoff: str = ""  # ISO date
    marks: Sequence[str] = ()  # on every page: "Draft: data not locked", "Synthetic data"
    summary: Sequence[Block] = ()  # the answer, before the contents
    sections: Sequence[Section] = ()
    trace: Mapping[int, Mapping[str, str]] = field(default_factory=dict)  # Number.row to that row's columns
    latest_date: str = ""  # ISO date: how far the data reach, where no cut-off was applied


def inlines(text: Text) -> Iterator[Inline]:
    """The pieces of a text, in order."""
    if isinstance(text, str | Number | Strong | Reference):
        yield text
    else:
        for part in text:
            yield from inlines(part)


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block, sections before their contents."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)
