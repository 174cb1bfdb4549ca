"""The final analysis in the light of the design: a shortfall of events, the looks held, the bound used."""

from collections.abc import Iterator

from sap.plan.design import Design
from sap.plan.monitoring import Monitoring
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, listed
from sap.report.document import Block, Paragraph, Row, Section, Strong, Table, Text
from sap.report.interim.path import (
    FINAL,
    date_of,
    look_title,
    path_figure,
    path_table,
    trigger_words,
    z_words,
)
from sap.report.rounding import plain
from sap.report.sections.claims import rule_words
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    plan, design = context.plan, context.plan.design
    methods: list[Block] = list(_looks(context, plan.monitoring)) if plan.monitoring else []
    if design and design.events and design.endpoint:
        view = context.at(endpoint=design.endpoint, population=plan.endpoints[design.endpoint].populations[0])
        yield from (
            Part("answer", block) for block in _shortfall(context, design, view.at(analysis="information"))
        )
        if design.rule and len(plan.arms.names) == 2:
            view = view.at(arm=plan.arms.experimental[0])
            yield from (Part("answer", block) for block in _findings(context, design, view, titled=True))
            blocks = [*_findings(context, design, view, titled=False), *_details(context, design, view)]
            yield Part("endpoint", Section("Allowing for the interim looks", blocks), design.endpoint)
            methods.append(Paragraph(_method(context, design)))
    if methods:
        yield Part("methods", Section("Interim looks", methods))


def _shortfall(context: Context, design: Design, view: View) -> Iterator[Paragraph]:
    if not view.value("short"):
        return
    text: list[Text] = [
        *("This analysis has ", view.count("events"), " of the ", view.count("planned_events")),
        *(" planned events (", view.number("percent"), "%), so it has less power than planned."),
    ]
    if view.value("may_go_on"):
        text += [
            *(
                " It comes ",
                view.number("duration"),
                f" {context.plan.time_unit} after the first randomisation; ",
            ),
            f"the plan lets follow-up go on until the events have occurred, to at most "
            f"{context.duration(design.longest_duration or 0)}.",
        ]
    yield Paragraph(text, "warning")


def _findings(context: Context, design: Design, view: View, *, titled: bool) -> Iterator[Paragraph]:
    test = view.at(analysis="sequential")
    opening: Text = (Strong("Allowing for the interim looks."), " ") if titled else ""
    looks = context.at(analysis="looks")
    if unrecorded := [name for name in looks.distinct("level") if looks.at(level=name).value("unrecorded")]:
        lapse = (
            f"The plan does not record look {listed(unrecorded)} as held, though due. A test that took place"
        )
        yield Paragraph(
            f"{lapse} and is not recorded makes the bound and the adjusted results wrong.", "warning"
        )
    if not test.is_shell and test.value("z") is None:
        yield Paragraph((opening, f"No test can be made. {test.note('z')}."))
        return
    bounds = view.at(analysis="bounds")
    held = [bounds.at(level=name) for name in bounds.distinct("level") if bounds.at(level=name).has("z")]
    rejected, null = test.value("rejected"), design.null_hazard_ratio(context.plan)
    side = "[reaches / is below]" if test.is_shell else "reaches" if rejected else "is below"
    text: list[Text] = [
        opening,
        _history(held),
        "Z = ",
        test.number("z", 3, against=test.value("bound")),
    ]
    text += [f" {side} the bound of ", test.number("bound", 3), ". The stage-wise adjusted one-sided "]
    text += [test.p_phrase(against=(design.rule or {})["alpha"]), f" against a hazard ratio of {plain(null)}"]
    if test.is_shell or test.value("hr") is not None:
        text += [", and the median-unbiased hazard ratio is ", test.ratio(margin=null, name=context.ci)]
    yield Paragraph([*text, "."])
    if (by_plan := _plan_verdict(context, design, view)) is not None and by_plan != bool(rejected):
        yield Paragraph(
            "The sequential bound and the unadjusted interval disagree: the null hypothesis is rejected by "
            f"the {'interval' if by_plan else 'bound'} alone. Only the bound allows for the looks held.",
            "warning",
        )


