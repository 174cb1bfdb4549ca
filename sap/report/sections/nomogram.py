"""A nomogram, its points as tables, and how to read them."""

from collections.abc import Iterator
from functools import partial

from sap.plan.scope import ARM
from sap.report.context import in_sentence, joined
from sap.report.document import Block, Heading, Paragraph, Reference, Row, Table, Text
from sap.report.figures.nomogram import Group, Scale, nomogram_figure, pages
from sap.report.rounding import plain
from sap.report.sections.checked_model import Checked, missing, remark
from sap.report.view import View

_POINTS = Scale("Points", [str(10 * i) for i in range(11)], [i / 10 for i in range(11)], subdivisions=5)
_STRATA_IN_A_TABLE = 6


def nomogram(checked: Checked) -> Iterator[Block]:
    view, when = checked.at("nomogram", time=checked.horizon), checked.context.duration(checked.horizon)
    if missing(view, "points_per_log_hazard"):
        yield Paragraph(f"{checked.opening}There is no nomogram. {remark(view, 'points_per_log_hazard')}")
        return
    terms = view.distinct("variable", [ARM, *checked.endpoint.adjust])
    risks = view.at(analysis="nomogram_risk")
    strata = risks.distinct("variable") or [""]
    groups = [Group(_POINTS, [line for term in terms for line in _scales(checked, view.at(variable=term))])]
    groups.append(_risk_group(checked, view, strata))
    figures = [
        checked.figure(
            f"nomogram_{number}" if number > 1 else "nomogram",
            f"nomogram for the risk at {when}{', continued' * (number > 1)}",
            partial(nomogram_figure, page),
            "Read each patient's value up to the points, add them, and read the total down to the risk.",
            _strata_note(checked),
            remark(view, "points_per_log_hazard"),
        )
        for number, page in enumerate(pages(groups), 1)
    ]
    tables = [_points_table(checked, view, terms), *_risk_tables(checked, risks, strata)]
    yield Paragraph(
        (
            (checked.opening, Reference(figures[0].name), f" draws {checked.prediction_model}; "),
            (Reference(tables[0].name), " and ", Reference(tables[1].name), " give it as numbers."),
            _example(checked, view.at(analysis="nomogram_example")),
        )
    )
    yield Paragraph(_cautions(checked), "note")
    yield from figures
    yield from tables


def _cautions(checked: Checked) -> str:
    competing = (
        " It treats competing events as censoring, so it overstates the chance of the event."
        * checked.endpoint.has_competing
    )
    return (
        "The nomogram gives every patient the same hazard ratio for treatment, whether or not that differs "
        "from 1 by more than chance. It shows absolute risk under that one ratio, and cannot show who gains "
        f"relatively more.{competing} Its coefficients are not shrunk for overfitting, and it has not been "
        "validated in other patients."
    )


def _level(checked: Checked, term: str, level: str) -> str:
    scope = checked.context.plan.scope
    if term == ARM:
        return checked.context.arm(level)
    if scope.shape(term).levels:
        return scope.level_label(term, level)
    return level if checked.view.is_shell else plain(float(f"{float(level):.7g}"))


def _scales(checked: Checked, view: View) -> Iterator[Scale]:
    term, ticks = view.key.variable, view.series("axis")
    if ticks is None:
        yield Scale(checked.label(term))
        return
    numeric, branches = term in checked.numeric, ticks.groupby("branch")
    for _, branch in branches:
        labels = [_level(checked, term, level) for level in branch["level"]]
        span = f", {labels[0]} to {labels[-1]}" if len(branches) > 1 else ""
        yield Scale(checked.label(term) + span, labels, list(branch["points"] / 100), numeric)


def _stratum(checked: Checked, name: str) -> str:
    levels, variables = name.split(" / "), checked.endpoint.strata
    return " / ".join(_level(checked, *pair) for pair in zip(variables, levels, strict=False)) or name


def _strata_note(checked: Checked) -> str:
    names = " / ".join(in_sentence(checked.label(name)) for name in checked.endpoint.strata)
    return names and f"The points are common to all strata ({names}); each stratum has its own risks."


