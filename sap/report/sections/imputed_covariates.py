"""The adjusted hazard ratio after multiple imputation, beside that of complete cases."""

from collections.abc import Iterator

from sap.report.document import Block, Paragraph, Reference, Row, Table, Text
from sap.report.sections.checked_model import Checked, missing


def imputed_covariates(checked: Checked) -> Iterator[Block]:
    complete, imputed, ci = checked.at("cox_adjusted"), checked.at("cox_imputed"), checked.context.ci
    if imputed.value("incomplete") == 0:
        yield Paragraph(f"{checked.opening}No covariate is missing, so nothing was imputed.")
        return
    both = (complete, imputed)
    rows = [
        Row(["Events / patients", *((view.count("events"), " / ", view.count("n")) for view in both)]),
        Row([f"Adjusted hazard ratio ({ci})", *(view.ratio() for view in both)]),
        Row(["p", *(view.p() for view in both)]),
        Row(["Imputations", "", imputed.count("imputations")]),
        Row(["Missing information, %", "", imputed.number("missing_information", scale=100)]),
        Row(["Monte Carlo SE of the log hazard ratio", "", imputed.number("monte_carlo_se", 4)]),
        Row(["Values missing"], "group"),
    ]
    for name in dict.fromkeys([*checked.endpoint.adjust, *checked.endpoint.strata]):
        if (variable := imputed.at(variable=name)).value("missing") != 0:
            rows.append(Row([checked.label(name), "", variable.count("missing")], "indent"))
    table = Table(
        checked.name("imputation"),
        checked.caption("complete cases and multiple imputation"),
        [["", "Complete cases", "Multiple imputation"]],
        rows,
        ["Imputation assumes that values are missing at random, which the data cannot show."],
    )
    result: Text = "Multiple imputation gave no estimate"
    if not missing(imputed, "hr"):
        result = (
            ("With these imputed, the adjusted hazard ratio was ", imputed.ratio(name=ci)),
            (", against ", complete.ratio(), " in complete cases"),
        )
    share = "Of ", imputed.count("n"), " patients, ", imputed.count("incomplete"), " had missing covariates. "
    yield Paragraph((checked.opening, share, result, " (", Reference(table.name), ")."))
    yield table


def imputation_methods(checked: Checked) -> str:
    if not (settings := checked.settings.imputation):
        return ""
    return (
        f"Missing covariates and strata are imputed {settings.imputations} times from the plan's seed, by "
        "chained equations with predictive mean matching on one another, the arm, and the indicator and "
        "Nelson-Aalen cumulative hazard of the event and of any competing event. The linear adjusted model's "
        "log hazard ratios are pooled by Rubin's rules, with Barnard and Rubin's degrees of freedom."
    )