def _history(held: list[View]) -> str:
    if not held:
        return ""
    *earlier, last = held
    if last.key.level != FINAL:
        return f"The test at {last.key.level.lower()} decides. There, "
    if not earlier:
        return "No interim test is recorded. "
    names = listed([look.key.level.lower() for look in earlier])
    overruled = ", where the futility bound was overruled" * any(look.value("overruled") for look in earlier)
    return f"The final bound allows for the testing at {names}{overruled}. "


def _plan_verdict(context: Context, design: Design, view: View) -> bool | None:
    """Whether the unadjusted interval lies wholly on the favourable side of the null hazard ratio."""
    limit = view.at(analysis="cox").value("upper" if design.direction == 1 else "lower")
    return None if limit is None else design.direction * (design.null_hazard_ratio(context.plan) - limit) > 0


def _details(context: Context, design: Design, view: View) -> Iterator[Block]:
    test, cox, bounds = (view.at(analysis=name) for name in ("sequential", "cox", "bounds"))
    if not (view.is_shell or bounds.distinct("level")):
        return
    null, alpha = design.null_hazard_ratio(context.plan), context.one_sided_alpha
    yield path_table(context, design, null, bounds, "The tests held, and their bounds")
    margin = context.plan.endpoints_of(TimeToEvent)[view.key.endpoint].margin

    def verdict(rejected: float) -> str:
        return "Rejected" if rejected else "Not rejected"

    by_plan = _plan_verdict(context, design, view)
    p = cox.p("p_non_inferiority", against=alpha) if margin else (cox.p(), ", two-sided")
    rows = [
        Row([f"Hazard ratio ({context.ci})", cox.ratio(margin=null), test.ratio(margin=null)]),
        Row([f"p against {plain(null)}, one-sided", p, test.p(against=alpha)]),
        Row(
            [
                "Null hypothesis",
                "xxxx" if view.is_shell else "" if by_plan is None else verdict(by_plan),
                test.shown("rejected", verdict, "xxxx"),
            ]
        ),
    ]
    header = [["", "The plan's rule:\nunadjusted interval", "Allowing for the looks:\nsequential bound"]]
    yield Table("sequential", "The result with and without allowance for the looks", header, rows)
    if view.is_shell or len(bounds.distinct("level")) > 1:
        yield path_figure(context, design, null, bounds, "The trial's path against its bounds")


def _looks(context: Context, monitoring: Monitoring) -> Iterator[Block]:
    if monitoring.description:
        yield Paragraph(monitoring.description.strip())
    rows = []
    for name, look in monitoring.looks.items():
        view = context.at(analysis="looks", level=name)
        if view.is_shell or view.value("counted"):
            status: Text = ("Cut-off ", date_of(view, "cutoff"))
        elif view.value("unrecorded"):
            status = ("Due on ", date_of(view, "cutoff"), ", but not recorded")
        else:
            status = "After these data end" if look.held else "No"
        shown = "Tested against the bounds" if look.is_test(context.plan) else "Shown, not tested"
        due = trigger_words(context, look)
        cells = [
            look_title(name, look),
            due[0].upper() + due[1:],
            shown if "outcomes" in look.shows else "Not shown",
        ]
        rows.append(Row([*cells, status]))
    yield Table("looks", "The interim looks", [["Look", "Due", "Outcomes", "Held"]], rows, text_columns=4)


def _method(context: Context, design: Design) -> str:
    overruling = (
        " Once a binding futility bound has been overruled, later efficacy bounds ignore it."
        * (design.rule or {})["binding_futility"]
    )
    return (
        f"{rule_words(design)} Bounds are recomputed at the events of each test held, out of the "
        f"{design.events} planned, and the final analysis spends all the error that is left.{overruling} "
        f"{z_words(design, design.null_hazard_ratio(context.plan))} The adjusted p value, estimate and "
        "interval order the outcomes first by the look at which the trial stops and then by Z, with "
        "information in proportion to events."
    )
