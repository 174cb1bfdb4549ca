"""The CONSORT diagram. Each box is sized to its measured text and placed after the last, so none collide."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import LoadFlags
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from sap.report import style

MOST_COLUMNS = 3  # more arms than this get a row each, with their stages from left to right
_SIZE = 7.5
_LINE = 0.135  # inches, like the rest
_INDENT = 0.11
_PAD = 0.06
_GAP = 0.2
_EDGE = 0.03


@dataclass(frozen=True)
class Entry:
    text: str
    depth: int = 0
    bold: bool = False


Box = Sequence[Entry]
Point = tuple[float, float]


@dataclass(frozen=True)
class Step:
    """A box before the arms part, and beside the arrow from it those who go no further."""

    box: Box
    leaving: Box = ()


@cache
def _ems(letter: str, bold: bool) -> float:
    properties = font_manager.FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    font = font_manager.get_font(font_manager.findfont(properties))
    if not font.get_char_index(ord(letter)):
        return 1.2  # another font will draw it
    font.set_size(100, 72)
    return font.load_char(ord(letter), flags=LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def _wrap(entry: Entry, inches: float) -> list[str]:
    """Lines break at spaces, and within a word only if it is too long for a line."""

    def fits(text: str) -> bool:
        return sum(_ems(letter, entry.bold) for letter in text) * _SIZE / 72 <= inches

    lines: list[str] = []
    for word in filter(None, entry.text.replace("\n", " ").split(" ")):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in word:
            if not fits(lines[-1] + letter):
                lines.append("")
            lines[-1] += letter
    return lines


def _lines(box: Box, width: float) -> list[tuple[float, str, bool]]:
    """Each line's indent, text and weight. A line that runs on hangs by half an indent."""
    return [
        (_INDENT * (entry.depth + 0.5 * (number > 0)), text, entry.bold)
        for entry in box
        for number, text in enumerate(_wrap(entry, width - 2 * _PAD - _INDENT * (entry.depth + 0.5)))
    ]


def _height(boxes: Sequence[Box], width: float) -> float:
    return 2 * _PAD + _LINE * max(len(_lines(box, width)) for box in boxes)


@dataclass
class _Sheet:
    """Positions are inches from the top left corner."""

    boxes: list[tuple[Box, float, float, float, float]] = field(default_factory=list)
    paths: list[tuple[Sequence[Point], str]] = field(default_factory=list)

    def place(self, boxes: Sequence[Box], lefts: Sequence[float], top: float, width: float) -> float:
        """Puts boxes of one height side by side, and gives their lower edge."""
        height = _height(boxes, width)
        self.boxes += [(box, left, top, width, height) for box, left in zip(boxes, lefts, strict=True)]
        return top + height

    def arrow(self, *points: Point) -> None:
        """It ends pointing down or to the right."""
        self.paths.append((points, "v" if points[-1][0] == points[-2][0] else ">"))

    def draw(self) -> Figure:
        total = _EDGE + max(top + height for _, _, top, _, height in self.boxes)
        figure = style.canvas(total, automatic_layout=False)
        inches = figure.dpi_scale_trans
        for box, left, top, width, height in self.boxes:
            corner = left, total - top - height
            figure.add_artist(
                Rectangle(corner, width, height, transform=inches, fc="#F5F7FA", ec=style.GREY, lw=0.8)
            )
            for number, (indent, text, bold) in enumerate(_lines(box, width)):
                baseline = total - top - _PAD - _LINE * (number + 0.75)
                weight = "bold" if bold else "normal"
                figure.text(left + _PAD + indent, baseline, text, transform=inches, size=_SIZE, weight=weight)
        for points, head in self.paths:
            x, y = [point[0] for point in points], [total - point[1] for point in points]
            x[-1], y[-1] = (x[-1], y[-1] + 0.035) if head == "v" else (x[-1] - 0.035, y[-1])
            line = Line2D(x, y, lw=0.8, color=style.GREY, marker=head, markersize=4, markevery=[len(x) - 1])
            line.set_transform(inches)
            figure.add_artist(line)
        return figure


def consort_diagram(steps: Sequence[Step], arms: Sequence[Sequence[Box]]) -> Figure:
    """`steps` end with those randomised; each arm has a box for each later stage."""
    sheet, top, width = _Sheet(), _EDGE, 3.2
    in_rows = len(arms) > MOST_COLUMNS
    left = _EDGE if in_rows else (style.WIDTH - width) / 2
    trunk = left + 0.1 if in_rows else style.WIDTH / 2
    for step in steps[:-1]:
        bottom = sheet.place([step.box], [left], top, width)
        side, side_top = trunk + 0.3, bottom + _GAP / 2
        side_bottom = sheet.place([step.leaving], [side], side_top, min(4.5, style.WIDTH - _EDGE - side))
        middle, top = (side_top + side_bottom) / 2, side_bottom + _GAP * 0.7
        sheet.arrow((trunk, bottom), (trunk, top))
        sheet.arrow((trunk, middle), (side, middle))
    start = trunk, sheet.place([steps[-1].box], [left], top, width)
    (_arms_in_rows if in_rows else _arms_in_columns)(sheet, arms, start)
    return sheet.draw()


def _spread(count: int, left: float, right: float) -> tuple[list[float], float]:
    """The left edges and the width of boxes that share the space between two points."""
    width = (right - left - _GAP * (count - 1)) / count
    return [left + position * (width + _GAP) for position in range(count)], width


def _arms_in_columns(sheet: _Sheet, arms: Sequence[Sequence[Box]], start: Point) -> None:
    margin = _EDGE if len(arms) > 1 else (style.WIDTH - 3.2) / 2
    lefts, width = _spread(len(arms), margin, style.WIDTH - margin)
    middles, fork = [left + width / 2 for left in lefts], start[1] + _GAP * 0.7
    routes: list[Sequence[Point]] = [(start, (start[0], fork), (middle, fork)) for middle in middles]
    top = fork + _GAP
    for stage in zip(*arms, strict=True):
        for route, middle in zip(routes, middles, strict=True):
            sheet.arrow(*route, (middle, top))
        bottom = sheet.place(stage, lefts, top, width)
        routes, top = [[(middle, bottom)] for middle in middles], bottom + _GAP


def _arms_in_rows(sheet: _Sheet, arms: Sequence[Sequence[Box]], start: Point) -> None:
    lefts, width = _spread(len(arms[0]), start[0] + _GAP, style.WIDTH - _EDGE)
    top = start[1] + _GAP * 0.7
    for stages in arms:
        bottom = sheet.place(stages, lefts, top, width)
        middle, top = (top + bottom) / 2, bottom + _GAP / 2
        sheet.arrow(start, (start[0], middle), (lefts[0], middle))
        for before, after in pairwise(lefts):
            sheet.arrow((before + width, middle), (after, middle))
