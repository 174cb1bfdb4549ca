"""A nomogram, laid out in inches so that no two labels can meet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression

from sap.report import style
from sap.report.figures.text import line_count, text_width, wrapped

PAGE_HEIGHT = 8.35  # inches, which leaves room for a caption and notes
_NAMES = 1.5  # the width of the column of names
_START, _END = 2.05, style.WIDTH - 0.3  # of a ruler
_LABELS = (_NAMES + 0.06, style.WIDTH - 0.02)  # where labels may stand
_SIZE, _LINE, _GAP, _TICK = 7.5, 0.125, 0.07, 0.075


@dataclass(frozen=True)
class Scale:
    """One line. Each place is a share of the ruler that the scale is read against."""

    name: str
    labels: Sequence[str] = ()
    places: Sequence[float] = ()
    numeric: bool = True  # if so, labels between the ends are dropped where they would be crowded
    subdivisions: int = 1  # unlabelled ticks of a ruler


@dataclass(frozen=True)
class Group:
    """Scales under the ruler that they are read against."""

    ruler: Scale
    scales: Sequence[Scale]


def pages(groups: Sequence[Group]) -> list[list[Group]]:
    """As many figures as it takes; a group that runs over repeats its ruler."""
    figures: list[list[Group]] = [[]]
    used = 0.0
    for group in groups:
        current: list[Scale] | None = None
        for line in (line for scale in group.scales for line in _lines(scale)):
            if used + _height(line) + (_height(group.ruler) if current is None else 0) > PAGE_HEIGHT:
                figures.append([])
                used, current = 0.0, None
            if current is None:
                current = []
                figures[-1].append(Group(group.ruler, current))
                used += _height(group.ruler)
            current.append(line)
            used += _height(line)
    return figures


def nomogram_figure(groups: Sequence[Group]) -> Figure:
    """One of `pages`."""
    total = 0.1 + sum(_height(scale) for group in groups for scale in (group.ruler, *group.scales))
    total += 0.12 * (len(groups) - 1)
    figure = style.canvas(total, automatic_layout=False)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, style.WIDTH), ylim=(0, total))
    axes.set_axis_off()
    top, guides, strokes = total, [], []
    for group in groups:
        baselines = []
        for scale in (group.ruler, *group.scales):
            height, ruler = _height(scale), scale is group.ruler
            sides = _sides(scale)
            y = top - _depth(sides[0]) - 0.04
            name = wrapped(scale.name, _NAMES / (1.12 if ruler else 1), 8)
            middle = top - height / 2 if line_count(name) > 2 else y + 0.04
            axes.text(0.02, middle, name, va="center", size=8, weight="bold" if ruler else "normal")
            xs = _inches(scale.places)
            strokes += [[(xs.min(), y), (xs.max(), y)]] if len(xs) else []
            strokes += [[(x, y), (x, y + _TICK / 2)] for x in _minor_ticks(scale)]
            for side, tick, edge in zip(sides, (_TICK, -_TICK), ("bottom", "top"), strict=False):
                for label, x, centre in _placed(side):
                    strokes.append([(x, y), (x, y + tick / 2), (centre, y + tick)])
                    axes.text(centre, y + 1.15 * tick, label, ha="center", va=edge, size=_SIZE)
            baselines.append(y)
            top -= height
        guides += [[(x, baselines[0]), (x, baselines[-1] - 0.05)] for x in _inches(group.ruler.places)]
        top -= 0.12
    axes.add_collection(LineCollection(guides, colors=style.PALE, linewidths=0.6), autolim=False)
    axes.add_collection(LineCollection(strokes, colors=style.INK, linewidths=0.7), autolim=False)
    return figure


def _inches(places: Sequence[float]) -> np.ndarray:
    return _START + (_END - _START) * np.asarray(places, dtype=float)


def _width(label: str) -> float:
    return text_width(label, _SIZE) + _GAP


def _depth(side: Scale) -> float:
    return _TICK + _LINE * max(map(line_count, side.labels), default=1)


def _height(scale: Scale) -> float:
    sides = _sides(scale)
    labels = sum(map(_depth, sides)) + (0.14 if len(sides) == 1 else 0.12)
    return max(labels, 0.06 + 0.135 * line_count(wrapped(scale.name, _NAMES, 8)))


def _sides(scale: Scale) -> list[Scale]:
    """The labels above the line and, if levels would crowd there, every second one below it."""
    widths = np.array([_width(label) for label in scale.labels])
    if scale.numeric or (np.diff(_inches(scale.places)) >= (widths[1:] + widths[:-1]) / 2).all():
        return [scale]
    return [replace(scale, labels=scale.labels[i::2], places=scale.places[i::2]) for i in (0, 1)]


def _lines(scale: Scale) -> Iterator[Scale]:
    """The scale from left to right, over several lines if its labels cannot all stand on one."""
    ticks = sorted(zip(scale.places, scale.labels, strict=True), key=lambda tick: tick[0])
    places, labels = [place for place, _ in ticks], [wrapped(label, 1.5, _SIZE) for _, label in ticks]
    start, room = 0, 0.8 * (_LABELS[1] - _LABELS[0])
    while True:
        widths = accumulate(map(_width, labels[start:]))
        stop = len(labels) if scale.numeric else start + sum(width <= room for width in widths)
        name = f"{scale.name}, continued" if start else scale.name
        yield replace(scale, name=name, labels=labels[start:stop], places=places[start:stop])
        if (start := stop) >= len(labels):
            return


def _minor_ticks(scale: Scale) -> np.ndarray:
    xs = _inches(scale.places)
    if scale.subdivisions > 1:
        return np.linspace(xs[0], xs[-1], (len(xs) - 1) * scale.subdivisions + 1)
    return xs if scale.numeric and len(xs) > 1 and np.diff(xs).min() > 0.04 else xs[:0]


def _placed(scale: Scale) -> list[tuple[str, float, float]]:
    """Each label that is shown, with the position of its tick and of its own centre."""
    xs, widths = _inches(scale.places), np.array([_width(label) for label in scale.labels])

    def clear(left: int, right: int) -> bool:
        return bool(xs[right] - xs[left] >= (widths[left] + widths[right]) / 2)

    shown = list(range(len(xs)))
    if scale.numeric and len(xs) > 2:
        last, shown = len(xs) - 1, [0]
        for index in range(1, last):
            if clear(shown[-1], index) and clear(index, last):
                shown.append(index)
        shown.append(last)
    centres = _spread(xs[shown], widths[shown])
    return [(scale.labels[i], xs[i], centre) for i, centre in zip(shown, centres, strict=True)]


def _spread(wanted: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The nearest centres, in the same order, at which labels of these widths are apart and on the page."""
    if not len(wanted):
        return wanted
    packed = np.cumsum(widths) - widths / 2
    shifts = isotonic_regression(wanted - packed).x
    return packed + np.clip(shifts, _LABELS[0], _LABELS[1] - widths.sum())
