"""The utility surface of one programme as a contour plot."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from design.errors import DesignError
from design.programme.grid import Axis
from design.programme.quadrature import Array
from design.programme.search import Programme, surfaces

_OPTIMUM: dict[str, Any] = {
    "marker": "*",
    "markersize": 13,
    "color": "#D55E00",
    "markeredgecolor": "white",
    "linestyle": "none",
    "clip_on": False,
    "zorder": 5,
}
_VEIL, _GREY, _HATCH = (1, 1, 1, 0.55), "#8A939E", "///"
_INFEASIBLE: dict[str, Any] = {"facecolor": _VEIL, "edgecolor": _GREY, "hatch": _HATCH, "linewidth": 0.6}


def contours(programme: Programme, row: Mapping[str, Any], workers: int, ax: Axes | None) -> Axes:
    """A grid with a single size or threshold is drawn as a curve."""
    grid = programme.grid
    if not grid.has_surface:
        raise DesignError("row", "has a single size and threshold, so it has no surface to plot")
    if "Adj" in row:
        grid = replace(grid, adjustments=grid.adjustments.only(row["Adj"]))
    (surface,) = surfaces([replace(programme, grid=grid)], workers)
    utility, broken = (
        surface[name].to_numpy().reshape(grid.shape[1:]) for name in ("u_without_limits", "infeasible")
    )
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    axes = [axis for axis in (grid.sizes, grid.thresholds) if len(axis) > 1]
    labels = [*(_label(programme, axis) for axis in axes), "Expected utility"]
    if len(axes) == 2:
        _surface(ax, grid.sizes.values, grid.thresholds.values, utility, broken != "")
    else:
        _curve(ax, axes[0].values, utility.ravel(), broken.ravel() != "")
    ax.set(xlabel=labels[0], ylabel=labels[1])
    handles: list[Any] = []
    if not row["infeasible"]:
        x, y = [*(row[axis.column] for axis in axes), row["u"]][:2]
        handles += ax.plot(x, y, label="Optimum", **_OPTIMUM)
    if causes := sorted({cause for text in set(broken.ravel()) - {""} for cause in text.split(", ")}):
        handles.append(Patch(label=f"Infeasible: {', '.join(causes)}", **_INFEASIBLE))
    if handles:
        ax.legend(
            handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderpad=0
        )
    return ax


def _label(programme: Programme, axis: Axis) -> str:
    names = {"d2": "Events in phase II", "n2": "Patients in phase II"}
    return f"{names.get(axis.column, f'Go threshold, {programme.scale.measure}')} ({axis.column})"


def _surface(ax: Axes, sizes: Array, thresholds: Array, utility: Array, infeasible: Array) -> None:
    finite = utility[np.isfinite(utility)]
    if finite.size and finite.min() < finite.max():
        # Lax thresholds lose without bound, and would take all the colours from the region that matters.
        floor = min(np.quantile(finite, 0.2), np.max(utility, where=~infeasible, initial=finite.min()))
        levels = MaxNLocator(12).tick_values(floor, finite.max())
        colours = ListedColormap(colormaps["YlGnBu"](np.linspace(0.03, 0.85, 256)))
        filled = ax.contourf(sizes, thresholds, utility, levels=levels, cmap=colours, extend="min")
        ax.contour(filled, colors="white", linewidths=0.4, linestyles="solid")
        ax.figure.colorbar(filled, ax=ax, label="Expected utility")
    if infeasible.any():
        region = ax.contourf(
            sizes, thresholds, 1.0 * infeasible, [0.5, 1.5], colors=[_VEIL], hatches=[_HATCH]
        )
        region.set(edgecolor=_GREY, linewidth=0.6, zorder=3)
    ax.set(xlim=(sizes[0], sizes[-1]), ylim=(thresholds[0], thresholds[-1]))


def _curve(ax: Axes, values: Array, utility: Array, infeasible: Array) -> None:
    ax.plot(values, utility)
    half = (values[1] - values[0]) / 2
    changes = np.flatnonzero(np.diff(np.concatenate([[False], infeasible, [False]])))
    for first, beyond in changes.reshape(-1, 2):
        ax.axvspan(values[first] - half, values[beyond - 1] + half, **_INFEASIBLE)