def _risk_group(checked: Checked, view: View, strata: list[str]) -> Group:
    title, totals = f"Risk at {checked.context.duration(checked.horizon)} (%)", view.series("totals")
    if totals is None:
        return Group(Scale("Total points", ["xx", "xx"], [0, 1]), [Scale(title)])
    ticks = totals["points"]
    low, span = ticks.min(), ticks.max() - ticks.min()
    scales = []
    for name in strata:
        axis = view.at(analysis="nomogram_risk", variable=name).series("axis")
        assert axis is not None
        labels = [plain(100 * risk) for risk in axis["risk"]]
        own = f"{title}:\n{_stratum(checked, name)}" if name else title
        scales.append(Scale(own, labels, list((axis["points"] - low) / span)))
    ruler = Scale("Total points", list(map(plain, ticks)), list((ticks - low) / span), subdivisions=5)
    return Group(ruler, scales)


def _points_table(checked: Checked, view: View, terms: list[str]) -> Table:
    plan, rows = checked.context.plan, []
    for term in terms:
        own = view.at(variable=term)
        declared = (plan.arms.control, view.key.arm) if term == ARM else plan.scope.shape(term).levels
        rows += [
            Row([checked.label(term), _level(checked, term, level), own.at(level=level).number("points")])
            for level in own.distinct("level", declared or ["xx", "xx"])
        ]
    return Table(
        checked.name("nomogram_points"),
        checked.caption("points of the nomogram"),
        [["Term", "Value", "Points"]],
        rows,
        ["Interpolate between the values of a number."] if checked.numeric else [],
        text_columns=2,
    )


def _risk_tables(checked: Checked, risks: View, strata: list[str]) -> Iterator[Table]:
    title = f"Risk at {checked.context.duration(checked.horizon)}, %"
    for start in range(0, len(strata), _STRATA_IN_A_TABLE):
        names = strata[start : start + _STRATA_IN_A_TABLE]
        header: list[list[str | Heading]] = [["Total points", title]]
        if any(names):
            header = [["", Heading(title, len(names))]]
            header.append(["Total points", *(_stratum(checked, name) for name in names)])
        yield Table(
            checked.name("nomogram_risk", str(start // _STRATA_IN_A_TABLE + 1)),
            checked.caption(f"risk by total points{', continued' * bool(start)}"),
            header,
            [
                Row(
                    [
                        total,
                        *(risks.at(variable=name, level=total).number("risk", scale=100) for name in names),
                    ]
                )
                for total in risks.distinct("level", ["xx"])
            ],
            [note] if (note := _strata_note(checked)) else [],
        )


def _example(checked: Checked, view: View) -> Text:
    context, stratum = checked.context, view.series("stratum")
    if stratum is None:
        return ""
    values: list[Text] = []
    for name in checked.endpoint.adjust:
        own = view.at(variable=name)
        levels = own.distinct("level")
        value = _level(checked, name, levels[0]) if levels else own.shown("value", plain, "xx")
        values.append((f"{checked.label(name)}: ", value))
    arms = [view.at(variable=ARM, level=arm) for arm in (context.plan.arms.control, view.key.arm)]
    results = [
        (
            (arm.number("total_points", 0), " points and a risk of ", arm.number("risk", scale=100)),
            f"% with {context.arm(arm.key.level)}",
        )
        for arm in arms
    ]
    where = f", in stratum {_stratum(checked, name)}," if (name := stratum["stratum"].iloc[0]) else ""
    return (
        f" For example, a patient with the median or commonest value of each covariate{where} has ",
        (joined(results, ", and "), " (", joined(values, "; "), ")."),
    )


def nomogram_methods(checked: Checked) -> str:
    return checked.settings.nomogram * (
        "In the nomogram a term's points are its part of the linear predictor, scaled so that the widest "
        f"term spans 100. Total points give one minus the predicted survival at "
        f"{checked.context.duration(checked.horizon)}."
    )
