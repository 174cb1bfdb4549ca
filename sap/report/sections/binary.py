"""Binary endpoints."""

from collections.abc import Iterator

from sap.plan.outcomes import Binary
from sap.report.context import Context, Part
from sap.report.document import Text
from sap.report.sections.measures import difference
from sap.report.sections.outcomes import Line, chapter, methods, models
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    described: list[Line] = [
        ("Patients with the outcome", lambda view: view.count("events")),
        (f"Percentage (exact {context.ci})", lambda view: view.interval("proportion", scale=100)),
    ]
    compared: list[Line] = [
        (f"Risk ratio ({context.ci})", lambda view: view.at(analysis="risk_ratio").ratio("ratio")),
        (f"Odds ratio ({context.ci})", lambda view: view.at(analysis="odds_ratio").ratio("ratio")),
    ]
    for name, endpoint in context.in_detail(Binary).items():
        if not endpoint.of:
            yield chapter(difference(context, name), described, compared)
        if endpoint.adjust:
            yield from models(
                difference(context, name), "logistic", "logistic regression", "odds ratio", _odds_ratio
            )
    if endpoints := context.plan.endpoints_of(Binary):
        yield methods(context, "Binary endpoints", endpoints, _methods(context), "percentage points")


def _odds_ratio(view: View, name: str) -> Text:
    return view.ratio("odds_ratio", name=name)


def _methods(context: Context) -> list[str]:
    endpoints = context.plan.endpoints_of(Binary).values()
    tests = {test for endpoint in endpoints for test in endpoint.test}
    corrected = "with" if context.plan.methods.continuity_correction else "without"
    return [
        "Proportions have Clopper-Pearson limits. The main difference is unadjusted, with the "
        "Miettinen-Nurminen interval and score test; ratios have Wald intervals on the log scale.",
        f"Pearson's chi-square test is made {corrected} continuity correction, and Fisher's test is added "
        "when an expected count is below 5." * ("chi_square" in tests),
        "Fisher's exact test is two-sided." * ("fisher" in tests),
        "Logistic regression, with Wald intervals, supports the unadjusted analysis and decides nothing."
        * any(endpoint.adjust for endpoint in endpoints),
    ]
