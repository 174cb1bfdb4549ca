"""The plan as a whole."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import Discriminator, Field, Tag

from sap.plan.adverse_events import AdverseEvents
from sap.plan.base import Day, Level, Many, Name, NumberWritten, Section
from sap.plan.claims import Claim
from sap.plan.conduct import Conduct
from sap.plan.design import Design
from sap.plan.endpoint import Endpoint
from sap.plan.events import Event, FollowUp
from sap.plan.flow import Flow
from sap.plan.missing_data import MissingData
from sap.plan.monitoring import Monitoring
from sap.plan.outcomes import Binary, Continuous
from sap.plan.populations import ITT, Arms, Population
from sap.plan.quality_of_life import QualityOfLife
from sap.plan.scope import Scope
from sap.plan.tables import SUBJECTS, DataTable, Visit
from sap.plan.time_to_event import TimeToEvent, TimeUnit
from sap.plan.variables import Variable

if TYPE_CHECKING:
    from sap.plan.checker import Checker

OneType = TypeVar("OneType", bound=Endpoint)


def _endpoint_type(value: Any) -> str:
    return str(
        value.get("type", "time_to_event")
        if isinstance(value, dict)
        else getattr(value, "type", "time_to_event")
    )


AnyEndpoint = Annotated[
    Annotated[TimeToEvent, Tag("time_to_event")]
    | Annotated[Binary, Tag("binary")]
    | Annotated[Continuous, Tag("continuous")],
    Discriminator(_endpoint_type),
]


class Methods(Section):
    """Choices between defensible conventions. The report names them."""

    ties: Literal["efron", "breslow"] = "efron"
    """Tied times in Cox models. R uses Efron's method, SAS Breslow's."""
    survival_ci: Literal["log-log", "log", "plain"] = "log-log"
    """The transform behind Kaplan-Meier intervals. SAS uses log-log, R log."""
    quantiles: Annotated[Literal[7, 2], NumberWritten] = 7
    """The quantile type, in R's numbering. R uses 7, SAS 2."""
    confidence: float = Field(0.95, ge=0.5, lt=1)
    """The level of every two-sided interval. Non-inferiority is tested at half of one minus this."""
    continuity_correction: bool = True
    """Yates's correction in 2 × 2 chi-square tests. R applies it, SAS does not."""


class Reading(Section):
    """How a wrong or unclear passage of the written plan was read."""

    topic: str
    """A few words on what it concerns."""
    says: str
    """What the written plan says."""
    reading: str
    """What was done."""


class Plan(Section):
    """A statistical analysis plan."""

    format: Annotated[Literal[1], NumberWritten]
    """The version of this grammar."""
    title: Name
    """The trial's title."""
    version: Level | None = None
    """The version of the plan, for the report."""
    synthetic: bool = False
    """Marks every page as based on synthetic data."""
    unconfirmed: Many[Name] = ()
    """Assumptions that nobody has confirmed yet. Each is a warning, and opens the report."""
    seed: int = Field(0, ge=0, lt=2**63)
    """Seeds the bootstrap, imputations and dummy arms."""
    time_unit: TimeUnit = "days"
    """The unit of landmarks, horizons and every reported time."""
    cutoff: Day | None = None
    """The data cut-off of the final analysis. Whatever is dated after it is left out."""
    methods: Methods = Methods()
    """Statistical conventions."""
    tables: dict[Name, DataTable]
    """The data files. One must be named `subjects`."""
    arms: Arms
    """The randomised arms."""
    variables: dict[Name, Variable] = {}
    """What is read or derived for each subject."""
    visits: dict[Name, dict[Name, Visit]] = {}
    """Schedules of visits, each in order of time."""
    populations: dict[Name, Population] = {}
    """The analysis populations."""
    events: dict[Name, Event] = {}
    """Dated events, in order of priority on the same day."""
    follow_up: FollowUp = FollowUp()
    """When time starts and observation ends."""
    flow: Flow | None = None
    """Screening, the CONSORT diagram, withdrawal and follow-up."""
    conduct: Conduct | None = None
    """Adherence, deviations and the completeness of assessments."""
    baseline: Many[Name] = ()
    """The variables of the baseline table."""
    endpoints: dict[Name, AnyEndpoint] = {}
    """The endpoints, in the order of the report."""
    adverse_events: dict[Name, AdverseEvents] = {}
    """Tables of adverse events."""
    quality_of_life: dict[Name, QualityOfLife] = {}
    """Scores described over the visits."""
    missing_data: MissingData | None = None
    """Patterns of missing data, and the analyses that they trigger."""
    design: Design | None = None
    """The design that the trial was sized by."""
    claims: dict[Name, Claim] = {}
    """Figures that the protocol states, to be recomputed."""
    monitoring: Monitoring | None = None
    """The interim looks."""
    readings: dict[Name, Reading] = {}
    """The readings adopted where the written plan is wrong or unclear, for an appendix."""

    @cached_property
    def scope(self) -> Scope:
        return Scope(self)

    @property
    def origin(self) -> str | None:
        """The variable that times count from."""
        subjects = self.tables.get(SUBJECTS)
        return self.follow_up.origin or (subjects.date if subjects else None)

    @property
    def population_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([ITT, *self.populations]))

    def population(self, name: str) -> Population:
        return self.populations.get(name, Population()) if name == ITT else self.populations[name]

    def endpoints_of(self, kind: type[OneType]) -> dict[str, OneType]:
        return {name: endpoint for name, endpoint in self.endpoints.items() if isinstance(endpoint, kind)}

    def role(self, name: str) -> str:
        if declared := self.endpoints[name].role:
            return declared
        if any(endpoint.role == "primary" for endpoint in self.endpoints.values()):
            return "secondary"
        return "primary" if name == next(iter(self.endpoints)) else "secondary"

    def cutoff_obstacles(self) -> list[str]:
        """The keys that the plan must gain before a cut-off can be applied to every table."""
        return [
            f"tables.{name}.date"
            for name, table in self.tables.items()
            if not table.date and (name == SUBJECTS or not (table.has_one_row_each and table.linked))
        ]

    def check(self, checker: "Checker") -> None:
        checker.variables("baseline", self.baseline, "number", "category", "flag")
        for index, text in enumerate(self.unconfirmed):
            checker.warn(("unconfirmed", index), f"still assumes: {text}", "Check it, then delete this line.")
        if "arm" in self.variables:
            checker.fail(
                ("variables", "arm"), "is the name of the randomised arm", "Choose another, with `column`."
            )
        if self.cutoff and (keys := self.cutoff_obstacles()):
            checker.fail("cutoff", "cannot be applied to undated rows", f"Set {', '.join(keys)}.")
