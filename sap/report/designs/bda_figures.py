"""The figures of the BDA reports."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ALPHA_TICKS = (1e-8, 1e-6, 1e-4, 0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)


class Mark(NamedTuple):
    n_total: float
    alpha: float
    harm: float


def surface(grid: pd.DataFrame, curves: pd.DataFrame, marks: Mapping[str, Mark]) -> "Figure":
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    from sap.report import style

    figure = style.canvas(4.2)
    axes = figure.subplots()
    harm = grid.pivot(index="alpha", columns="n_total", values="expected_harm")
    values = harm.to_numpy()
    # Contours are spent where the designs are; the far corners share the last shade.
    top = max(np.quantile(values, 0.7), *(mark.harm for mark in marks.values()))
    levels = MaxNLocator(14).tick_values(values.min(), top)
    shades = ListedColormap(colormaps["Blues"](np.linspace(0.02, 0.75, 256)))
    filled = axes.contourf(harm.columns, harm.index, values, levels=levels, cmap=shades, extend="max")
    axes.contour(harm.columns, harm.index, values, levels=levels, colors="white", linewidths=0.4)
    figure.colorbar(filled, label="Expected harm")
    low, high = harm.index[0], harm.index[-1]
    sizes = curves["n_total"]
    axes.plot(sizes, curves["best_alpha"], color=style.INK, label="Best allowed alpha at each size")
    if (curves["alpha_at_max_power"] < 1).any():
        limit = curves["alpha_at_max_power"].clip(low, high)
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": style.GREY, "hatch": "//", "linewidth": 0}
        axes.fill_between(sizes, limit, high, label="Over the limit on power", **look)
    _mark(axes, {label: (mark.n_total, np.clip(mark.alpha, low, high)) for label, mark in marks.items()})
    axes.set(yscale="logit", ylim=(low, high), ylabel="One-sided alpha")
    ticks = [tick for tick in _ALPHA_TICKS if low <= tick <= high]
    axes.set_yticks(ticks, [f"{100 * tick:g}%" for tick in ticks])
    _size_axis(axes, sizes)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def by_size(curves: pd.DataFrame, marks: Mapping[str, Mark]) -> "Figure":
    from sap.report import style

    figure = style.canvas(3.3)
    axes = figure.subplots()
    lines = {
        "harm_at_best_alpha": "At the best alpha within the limit on power",
        "harm_at_conventional_alpha": "At one-sided 2.5%",
    }
    for index, (column, label) in enumerate(lines.items()):
        axes.plot(curves["n_total"], curves[column], label=label, **style.line_style(index))
    _mark(axes, {label: (mark.n_total, mark.harm) for label, mark in marks.items()})
    axes.set_ylabel("Expected harm")
    axes.grid()
    _size_axis(axes, curves["n_total"])
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def boxes(study: pd.DataFrame, outcome: str, label: str, subject: str, levels: Sequence[str]) -> "Figure":
    """The five designs of a disease are the five numbers of its box plot."""
    from matplotlib.ticker import PercentFormatter

    from sap.report import style

    names = list(study["disease"].unique())
    values = study[outcome].to_numpy(float, na_value=np.nan).reshape(len(names), len(levels))
    figure = style.canvas(min(1.3 + 0.3 * len(names), 8.5))
    axes = figure.subplots()
    for place, row in enumerate(values):
        if len(known := row[~np.isnan(row)]):
            least, lower, middle, upper, most = np.quantile(known, np.linspace(0, 1, 5))
            axes.hlines(place, least, most, color=style.GREY, linewidth=0.8, zorder=1)
            axes.barh(place, upper - lower, 0.6, lower, color=style.PALE, edgecolor=style.GREY, linewidth=0.6)
            axes.vlines(middle, place - 0.3, place + 0.3, color=style.INK, linewidth=0.9)
    for index, level in enumerate(levels):
        look: dict[str, Any] = {
            "marker": style.MARKERS[index],
            "color": style.COLOURS[index],
            "markersize": 4.5,
        }
        axes.plot(values[:, index], range(len(names)), linestyle="", label=level, clip_on=False, **look)
    axes.set_yticks(range(len(names)), [textwrap.fill(name, 34) for name in names])
    axes.use_sticky_edges = False
    axes.set(xlabel=label, ylim=(len(names) - 0.4, -0.6))
    axes.set_xlim(left=0)
    if outcome == "alpha":
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.axvline(0.025, color=style.GREY, linestyle=":", linewidth=1, label="Alpha of 2.5%")
    axes.set_axisbelow(True)
    axes.grid(axis="x")
    figure.legend(loc="outside upper center", ncols=6, title=subject)
    return figure


def _mark(axes: "Axes", points: Mapping[str, tuple[float, float]]) -> None:
    from sap.report import style

    for index, (label, point) in enumerate(points.items()):
        look: dict[str, Any] = {
            "color": style.COLOURS[(1, 6, 4)[index]],
            "markeredgecolor": "white",
            "markersize": 8,
        }
        axes.plot(*point, style.MARKERS[index], label=label, clip_on=False, zorder=5, **look)


def _size_axis(axes: "Axes", sizes: pd.Series) -> None:
    from matplotlib.ticker import LogLocator

    axes.set(xscale="log", xlim=(sizes.min(), sizes.max()), xlabel="Patients in both arms")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if sizes.max() < 2000 * sizes.min() else (1,)))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.minorticks_off()
