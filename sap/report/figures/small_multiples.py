"""A grid of small panels, laid out by arithmetic for speed."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sap.report import style
from sap.report.figures.text import text_width, wrapped
from sap.report.rounding import plain

SIZE = 7


def panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes placed in inches from the top left corner."""
    across, down = figure.get_size_inches()
    axes = figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))
    axes.tick_params(labelsize=SIZE, length=2, pad=2)
    return axes


def titled(axes: Axes, title: str, inches: float) -> None:
    # With y given, matplotlib does not measure the panel to place the title.
    axes.set_title(wrapped(title, inches, 8), size=8, loc="left", y=1, pad=4)


def few_ticks(axes: Axes, name: str = "y", most: int = 4, *, integer: bool = False) -> None:
    axis = axes.yaxis if name == "y" else axes.xaxis
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=integer, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: plain(round(value, 9))))


def slanted_height(labels: Sequence[str]) -> float:
    """The inches that `label_visits` needs below a panel."""
    return 0.2 + 0.72 * max(text_width(label, SIZE) for label in labels)


def label_visits(axes: Axes, labels: Sequence[str], *, shown: bool = True) -> None:
    axes.set_xlim(-0.5, len(labels) - 0.5)
    if shown:
        axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks([])


def legend_columns(labels: Sequence[str]) -> int:
    return max(1, min(len(labels), int(style.WIDTH / (0.5 + max(text_width(each, 7.5) for each in labels)))))


def legend_height(labels: Sequence[str]) -> float:
    return 0.12 + 0.17 * -(-len(labels) // legend_columns(labels))


def legend(figure: Figure, handles: Sequence[Artist], labels: Sequence[str], *, below: bool = False) -> None:
    figure.legend(
        handles,
        labels,
        loc="lower center" if below else "upper center",
        ncols=legend_columns(labels),
        fontsize=7.5,
        columnspacing=1.2,
    )
