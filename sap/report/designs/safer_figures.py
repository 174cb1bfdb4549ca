"""The figures of the SAFER reports."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

AXES = {
    "month": "Month of the trial",
    "allocation": "Probability of the experimental arm",
    "share_experimental": "Experimental arm's share of patients",
    "safety_target": "Safety target",
    "power": "Power",
    "type_one_error": "Type I error",
    "ae_rate_per_year": "Adverse events a patient-year",
    "dropout_probability": "Chance that a safety event ends in drop-out",
    "underreport_probability": "Chance that a safety event is not reported",
}
_PANELS_ACROSS = 3


def enrolment(months: Sequence[float], enrolled: Sequence[float]) -> "Figure":
    """The points are the start, the interim look, the end of accrual and the final analysis."""
    figure, axes = _plot(AXES["month"], "Patients enrolled")
    axes.plot(months, enrolled, "o-", markevery=[1, 3], clip_on=False)
    for place, words, side in ((1, "Interim look", "left"), (3, "Final analysis", "right")):
        point = (months[place], enrolled[place])
        axes.annotate(words, point, xytext=(4, -14), textcoords="offset points", ha=side)
    axes.set(xlim=(0, None), ylim=(0, None))
    return figure


def allocation_path(path: pd.DataFrame, target: float, accrual_months: float) -> "Figure":
    figure, axes = _plot(AXES["month"], AXES["allocation"])
    months = [0, *path["month"], accrual_months]
    mean = pd.Series([0.5, *path["allocation"], path["allocation"].iloc[-1]])
    reach = 2 * pd.Series([0, *path["allocation_mc_se"], path["allocation_mc_se"].iloc[-1]])
    axes.step(months, mean, where="post", label="Mean over the trials")
    axes.fill_between(months, mean - reach, mean + reach, step="post", alpha=0.25, linewidth=0)
    _reference(axes, target, "Safety target")
    axes.set_xlim(0, accrual_months)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def rule(curve: pd.DataFrame, z: float, probability: float, target: float) -> "Figure":
    figure, axes = _plot("Efficacy statistic z", AXES["allocation"])
    axes.plot(curve["z"], curve["allocation"], label="The rule, after the burn-in")
    axes.plot(z, probability, "o", label="This update")
    _reference(axes, target, "Safety target")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def search(tried: pd.DataFrame, target: float, chosen: float) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    figure, axes = _plot("Patients", AXES["power"])
    axes.errorbar(tried["n_patients"], tried["power"], 2 * tried["power_mc_se"], fmt="o", label="Tried")
    best = tried[tried["n_patients"] == chosen]
    axes.plot(best["n_patients"], best["power"], "s", markersize=8, zorder=3, label="Chosen")
    _reference(axes, target, "Target power")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def panels(rows: pd.DataFrame, x: str, y: str, legend: str) -> "Figure":
    """A panel for each value of the column `panel`, and in it a line for each value of `series`."""
    from sap.report import style

    groups = list(rows.groupby("panel", sort=False))
    across = min(len(groups), _PANELS_ACROSS)
    down = math.ceil(len(groups) / across)
    figure = style.canvas(1.3 + 1.9 * down)
    grid = list(figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).flat)
    for axes, (title, panel) in zip(grid, groups, strict=False):
        for index, (label, line) in enumerate(panel.groupby("series", sort=False)):
            marker = "" if x == "month" and len(line) > 1 else style.MARKERS[index % len(style.MARKERS)]
            axes.plot(line[x], line[y], label=label, marker=marker, markersize=3.5, **style.line_style(index))
        if y == "type_one_error":
            _reference(axes, panel["alpha"].iloc[0], "Nominal")
        axes.set_title(str(title), fontsize=8)
        axes.grid()
    for spare in range(len(groups), len(grid)):
        grid[spare].remove()
        grid[spare - across].tick_params(labelbottom=True)
    figure.supxlabel(AXES[x], fontsize=8.5)
    figure.supylabel(AXES[y], fontsize=8.5)
    handles, labels = grid[0].get_legend_handles_labels()
    columns = max(1, min(len(labels), 90 // (8 + max(map(len, labels)))))
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, title=legend or None)
    return figure


def by_setting(settings: pd.DataFrame, names: Sequence[str], headings: Mapping[str, str]) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    from sap.report import style

    figure = style.canvas(min(1.0 + 0.22 * len(names), 8.5))
    measures = ("share_experimental", "power", "ae_rate_per_year", "type_one_error")
    places = range(len(names))
    for axes, name in zip(figure.subplots(1, len(measures), sharey=True), measures, strict=True):
        axes.errorbar(settings[name], places, xerr=2 * settings[f"{name}_mc_se"], fmt="o", markersize=3.5)
        axes.set_title(headings[name])
        axes.xaxis.set_major_locator(MaxNLocator(2))
        axes.grid()
    edges = [place + side for place in places for side in (-0.5, 0.5)]
    axes.plot(settings["alpha"].repeat(2), edges, ":", color=style.GREY)
    axes.set_yticks(places, names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    return figure


def _plot(x_label: str, y_label: str) -> tuple["Figure", "Axes"]:
    from sap.report import style

    figure = style.canvas(3.0)
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid()
    return figure, axes


def _reference(axes: "Axes", level: float, label: str) -> None:
    from sap.report import style

    axes.axhline(level, color=style.GREY, linestyle=":", label=label)
