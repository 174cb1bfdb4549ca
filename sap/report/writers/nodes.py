"""A document as the writers and users' templates see it: flat, numbered and printable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, TypeAlias


class Run(NamedTuple):
    text: str
    bold: bool = False
    number: bool = False
    row: int | None = None  # of results.csv
    target: str = ""  # the anchor that it leads to


Runs: TypeAlias = tuple[Run, ...]


def plain(runs: Runs) -> str:
    return "".join(run.text for run in runs)


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    anchor: str
    label: str  # "2", "2.1", "Appendix A", "A.1"; empty in the summary
    title: str
    level: int
    landscape: bool = False


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    runs: Runs
    style: str
    landscape: bool = False
    introduces: bool = False  # the table or figure after it, and so stays on its page


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    items: tuple[Runs, ...]
    landscape: bool = False


class Cell(NamedTuple):
    runs: Runs
    column: int
    span: int
    align: str  # left, center or right


class Row(NamedTuple):
    cells: tuple[Cell, ...]  # their spans fill the table's width
    style: str  # as in the document model, or "header"
    keep: bool = False  # on the page of the next row, or of the notes
    long: bool = False  # so may be split between pages


@dataclass(frozen=True)
class _Captioned:
    name: str
    anchor: str
    number: int
    label: str  # "Table 3"
    title: str


@dataclass(frozen=True)
class Table(_Captioned):
    kind: ClassVar[str] = "table"
    header: tuple[Row, ...]
    rows: tuple[Row, ...]
    footnotes: tuple[Runs, ...]
    columns: int
    landscape: bool = False
    widths: tuple[float, ...] = ()  # points, as is the size of its type
    size: float = 0
    short: bool = False  # so kept on one page
    narrow: bool = False  # than the text
    continued: bool = False  # further columns of the table before

    def only(self, columns: Sequence[int]) -> "Table":
        """Those columns, under what is left of the headings that span them."""

        def cut(row: Row) -> Row:
            cells = []
            for cell in row.cells:
                if kept := [i for i, c in enumerate(columns) if cell.column <= c < cell.column + cell.span]:
                    cells.append(cell._replace(column=kept[0], span=len(kept)))
            return Row(tuple(cells), row.style)

        header, rows = tuple(map(cut, self.header)), tuple(map(cut, self.rows))
        return replace(self, header=header, rows=rows, columns=len(columns))


@dataclass(frozen=True)
class Figure(_Captioned):
    kind: ClassVar[str] = "figure"
    alt: str
    footnotes: tuple[Runs, ...]
    landscape: bool = False


Node: TypeAlias = Heading | Paragraph | Bullets | Table | Figure


class Listing(NamedTuple):
    kind: str  # of its entries
    title: str
    entries: tuple[Heading | Table | Figure, ...]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    cutoff: str  # "Data cut-off 2024-06-30", "No cut-off; latest record 2024-06-30", or empty
    marks: tuple[str, ...]
    summary: tuple[Node, ...]
    body: tuple[Node, ...]
    listings: tuple[Listing, ...]  # the contents, then the lists of tables and of figures
    summary_overruns: bool = False  # its page, so the contents follow on rather than leave the next bare

    @property
    def byline(self) -> str:
        return " · ".join(filter(None, (self.subtitle, self.cutoff)))

    @property
    def status(self) -> str:
        return " · ".join(self.marks)

    @property
    def contents_apart(self) -> bool:
        """Whether the contents are long enough to have pages of their own."""
        return sum(len(listing.entries) for listing in self.listings) > 24

    @property
    def summary_apart(self) -> bool:
        """Whether the summary has its page to itself."""
        return self.contents_apart and bool(self.summary) and not self.summary_overruns

    @property
    def running_title(self) -> str:
        """The title, short enough for a page's header."""
        title = " ".join(self.title.split())
        return title if len(title) <= 110 else title[:108].rsplit(" ", 1)[0] + " …"

    def runs(self) -> Iterator[Run]:
        for node in self.summary + self.body:
            if isinstance(node, Paragraph):
                yield from node.runs
            elif isinstance(node, Bullets):
                yield from (run for item in node.items for run in item)
            elif isinstance(node, Table):
                yield from (run for row in node.header + node.rows for cell in row.cells for run in cell.runs)
            if isinstance(node, Table | Figure):
                yield from (run for note in node.footnotes for run in note)
