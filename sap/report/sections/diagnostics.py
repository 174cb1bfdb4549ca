"""Checks of each time-to-event endpoint's Cox models."""

from collections.abc import Iterator

from sap.report.context import Context, Part
from sap.report.document import Block, Paragraph, Section, Strong
from sap.report.sections.checked_model import by_wording, checked_endpoints
from sap.report.sections.fallback import awaits_judgement, fallback, fallback_methods, leaves_cox, path
from sap.report.sections.imputed_covariates import imputation_methods, imputed_covariates
from sap.report.sections.linearity import linearity, linearity_methods
from sap.report.sections.residuals import outliers, proportional_hazards, residual_methods

_SECTIONS = (  # the title, the plan's key, and the blocks for one comparison
    ("Missing covariates", "imputation", imputed_covariates),
    ("Proportional hazards", "residuals", proportional_hazards),
    ("Choice of model", "fallback", fallback),
    ("Outliers and influence", "residuals", outliers),
    ("Linearity", "linearity", linearity),
)
_METHODS = (imputation_methods, residual_methods, fallback_methods, linearity_methods)


def parts(context: Context) -> Iterator[Part]:
    endpoints = checked_endpoints(context)
    for name, comparisons in endpoints.items():
        for title, key, blocks in _SECTIONS:
            if getattr(comparisons[0].settings, key):
                own = [block for checked in comparisons for block in blocks(checked)]
                yield Part("endpoint", Section(title, own), name)
        for checked in filter(leaves_cox, comparisons):
            text = Strong(f"{context.endpoint(name)}, {checked.versus}. "), path(checked)
            yield Part("summary", Paragraph(text, "warning" if awaits_judgement(checked) else "note"))
    methods: list[Block] = [Paragraph(text) for words in _METHODS for text in by_wording(endpoints, words)]
    if methods:
        yield Part("methods", Section("Checks of the Cox models", methods))
