"""What opens each endpoint's chapter: its definition and its estimand."""

from collections.abc import Iterator

from sap.plan.endpoint import Endpoint, Estimand
from sap.plan.outcomes import Binary, Outcome
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Paragraph, Row, Table


def parts(context: Context) -> Iterator[Part]:
    for name, endpoint in context.in_detail(Endpoint).items():
        role = context.plan.role(name)
        title = "Sensitivity analysis" if role == "sensitivity" else f"{role.title()} endpoint"
        sentences = []
        if not endpoint.of:
            sentences.append(
                f"{title}: {in_sentence(context.endpoint(name))}." if endpoint.chapter else f"{title}."
            )
        if isinstance(endpoint, TimeToEvent):
            sentences += [(endpoint.description or "").strip(), definition(context, endpoint)]
        elif isinstance(endpoint, Outcome) and not endpoint.of:  # the others are defined under their table
            noun = "proportion" if isinstance(endpoint, Binary) else "value"
            sentences += outcome_definition(context, endpoint)
            sentences += [f"A {endpoint.better} {noun} is better."] * bool(endpoint.better)
        if sentences:
            yield Part("endpoint", Paragraph(" ".join(filter(None, sentences))), name)
        if endpoint.estimand:
            yield Part("endpoint", _estimand(context, name, endpoint.estimand), name)


def outcome_definition(context: Context, endpoint: Outcome) -> list[str]:
    """The plan's description, or else its formula."""
    sentences = []
    if endpoint.description:
        sentences.append(endpoint.description.strip())
    elif not endpoint.outcome.isidentifier():
        sentences.append(f"The outcome is: {endpoint.outcome}.")
    if endpoint.where:
        sentences.append(f"It applies only where {context.condition(endpoint.where)}.")
    return sentences


def definition(context: Context, endpoint: TimeToEvent) -> str:
    def named(events: tuple[str, ...]) -> str:
        return listed(
            [in_sentence(context.event(event)) if endpoint.dates else f"“{event}”" for event in events], "or"
        )

    events = endpoint.definition
    sentence = (
        f"The event is {named(events.event)}"
        if endpoint.dates
        else f"The event is status {named(events.event)}"
    )
    if events.competing:
        sentence += f", with {named(events.competing)} competing"
    if not endpoint.dates:
        return f"{sentence}."
    deciding = (*events.event, *events.competing)
    stops = tuple(
        event for event in (*endpoint.dates.censor, *context.plan.follow_up.censor) if event not in deciding
    )
    return (
        f"{sentence}. Others are censored when last seen{f', or earlier at {named(stops)}' if stops else ''}."
    )


def _estimand(context: Context, name: str, estimand: Estimand) -> Table:
    attributes = {
        "Population": estimand.population,
        "Treatment": estimand.treatment,
        "Variable": estimand.variable,
    }
    rows = [Row([attribute, text]) for attribute, text in attributes.items() if text]
    if estimand.intercurrent_events:
        rows.append(Row(["Intercurrent events"], "group"))
        rows += [Row([event, strategy], "indent") for event, strategy in estimand.intercurrent_events.items()]
    if estimand.summary:
        rows.append(Row(["Summary", estimand.summary]))
    caption = f"{context.endpoint(name)}: estimand"
    return Table(context.name("estimand", name), caption, [["Attribute", "Definition"]], rows, text_columns=2)
