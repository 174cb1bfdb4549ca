"""How the main comparison of each type of endpoint is found in the results, and how it is written."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from sap.plan.outcomes import Binary, Continuous, Outcome
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, joined
from sap.report.document import Text
from sap.report.rounding import plain
from sap.report.view import View

OneType = TypeVar("OneType", bound=TimeToEvent | Outcome, covariant=True)

TESTS = {  # a plan's name for a test: its analysis, and its name in a cell and in a sentence
    "score": ("risk_difference", "score", "the score test"),
    "chi_square": ("chi_square", "χ²", "the chi-square test"),
    "fisher": ("fisher", "Fisher", "Fisher's exact test"),
    "welch": ("mean_difference", "Welch", "Welch's t test"),
    "mann_whitney": ("mann_whitney", "Mann-Whitney", "the Mann-Whitney test"),
    "ancova": ("ancova", "ANCOVA", "analysis of covariance"),
}


def hazard_ratio_name(endpoint: TimeToEvent) -> str:
    return "cause-specific hazard ratio" if endpoint.has_competing else "hazard ratio"


def verdict_cell(view: View) -> Text:
    return view.shown("non_inferior", lambda shown: "Shown" if shown else "Not shown", "xxxx")


def events_of(view: View) -> Text:
    counts = view.at(analysis="events")
    return counts.count("events"), " / ", counts.count("n")


@dataclass(frozen=True)
class Measure(Generic[OneType]):
    """Every `view` below is one that `at` gave."""

    context: Context
    name: str
    endpoint: OneType
    analysis: str
    statistic: str
    noun: str
    bound: float | None  # the margin, on the scale of the statistic
    worse_is_higher: bool | None  # None if the plan does not say
    scale: int = 1
    unit: str = ""

    def at(self, population: str, arm: str) -> View:
        return self.context.at(analysis=self.analysis, endpoint=self.name, population=population, arm=arm)

    def lines(self) -> list[View]:
        arms = self.context.plan.arms.experimental
        return [self.at(population, arm) for arm in arms for population in self.endpoint.populations]

    @property
    def margin(self) -> str:
        return plain((self.bound or 0) * self.scale)

    def estimate(self, view: View, name: str = "") -> Text:
        return view.ratio(margin=self.bound, name=name)

    def in_arm(self, view: View, arm: str) -> Text:
        return events_of(view.at(arm=arm))

    def p_cell(self, view: View) -> Text:
        return view.p()

    def p_phrase(self, view: View) -> Text:
        return view.p_phrase()

    def by_arm(self, view: View) -> list[Text]:
        """Sentences on what was seen in each arm."""
        return []

    def cells(self, view: View) -> list[Text]:
        """Control, the experimental arm, the estimate, p and, with a margin, that and the verdict."""
        arms = (self.context.plan.arms.control, view.key.arm)
        seen = [self.in_arm(view, arm) for arm in arms]
        return [*seen, self.estimate(view), self.p_cell(view), *self.verdict_cells(view)]

    def verdict_cells(self, view: View) -> list[Text]:
        if self.bound is None:
            return []
        return [view.shown("margin", lambda _: self.margin, self.margin), verdict_cell(view)]


@dataclass(frozen=True)
class Difference(Measure[Outcome]):
    decimals: int = 1  # of an arm's mean
    tests: tuple[str, ...] = ()
    prefix: str = ""  # of the analyses' names, where they are repeated on other values

    @property
    def is_binary(self) -> bool:
        return isinstance(self.endpoint, Binary)

    def estimate(self, view: View, name: str = "") -> Text:
        decimals = self.decimals + (not self.is_binary)
        return view.interval("difference", decimals, scale=self.scale, against=self.bound or 0, name=name)

    def of_arm(self, view: View, arm: str) -> View:
        return view.at(analysis=self.prefix + ("proportion" if self.is_binary else "summary"), arm=arm)

    def in_arm(self, view: View, arm: str) -> Text:
        group = self.of_arm(view, arm)
        if self.is_binary:
            percent = (" (", group.number("proportion", scale=100), "%)") if group.value("n") != 0 else ""
            return group.count("events"), " / ", group.count("n"), percent
        mean, sd = (group.number(statistic, self.decimals) for statistic in ("mean", "sd"))
        return mean, " (", sd, "), n\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}", group.count("n")

    def test(self, view: View, test: str) -> View:
        return view.at(analysis=self.prefix + TESTS[test][0])

    def tests_made(self, *views: View) -> list[str]:
        """Those planned, and Fisher's where small counts brought it in."""
        added = any(not view.is_shell and self.test(view, "fisher").has("p") for view in views)
        return list(dict.fromkeys([*self.tests, *["fisher"] * added]))

    def p_cell(self, view: View) -> Text:
        tests = self.tests_made(view)
        return joined([(self.test(view, each).p(), f" ({TESTS[each][1]})") for each in tests], "; ")

    def p_phrase(self, view: View) -> Text:
        """Each p that does not belong to the interval beside it names its test."""
        quoted = [each for each in self.tests_made(view) if each == self.tests[0] or each not in self.tests]
        phrases = [
            (self.test(view, each).p_phrase(), f" by {TESTS[each][2]}" * (TESTS[each][0] != self.analysis))
            for each in quoted
        ]
        return joined(phrases, " and ")

    def by_arm(self, view: View) -> list[Text]:
        arms = (view.key.arm, self.context.plan.arms.control)
        groups = {self.context.arm(arm): self.of_arm(view, arm) for arm in arms}
        if any(group.value("n") == 0 for group in groups.values()):
            return []

        def seen(group: View) -> Text:
            if not self.is_binary:
                return group.number("mean", self.decimals)
            percent = group.number("proportion", scale=100)
            return group.count("events"), " of ", group.count("n"), " patients (", percent, "%)"

        opening = "The outcome occurred in " if self.is_binary else "The mean was "
        values = joined([(seen(group), f" with {arm}") for arm, group in groups.items()], " and ")
        if all(group.value("missing") == 0 for group in groups.values()):
            return [(opening, values, ".")]
        missing = joined([group.count("missing") for group in groups.values()], " and ")
        return [(opening, values, "; it is missing for ", missing, " patients.")]


def measure(context: Context, name: str) -> Measure:
    endpoint = context.plan.endpoints[name]
    if not isinstance(endpoint, TimeToEvent):
        return difference(context, name)
    return Measure(context, name, endpoint, "cox", "hr", hazard_ratio_name(endpoint), endpoint.margin, True)


def difference(context: Context, name: str) -> Difference:
    endpoint = context.plan.endpoints[name]
    assert isinstance(endpoint, Binary | Continuous)
    worse_is_higher = None if endpoint.better is None else endpoint.better == "lower"
    if isinstance(endpoint, Binary):
        analysis, noun, scale, unit = "risk_difference", "difference", 100, "percentage points"
        decimals, tests = 1, tuple(map(str, endpoint.test))
    else:
        analysis = "ancova" if endpoint.adjusted_decides else "mean_difference"
        noun = "adjusted " * endpoint.adjusted_decides + "difference in means"
        scale, unit, decimals, tests = 1, "", endpoint.decimals, endpoint.tests
    return Difference(
        *(context, name, endpoint, analysis, "difference", noun, endpoint.bound, worse_is_higher),
        scale=scale,
        unit=unit,
        decimals=decimals,
        tests=tests,
    )
