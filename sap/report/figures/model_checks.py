"""Plots that check a Cox or Weibull model. A panel is a title with the view that holds its series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sap.report import style
from sap.report.figures.panels import dots, label_axes, leave_empty, log_ticks, panel_grid
from sap.report.figures.text import wrapped
from sap.report.rounding import plain
from sap.report.view import View

Panel = tuple[str, View]
GUIDE: dict[str, Any] = {"color": style.INK, "linestyle": "--", "linewidth": 0.8}
BLUE, ORANGE = style.COLOURS[:2]


def schoenfeld_figure(panels: Sequence[Panel], time_label: str) -> Figure:
    titles = [title for title, _ in panels]
    figure, grid = panel_grid(titles, f"{time_label}, log scale", "Scaled Schoenfeld residual")
    for axes, (_, view) in zip(grid, panels, strict=True):
        if _scatter(axes, view):
            axes.axhline(view.value("constant") or 0, **GUIDE)
            ticks = log_ticks(*axes.get_xlim(), 10 if len(panels) < 3 else 4)
            axes.set_xticks(np.log(ticks), [plain(tick) for tick in ticks])
    return figure


def martingale_figure(panels: Sequence[Panel]) -> Figure:
    figure, grid = panel_grid([title for title, _ in panels], "Value of the covariate", "Martingale residual")
    for axes, (_, view) in zip(grid, panels, strict=True):
        if _scatter(axes, view):
            axes.axhline(0, **GUIDE)
    return figure


def influence_figure(view: View) -> Figure:
    titles = {"deviance": "Deviance residual", "dfbeta": "dfbeta of the treatment's log hazard ratio"}
    figure, grid = panel_grid(list(titles.values()), "Observation", "", columns=1, height=1.4)
    for axes, name in zip(grid, titles, strict=True):
        if (points := view.series(name)) is None:
            _empty(axes, view)
            continue
        for event, colour in ((False, style.GREY), (True, ORANGE)):
            own = points[points["event"] == event]
            dots(axes, own["x"], own["y"], colour, 2.4 if event else 1.7)
        axes.axhline(0, **GUIDE)
    marks = [Line2D([], [], color=colour, marker=".", linestyle="") for colour in (ORANGE, style.GREY)]
    figure.legend(marks, ["Event", "No event"], loc="upper right", ncols=2, borderaxespad=0, handletextpad=0)
    return figure


def spline_figure(panels: Sequence[Panel]) -> Figure:
    titles = [title for title, _ in panels]
    figure, grid = panel_grid(titles, "Value of the covariate", "Hazard ratio, log scale")
    for axes, (_, view) in zip(grid, panels, strict=True):
        if (shape := view.series("shape")) is None:
            _empty(axes, view)
            continue
        axes.fill_between(shape["x"], shape["lower"], shape["upper"], color=BLUE, alpha=0.14, linewidth=0)
        axes.plot(shape["x"], shape["y"], color=BLUE)
        axes.plot(shape["x"], shape["linear"], **GUIDE)
        knots = view.at(analysis="linearity")
        places = [knots.at(level=level).value("knot") or 0 for level in knots.distinct("level")]
        axes.plot(places, np.interp(places, shape["x"], shape["y"]), "o", color=BLUE, markersize=4)
        # A band that runs off to absurd ratios would flatten the curve.
        low, high = np.clip(axes.get_ylim(), shape["y"].min() - 3, shape["y"].max() + 3)
        ticks = log_ticks(max(low, -20), min(high, 20), 6)
        axes.set_yticks(np.log(ticks), [plain(tick) for tick in ticks])
        axes.set_ylim(low, high)
    return figure


def quantile_figure(
    view: View, control: str, experimental: str, unit: str, time_ratio: float | None
) -> Figure:
    titles = ["Each arm against the fitted Weibull", "One arm against the other"]
    figure, (fitted, paired) = panel_grid(titles, " ", "", height=2.3)
    label_axes(fitted, f"Weibull quantile ({unit})", f"Observed time ({unit})")
    label_axes(paired, f"Control quantile ({unit})", f"Experimental quantile ({unit})")
    for axes, names, slope in ((fitted, ("control", "experimental"), 1), (paired, ("paired",), time_ratio)):
        series = [points for name in names if (points := view.series(name)) is not None and len(points)]
        if not series:
            _empty(axes, view)
            continue
        for points, colour in zip(series, style.COLOURS if axes is fitted else [style.GREY], strict=False):
            dots(axes, points["x"], points["y"], colour, 2.6)
        reach = 1.04 * max(points[["x", "y"]].to_numpy().max() for points in series)
        axes.plot([0, reach], [0, reach * (slope or 1)], **GUIDE)
        axes.set(xlim=(0, reach), ylim=(0, reach))
    marks = [Line2D([], [], color=colour, marker=".", linestyle="") for colour in (BLUE, ORANGE)]
    labels = [wrapped(arm, 1.3, 8) for arm in (control, experimental)]
    fitted.legend(marks, labels, loc="upper left", handletextpad=0, borderaxespad=0.1, fontsize=8)
    return figure


def calibration_figure(view: View, groups: Sequence[str], when: str) -> Figure:
    figure = style.canvas(3.5, automatic_layout=False)
    axes = figure.add_axes((0.75 / style.WIDTH, 0.5 / 3.5, 2.9 / style.WIDTH, 2.9 / 3.5))
    predicted, observed, lower, upper, corrected = (
        100 * np.array([view.at(level=group).value(name) for group in groups], dtype=float)
        for name in ("predicted", "observed", "lower", "upper", "corrected")
    )
    highest = np.nanmax([*predicted, *observed, *upper, *corrected, 0])
    reach = min(1.06 * highest, 101) or 100
    axes.vlines(predicted, lower, upper, color=BLUE, linewidth=1)
    axes.plot(predicted, observed, "o-", color=BLUE, markersize=4, linewidth=1, label="Apparent")
    axes.plot(predicted, corrected, "x:", color=ORANGE, markersize=6, label="Corrected for optimism")
    axes.plot([0, reach], [0, reach], label="Perfect calibration", **GUIDE)
    axes.set(xlim=(0, reach), ylim=(0, reach))
    axes.set(xlabel=f"Predicted risk at {when} (%)", ylabel=f"Observed risk at {when} (%)")
    axes.legend(loc="center left", bbox_to_anchor=(1.05, 0.5))
    return figure


def _scatter(axes: Axes, view: View) -> bool:
    """Whether there was anything to draw."""
    points, smooth = view.series("points"), view.series("smooth")
    if points is None or points.empty:
        _empty(axes, view)
        return False
    dots(axes, points["x"], points["y"])
    if smooth is not None:
        axes.plot(smooth["x"], smooth["y"], color=ORANGE, linewidth=1.6, zorder=3)
    return True


def _empty(axes: Axes, view: View) -> None:
    leave_empty(axes, "" if view.is_shell else "Not estimable")
