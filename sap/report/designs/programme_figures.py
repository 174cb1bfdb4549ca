"""The figures of a phase II/III programme: its utility surface, and its sensitivity to the inputs."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from design.programme import ProgrammeResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_surface(result: ProgrammeResult, row: int) -> "Figure":
    from sap.report.style import canvas

    figure = canvas(3.5)
    result.plot_surface(row, figure.subplots())
    return figure


def draw_sensitivity(
    varied: pd.DataFrame, base: pd.DataFrame, inputs: Mapping[str, Any], names: Sequence[str]
) -> "Figure":
    """A panel for each argument. `varied` holds, for each value, the rows of `base` in their order."""
    from sap.report.style import GREY, MARKERS, canvas, line_style

    arguments = list(dict.fromkeys(varied["argument"]))
    columns = 2 if len(arguments) == 4 else min(3, len(arguments))
    lines = math.ceil(len(arguments) / columns)
    figure = canvas(0.6 + 2.1 * lines)
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False)
    for ax, argument in zip(panels.flat, arguments, strict=False):
        rows = varied[varied["argument"] == argument]
        if argument in inputs:
            rows = pd.concat([rows, base.assign(value=inputs[argument])])
            ax.axvline(inputs[argument], color=GREY, linewidth=0.7, linestyle=":")
        for index, name in enumerate(names):
            own = rows.iloc[index :: len(names)].sort_values("value")
            utility = own["u"].where(own["infeasible"] == "")
            ax.plot(
                own["value"], utility, label=name, marker=MARKERS[index], markersize=4, **line_style(index)
            )
        ax.set_xlabel(argument)
        ax.grid(axis="y")
    for ax in panels.flat[len(arguments) :]:
        ax.remove()
    for ax in panels[:, 0]:
        ax.set_ylabel("Greatest expected utility")
    if len(names) > 1:
        figure.legend(
            handles=panels[0, 0].get_legend_handles_labels()[0], loc="outside upper center", ncols=4
        )
    return figure
