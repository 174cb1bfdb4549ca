"""The path from the Cox model, through the Weibull model, to restricted means."""

from collections.abc import Iterator
from functools import partial

from sap.report.document import Block, Paragraph, Reference, Row, Table, Text
from sap.report.figures.model_checks import quantile_figure
from sap.report.rounding import plain
from sap.report.sections.checked_model import THINNED, Checked, missing, remark

_COX, _WEIBULL, _RESTRICTED_MEAN = 1, 2, 3


def fallback(checked: Checked) -> Iterator[Block]:
    context, fit, aft = checked.context, checked.at("weibull_fit"), checked.at("aft_weibull")
    arms = context.arm(context.plan.arms.control), context.arm(checked.view.key.arm)
    figure = checked.figure(
        "weibull_qq",
        "Q-Q plots of the Weibull model",
        partial(quantile_figure, fit, *arms, context.plan.time_unit, aft.value("time_ratio")),
        "Left: each event time against the fitted quantile at the middle of its Kaplan-Meier step. Right: "
        "the arms' Kaplan-Meier quantiles, with a line whose slope is the time ratio. Points follow the "
        "dashed lines if the model holds.",
        THINNED,
        remark(fit, "shape") if missing(fit, "shape") else ("Fitted shape: ", fit.interval("shape", 2), "."),
    )
    table = _table(checked)
    yield Paragraph(
        (
            checked.opening,
            path(checked),
            " See ",
            Reference(table.name),
            " and ",
            Reference(figure.name),
            ".",
        ),
        "warning" if awaits_judgement(checked) else "body",
    )
    yield from (table, figure)


def awaits_judgement(checked: Checked) -> bool:
    chain = checked.at("fallback")
    return chain.value("proportional") == 0 and chain.value("step") is None


def leaves_cox(checked: Checked) -> bool:
    return bool(checked.settings.fallback) and checked.at("fallback").value("proportional") == 0


def path(checked: Checked) -> Text:
    """The path taken and why, in words."""
    context, chain = checked.context, checked.at("fallback")
    level = f"the {plain(100 * _alpha(checked))}% level"
    if chain.is_shell:
        return f"The path depends on the test of proportional hazards at {level}, and then on the Q-Q plot."
    if missing(chain, "proportional"):
        return "Proportional hazards could not be tested, so no model is chosen over the Cox model."
    p, step = checked.at("proportional_hazards").p_phrase(against=_alpha(checked)), chain.value("step")
    if step == _COX:
        return f"Proportional hazards are not rejected at {level} (", p, "), so the Cox model stands."
    weibull = "a Weibull time ratio of ", checked.at("aft_weibull").ratio("time_ratio", name=context.ci)
    horizon = context.duration(checked.endpoint.rmst_horizon or 0)
    mean = f"a difference in restricted mean time to {horizon} of ", _restricted_mean(checked, context.ci)
    if missing(checked.at("rmst_difference", time=checked.endpoint.rmst_horizon), "difference"):
        mean = f"the difference in restricted mean time to {horizon}, ", "which is not estimable"
    else:
        mean = mean[0], (mean[1], f" {context.plan.time_unit}")
    judged = "The plan records the Weibull model's Q-Q plot as"
    next_step: Text
    if step == _WEIBULL:
        next_step = f"{judged} adequate, so the effect is described by ", weibull
    elif step == _RESTRICTED_MEAN:
        unfitted = missing(checked.at("aft_weibull"), "time_ratio")
        why = "The Weibull model cannot be fitted" if unfitted else f"{judged} poor"
        next_step = f"{why}, so the effect is described by ", mean
    else:
        why = "The Weibull model's Q-Q plot awaits a statistician's judgement, so both are given: "
        next_step = why, weibull, ", and ", mean
    role = "still decides non-inferiority" if checked.endpoint.margin else "is still reported"
    return (
        (f"Proportional hazards are rejected at {level} (", p, "). ", next_step, ". "),
        f"The Cox hazard ratio, an average over follow-up, {role}.",
    )


def _alpha(checked: Checked) -> float:
    assert checked.settings.fallback
    return checked.settings.fallback.alpha


def _restricted_mean(checked: Checked, name: str = "") -> Text:
    view = checked.at("rmst_difference", time=checked.endpoint.rmst_horizon)
    return view.interval("difference", 2 if checked.context.plan.time_unit == "years" else 1, name=name)


def _table(checked: Checked) -> Table:
    context, endpoint, chain = checked.context, checked.endpoint, checked.at("fallback")
    step, rejected, waiting = chain.value("step"), leaves_cox(checked), awaits_judgement(checked)
    test = checked.at("proportional_hazards").p_phrase(against=_alpha(checked))
    adequate = chain.value("weibull_adequate")
    judgement = "not judged" if adequate is None else "judged adequate" if adequate else "judged poor"

    def use(own: int) -> str:
        if chain.is_shell:
            return "xx"
        if step == own:
            return "Chosen"
        if own == _COX:
            return "Rejected, still reported" if rejected else "Not tested"
        if waiting:
            return "Awaits judgement"
        return "Rejected" if step and step > own else "Not needed" if step else "Not reached"

    horizon = context.duration(endpoint.rmst_horizon or 0)
    steps: list[tuple[str, Text, Text]] = [
        (
            "Cox hazard ratio",
            ("Proportional hazards, ", test),
            checked.at("cox").ratio(margin=endpoint.margin),
        ),
        (
            "Weibull time ratio",
            "Q-Q plot" if chain.is_shell else f"Q-Q plot, {judgement}",
            checked.at("aft_weibull").ratio("time_ratio"),
        ),
        (f"Difference in restricted mean to {horizon}", "None", _restricted_mean(checked)),
    ]
    return Table(
        checked.name("fallback"),
        checked.caption("choice of model"),
        [["Step", "Check", "Outcome", f"Estimate ({context.ci})"]],
        [Row([f"{i}. {name}", check, use(i), value]) for i, (name, check, value) in enumerate(steps, 1)],
        ["Every step censors competing events."] if endpoint.has_competing else [],
        text_columns=3,
    )


def fallback_methods(checked: Checked) -> str:
    if not checked.settings.fallback:
        return ""
    return (
        f"If the unadjusted model's test rejects proportional hazards at {plain(100 * _alpha(checked))}%, "
        "the effect is described by a Weibull accelerated failure time model. If a statistician judges its "
        "Q-Q plot poor, which the plan then records, it is described by the difference in restricted mean "
        f"time to {checked.context.duration(checked.endpoint.rmst_horizon or 0)}, from the Kaplan-Meier "
        "curves. The Cox result is reported, and decides any margin, whatever the path."
    )
