"""What the sections on diagnostics share: a comparison, and the words for its model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure as Drawing

from sap.plan.diagnostics import Diagnostics
from sap.plan.scope import ARM
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, in_sentence, listed
from sap.report.document import Figure, Text
from sap.report.figures.model_checks import Panel
from sap.report.figures.panels import MOST_PANELS
from sap.report.view import View

THINNED = "Where points crowd, only some are drawn; isolated ones always are."


@dataclass(frozen=True)
class Checked:
    """One comparison of an endpoint that has diagnostics."""

    context: Context
    endpoint: TimeToEvent
    settings: Diagnostics
    view: View

    def at(self, analysis: str, **parts: object) -> View:
        return self.view.at(analysis=analysis, **parts)

    def name(self, *parts: str) -> str:
        return self.context.name(*parts, self.view.key.endpoint, self.view.key.arm)

    def caption(self, subject: str) -> str:
        versus = f", {self.versus}" if len(self.context.plan.arms.experimental) > 1 else ""
        return f"{self.context.endpoint(self.view.key.endpoint)}: {subject}{versus}"

    @property
    def versus(self) -> str:
        return self.context.versus(self.view.key.arm)

    @property
    def opening(self) -> str:
        """Starts a paragraph, where it could be of more than one comparison."""
        return f"{self.versus}. " if len(self.context.plan.arms.experimental) > 1 else ""

    def label(self, term: str) -> str:
        return "Treatment" if term == ARM else self.context.plan.scope.label(term)

    def labels(self, terms: Sequence[str]) -> str:
        return listed([in_sentence(self.label(term)) for term in terms])

    @property
    def numeric(self) -> list[str]:
        return [name for name in self.endpoint.adjust if self.context.plan.scope.shape(name).kind == "number"]

    @property
    def nonlinear(self) -> list[str]:
        tested = self.numeric if self.settings.linearity else []
        return [name for name in tested if self.at("linearity", variable=name).value("nonlinear")]

    @property
    def model(self) -> str:
        return "adjusted Cox model" if self.endpoint.adjust else "unadjusted Cox model"

    @property
    def prediction_model(self) -> str:
        linearity = self.settings.linearity
        if linearity and linearity.adopt and self.view.is_shell:
            return f"the {self.model}, with splines where linearity fails"
        if linearity and self.nonlinear:
            terms = self.labels(self.nonlinear)
            if linearity.adopt:
                return f"the {self.model} refitted with splines for {terms}"
            return f"the {self.model} as listed, although linearity fails for {terms}"
        return f"the {self.model} as listed"

    @property
    def horizon(self) -> float:
        return self.settings.prediction_time(self.endpoint.landmarks)

    def figure(self, name: str, subject: str, draw: Callable[[], Drawing], *notes: Text) -> Figure:
        population = f"Population: {self.context.population(self.view.key.population)}."
        caption, text = self.caption(subject), [(" ", note) for note in notes if note]
        return Figure(self.name(name), caption, draw, caption, [(population, text)])

    def panel_figures(
        self,
        name: str,
        subject: str,
        draw: Callable[[Sequence[Panel]], Drawing],
        panels: Sequence[Panel],
        *notes: Text,
    ) -> Iterator[Figure]:
        """As many figures as the panels need."""
        for page, start in enumerate(range(0, len(panels), MOST_PANELS), 1):
            own = partial(draw, panels[start : start + MOST_PANELS])
            names = (f"{name}_{page}", f"{subject}, continued") if start else (name, subject)
            yield self.figure(*names, own, *notes)


def checked_endpoints(context: Context) -> dict[str, list[Checked]]:
    """By endpoint, a comparison for each experimental arm."""
    return {
        name: [
            Checked(
                context,
                endpoint,
                endpoint.diagnostics,
                context.at(endpoint=name, population=endpoint.populations[0], arm=arm),
            )
            for arm in context.plan.arms.experimental
        ]
        for name, endpoint in context.plan.endpoints_of(TimeToEvent).items()
        if endpoint.diagnostics
    }


def by_wording(endpoints: dict[str, list[Checked]], describe: Callable[[Checked], str]) -> Iterator[str]:
    """Each distinct description of a method, with the endpoints that it is of."""
    sharing: dict[str, list[str]] = {}
    for name, (first, *_) in endpoints.items():
        if words := describe(first):
            sharing.setdefault(words, []).append(in_sentence(first.context.endpoint(name)))
    for words, names in sharing.items():
        yield words if len(names) == len(endpoints) else f"For {listed(names)}: {in_sentence(words)}"


def missing(view: View, statistic: str) -> bool:
    """Whether the data leave the statistic without a value. Never in a shell."""
    return not view.is_shell and view.value(statistic) is None


def remark(view: View, statistic: str) -> str:
    """The row's note, as a sentence."""
    return f"{note}." if (note := view.note(statistic)) else ""
