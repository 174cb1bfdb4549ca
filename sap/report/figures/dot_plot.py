"""Each arm's risk of each adverse event, beside its difference from control."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sap.report import style
from sap.report.figures.text import line_count, text_width, wrapped

_SIZE = 7.5
_LINE = 0.135  # inches
_GAP = 0.34  # between the panels: room for a tick's label at the edge of each


@dataclass(frozen=True)
class Dots:
    """One term, in percentages. Control has a risk, but no difference or text."""

    label: str
    risks: Sequence[float | None]
    differences: Sequence[tuple[float, float, float] | None]  # value, lower, upper
    texts: Sequence[str]


def dot_plot(terms: Sequence[Dots], arms: Sequence[str], heading: str) -> Figure:
    """`arms` starts with control. With one arm there are no differences."""
    labels = [wrapped(term.label, 2.0, _SIZE) for term in terms]
    names = [wrapped(arm, 2.6) for arm in arms]
    heights = np.array([0.07 + _LINE * max(line_count(label), len(arms) - 1) for label in labels])
    middles = heights.sum() - np.cumsum(heights) + heights / 2
    columns = max(1, min(len(arms), int(style.WIDTH / (0.7 + max(map(text_width, names))))))
    legend_rows = -(-len(arms) // columns) if len(arms) > 1 else 0
    below, above = 0.62, 0.15 + 0.18 * legend_rows * max(map(line_count, names))
    height = below + heights.sum() + above
    left = 0.12 + max(text_width(label, _SIZE) for label in labels)
    right = 0.12 + max((text_width(text, _SIZE) for term in terms for text in term.texts), default=0)
    panels = min(len(arms), 2)
    width = (style.WIDTH - left - right - _GAP * (panels - 1)) / panels
    figure = style.canvas(height, automatic_layout=False)

    def panel(position: int, title: str) -> Axes:
        start = (left + position * (width + _GAP)) / style.WIDTH
        axes = figure.add_axes((start, below / height, width / style.WIDTH, heights.sum() / height))
        axes.set(ylim=(0, heights.sum()), yticks=[])
        axes.set_xlabel(wrapped(title, width + _GAP, 8), size=8)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.spines["left"].set_visible(False)
        axes.hlines(middles, 0, 1, style.PALE, linewidth=0.6, transform=axes.get_yaxis_transform(), zorder=0)
        return axes

    def write(x: float, y: float, text: str, align: str) -> None:
        figure.text(x, below + y, text, transform=figure.dpi_scale_trans, size=_SIZE, ha=align, va="center")

    risks, handles = panel(0, "Patients (%)"), []
    for index in range(len(arms)):
        values = np.array([term.risks[index] for term in terms], dtype=float)
        handles += risks.plot(values, middles, clip_on=False, **_marker(index))
    risks.set_xlim(0, min(100, 1.08 * max(risk or 0 for term in terms for risk in term.risks)) or 100)
    if legend_rows:
        figure.legend(handles, names, loc="upper center", ncols=columns, borderaxespad=0.1)
    for label, middle in zip(labels, middles, strict=True):
        write(left - 0.08, middle, label, "right")
    if panels == 1:
        return figure

    differences = panel(1, heading)
    differences.axvline(0, color=style.GREY, linewidth=0.8)
    for index in range(1, len(arms)):
        y = middles + _LINE * (len(arms) / 2 - index)
        value, lower, upper = np.array([term.differences[index - 1] or [np.nan] * 3 for term in terms]).T
        drawn = ~np.isnan(value)
        differences.hlines(y[drawn], lower[drawn], upper[drawn], _marker(index)["color"], linewidth=1)
        differences.plot(value, y, **_marker(index))
        for term, position in zip(terms, y, strict=True):
            write(style.WIDTH - 0.02, position, term.texts[index - 1], "right")
    reach = 1.08 * max(
        (abs(x) for term in terms for each in term.differences for x in each or ()), default=10
    )
    differences.set_xlim(-reach, reach)
    return figure


def _marker(index: int) -> dict[str, Any]:
    """Hollow, so that equal risks do not hide one another."""
    colour, shape = style.line_style(index)["color"], style.MARKERS[index % len(style.MARKERS)]
    return {"color": colour, "marker": shape, "linestyle": "", "markersize": 4.5, "markerfacecolor": "none"}
