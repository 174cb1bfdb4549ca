"""Binary and continuous endpoints."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from sap.plan.base import Formula, Many, Name, Positive
from sap.plan.endpoint import Endpoint
from sap.plan.instruments import INSTRUMENTS, Scale

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan


def _percentage(written: Any) -> float:
    # A bare 0.5 could mean a half or half a point.
    text = str(written).strip()
    try:
        if text.endswith("%") and 0 < float(text[:-1]) < 100:
            return round(float(text[:-1]) / 100, 12)
    except ValueError:
        pass
    raise ValueError(f"is {text!r}, but must be written like 10%, above 0% and below 100%")


Percentage = Annotated[  # written as 10%, held as 0.1
    float, BeforeValidator(_percentage), WithJsonSchema({"type": "string", "pattern": "^[0-9.]+ ?%$"})
]


def instrument_scale(plan: "Plan", table: str | None, column: str | None) -> Scale | None:
    """The scale of a questionnaire that a column is, if it is one."""
    instrument = plan.tables[table].instrument if table in plan.tables else None
    return INSTRUMENTS[instrument].scales.get(str(column)) if instrument else None


class Outcome(Endpoint):
    """An endpoint with one value for each subject."""

    outcome: Formula
    where: Formula | None = None
    """The subjects to whom the outcome applies. The others are counted apart from those who lack it."""
    better: Literal["higher", "lower"] | None = None
    """Whether a higher or a lower mean or proportion is good for patients. A margin needs it."""
    margin: float | None = None

    @property
    def bound(self) -> float | None:
        """The margin as a difference, experimental minus control."""
        return self.margin and (-self.margin if self.better == "higher" else self.margin)

    @property
    def alternative(self) -> Literal["less", "greater"]:
        """The side of the bound on which the experimental arm is non-inferior."""
        return "greater" if self.better == "higher" else "less"

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.adjust

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.expression("where", self.where, "flag")
        if self.margin and not self.better:
            remedy = "Add `better: higher` (as for cure) or `better: lower` (as for toxicity)."
            checker.fail("margin", "does not say which direction is worse", remedy)


class Binary(Outcome):
    """An outcome that a subject has or has not."""

    type: Literal["binary"]
    """Marks the endpoint as binary."""
    outcome: Formula
    """The condition that is the outcome. Where a missing value leaves it open, the outcome is missing."""
    margin: Percentage | None = None
    """The percentage points by which the experimental arm may be worse, written like `10%`. Non-inferior
    when the interval of the unadjusted risk difference excludes such a loss."""
    test: Many[Literal["score", "chi_square", "fisher"]] = Field(("score",), min_length=1)
    """The tests of no difference; the first is quoted. `score` is Miettinen and Nurminen's, which agrees
    with the interval. `chi_square` brings in Fisher's test when an expected count is below 5."""

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.expression("outcome", self.outcome, "flag")


class Continuous(Outcome):
    """A number for each subject."""

    type: Literal["continuous"]
    """Marks the endpoint as continuous."""
    outcome: Formula
    """The number that is the outcome."""
    baseline: Name | None = None
    """The variable that holds the same measure at baseline, for an analysis of covariance."""
    margin: Positive | None = None
    """By how much the experimental arm's mean may be worse. Non-inferior when the interval of the main
    difference excludes such a loss."""
    test: Many[Literal["welch", "mann_whitney", "ancova"]] = ()
    """The tests of no difference; the first is quoted. If it is `ancova`, the adjusted difference is the
    main one. Default: `ancova` with a `baseline`, otherwise `welch`."""
    range: tuple[float, float] | None = None
    """The lowest and highest possible value, such as [0, 100]. A value outside is a fault."""
    decimals: int = Field(1, ge=0, le=8)
    """The decimals of means and other summaries. Differences get one more."""

    @property
    def tests(self) -> tuple[str, ...]:
        return self.test or ("ancova" if self.baseline else "welch",)

    @property
    def adjusted_decides(self) -> bool:
        return self.tests[0] == "ancova"

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*filter(None, [self.baseline]), *self.adjust]))

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.expression("outcome", self.outcome, "number")
        checker.variable("baseline", self.baseline, "number")
        if "ancova" in self.test and not self.covariates:
            checker.fail("test", "names ancova, but there is no covariate", "Add `baseline` or `adjust`.")
        if self.range and self.range[0] >= self.range[1]:
            checker.fail("range", "must give the lowest value first", "Say which is good with `better`.")
        variable = checker.plan.variables.get(self.outcome)
        scale = instrument_scale(checker.plan, variable.of, variable.value) if variable else None
        if scale and self.better and (self.better == "higher") != (scale.best > scale.worst):
            problem = f"is {self.better}, but the best score of {scale.label} is {scale.best:g}"
            checker.fail("better", problem, "Reverse it.")
