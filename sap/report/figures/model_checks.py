"""Plots that check a Cox or Weibull model. A panel is a title with the view that holds its series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sap.report import style
from sap.report.figures.panels import GUIDE, Mark, Plot, dots, panel_grid
from sap.report.figures.text import wrapped
from sap.report.view import View

Panel = tuple[str, View]
BLUE, ORANGE = style.COLOURS[:2]


def schoenfeld_figure(panels: Sequence[Panel], time_label: str) -> Figure:
    plots = [_scatter(title, view) for title, view in panels]
    for plot, (_, view) in zip(plots, panels, strict=True):
        plot.log, plot.level = "x", view.value("constant") if plot.marks else None
    return panel_grid(plots, f"{time_label}, log scale", "Scaled Schoenfeld residual")


def martingale_figure(panels: Sequence[Panel]) -> Figure:
    plots = [_scatter(title, view) for title, view in panels]
    return panel_grid(plots, "Value of the covariate", "Martingale residual")


def influence_figure(view: View) -> Figure:
    plots = []
    for name, title in (("deviance", "Deviance residual"), ("dfbeta", "dfbeta of the log hazard ratio")):
        plots.append(_plot(title, view, level=0))
        if (points := view.series(name)) is not None:
            others, events = points[~points["event"]], points[points["event"]]
            plots[-1].marks = [dots(others["x"], others["y"]), dots(events["x"], events["y"], ORANGE, 2.4)]
    figure = panel_grid(plots, "Observation", columns=1, height=1.4)
    _legend(figure, {"Event": ORANGE, "No event": style.GREY}, loc="upper right", ncols=2)
    return figure


def spline_figure(panels: Sequence[Panel]) -> Figure:
    plots = [_plot(title, view, log="y") for title, view in panels]
    for plot, (_, view) in zip(plots, panels, strict=True):
        if (shape := view.series("shape")) is None:
            continue
        x, y, tests = shape["x"], shape["y"], view.at(analysis="linearity")
        knots = [tests.at(level=level).value("knot") or 0 for level in tests.distinct("level")]
        # A band that runs off to absurd ratios would flatten the curve.
        band = np.clip(np.r_[shape["lower"], shape["upper"][::-1]], y.min() - 3, y.max() + 3)
        plot.marks = [
            Mark("area", np.r_[x, x[::-1]], band, {"color": BLUE, "alpha": 0.14, "linewidth": 0}),
            Mark("line", x, y, {"color": BLUE}),
            Mark("line", x, shape["linear"], GUIDE),
            dots(knots, np.interp(knots, x, y), BLUE, 5),
        ]
    return panel_grid(plots, "Value of the covariate", "Hazard ratio, log scale")


def quantile_figure(view: View, control: str, experimental: str, unit: str, ratio: float | None) -> Figure:
    fitted = _plot("Each arm against the fitted Weibull", view)
    fitted.labels = f"Weibull quantile ({unit})", f"Observed time ({unit})"
    paired = _plot("One arm against the other", view)
    paired.labels = f"{control}: quantile ({unit})", f"{experimental}: quantile ({unit})"
    for plot, colours, slope in (
        (fitted, {"control": BLUE, "experimental": ORANGE}, 1),
        (paired, {"paired": style.GREY}, ratio or 1),
    ):
        for name, colour in colours.items():
            if (points := view.series(name)) is not None and len(points):
                plot.marks.append(dots(points["x"], points["y"], colour, 2.6))
        if plot.marks:
            reach = 1.04 * max(np.max([mark.x, mark.y]) for mark in plot.marks)
            end = reach / max(slope, 1)
            plot.marks.append(Mark("line", [0, end], [0, end * slope], GUIDE))
            plot.limits = 0, reach
    figure = panel_grid([fitted, paired], height=2.3)
    arms = {wrapped(control, 1.3, 8): BLUE, wrapped(experimental, 1.3, 8): ORANGE}
    _legend(figure, arms, loc="upper left", bbox_to_anchor=(0.09, 0.92), fontsize=8)
    return figure


def calibration_figure(view: View, groups: Sequence[str], when: str) -> Figure:
    height, side = 3.7, 2.9  # inches
    figure = style.canvas(height, automatic_layout=False)
    axes = figure.add_axes(((1 - side / style.WIDTH) / 2, 0.45 / height, side / style.WIDTH, side / height))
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
    figure.legend(loc="upper center", ncols=3, borderaxespad=0.1)
    return figure


def _plot(title: str, view: View, **options: Any) -> Plot:
    return Plot(title, instead="" if view.is_shell else "Not estimable", **options)


def _scatter(title: str, view: View) -> Plot:
    plot = _plot(title, view, level=0)
    if (points := view.series("points")) is not None:
        plot.marks.append(dots(points["x"], points["y"]))
    if (smooth := view.series("smooth")) is not None:
        plot.marks.append(Mark("line", smooth["x"], smooth["y"], {"color": ORANGE, "linewidth": 1.6}))
    return plot


def _legend(figure: Figure, colours: dict[str, str], **place: Any) -> None:
    marks = [Line2D([], [], color=colour, marker=".", linestyle="") for colour in colours.values()]
    figure.legend(marks, list(colours), borderaxespad=0, handletextpad=0, **place)
