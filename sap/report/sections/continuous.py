"""Continuous endpoints."""

from collections.abc import Iterator
from functools import partial

from sap.plan.outcomes import Continuous
from sap.report.context import Context, Part
from sap.report.document import Text
from sap.report.sections.measures import Difference, difference
from sap.report.sections.outcomes import Line, chapter, methods, models
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    for name, endpoint in context.in_detail(Continuous).items():
        effect = difference(context, name)
        if not endpoint.of:
            yield chapter(effect, list(_described(endpoint)), list(_compared(effect, endpoint)))
        if endpoint.adjust:
            term = partial(_term, endpoint.decimals + 1)
            yield from models(effect, "ancova", "analysis of covariance", "difference in means", term)
    if endpoints := context.plan.endpoints_of(Continuous):
        yield methods(context, "Continuous endpoints", endpoints, _methods(context))


def mean_and_sd(view: View, decimals: int) -> Text:
    return view.number("mean", decimals), " (", view.number("sd", decimals), ")"


def extremes(view: View, decimals: int) -> Text:
    return view.number("min", decimals), " to ", view.number("max", decimals)


def _term(decimals: int, view: View, name: str) -> Text:
    return view.interval("difference", decimals, against=0, name=name)


def _described(endpoint: Continuous) -> Iterator[Line]:
    decimals = endpoint.decimals
    yield "Mean (SD)", lambda view: mean_and_sd(view, decimals)
    yield "Median (quartiles)", lambda view: view.interval("median", decimals, limits=("q1", "q3"))
    yield "Range", lambda view: extremes(view, decimals)
    if endpoint.baseline:
        yield "Baseline also known", lambda view: view.at(variable="baseline").count("n")
        yield "Their mean (SD) at baseline", lambda view: mean_and_sd(view.at(variable="baseline"), decimals)


def _compared(effect: Difference, endpoint: Continuous) -> Iterator[Line]:
    if not endpoint.covariates:
        return
    context = effect.context
    other, analysis = (
        ("Unadjusted", "mean_difference") if endpoint.adjusted_decides else ("Adjusted", "ancova")
    )

    def mean(view: View, arm: str) -> Text:
        return view.at(analysis="adjusted_mean", level=arm).interval("mean", endpoint.decimals)

    yield f"{other} difference in means ({context.ci})", lambda v: effect.estimate(v.at(analysis=analysis))
    yield f"Adjusted mean, control ({context.ci})", lambda view: mean(view, context.plan.arms.control)
    yield f"Adjusted mean, experimental ({context.ci})", lambda view: mean(view, view.key.arm)
    yield "Patients in the adjusted model", lambda view: view.at(analysis="ancova").count("n")


def _methods(context: Context) -> list[str]:
    endpoints = context.plan.endpoints_of(Continuous).values()
    return [
        "Unadjusted differences in means have Welch's t interval, which does not assume equal variances.",
        "The Mann-Whitney test is exact for groups of under 50 without ties, and otherwise uses the normal "
        "approximation with tie and continuity corrections."
        * any("mann_whitney" in endpoint.tests for endpoint in endpoints),
        "Analysis of covariance is by least squares, with t intervals. An adjusted mean is the mean "
        "prediction were every patient in the model in that arm. The adjusted difference is the main one "
        "where that analysis gives the quoted test." * any(endpoint.covariates for endpoint in endpoints),
    ]
