"""Patterns of missing data, and when sensitivity analyses are run."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from sap.plan.base import Formula, Many, Name, Section
from sap.plan.outcomes import Continuous, Outcome, Percentage
from sap.plan.quality_of_life import is_scheduled

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan

REPEATED = "missing_"  # starts the name of an analysis that is repeated on other values
COMPLETE_CASES = "complete_cases"
EXTREMES = {  # what is imputed in the experimental arms, and in control
    "best_for_all": ("best", "best"),
    "worst_for_all": ("worst", "worst"),
    "favouring_experimental": ("best", "worst"),
    "favouring_control": ("worst", "best"),
}


class Trigger(Section):
    """The sensitivity analyses are called for when any of these shares exceeds `above`."""

    above: Percentage
    """The threshold, written like `10%`."""
    lost: Formula | None = None
    """Who is lost to follow-up. The share is of all who were randomised."""
    forms: dict[Name, Many[Name]] = {}
    """Tables, each with visits of its schedule. The share is of the forms expected at that visit."""
    force: bool = False
    """Runs the analyses even if no share exceeds it. The report says that they were not called for."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        checker.expression("lost", self.lost, "flag")
        if not (self.lost or any(self.forms.values())):
            checker.fail((), "has no share to compare", "Add `lost` or `forms`.")
        for table, visits in self.forms.items():
            for visit in visits if is_scheduled(checker, ("forms", table), table) else ():
                checker.known(("forms", table), visit, plan.visits[str(plan.tables[table].schedule)], "visit")


class Sensitivity(Section):
    """The sensitivity analyses of one binary or continuous endpoint, in its main population."""

    analyses: Many[Literal["extremes", "multiple_imputation", "tipping_point"]] = (
        "extremes",
        "multiple_imputation",
        "tipping_point",
    )
    """Those to run besides complete cases. `extremes` needs the endpoint's `better` and, if it is
    continuous, its `range`."""
    unknown: Formula | None = None
    """Subjects whose outcome counts as missing although it has a value, such as those lost without it."""
    auxiliary: Many[Name] = ()
    """Variables that help to impute, besides the endpoint's own baseline and covariates."""

    def check(self, checker: "Checker") -> None:
        name, endpoints = str(checker.path[-1]), checker.plan.endpoints_of(Outcome)
        checker.expression("unknown", self.unknown, "flag")
        checker.variables("auxiliary", self.auxiliary, "number", "category", "flag")
        if (
            checker.known((), name, endpoints, "binary or continuous endpoint")
            and "extremes" in self.analyses
        ):
            endpoint = endpoints[name]
            needed = ("better", "range") if isinstance(endpoint, Continuous) else ("better",)
            if lacking := [f"endpoints.{name}.{key}" for key in needed if not getattr(endpoint, key)]:
                remedy = f"Set {' and '.join(lacking)}, or leave `extremes` out of `analyses`."
                checker.fail((), "has no best and worst value to impute", remedy)


class MissingData(Section):
    """Patterns of missing data, and when sensitivity analyses are run."""

    death: Formula | None = None
    """The date of death, or the condition of having died. Nothing is expected or imputed after it."""
    trigger: Trigger | None = None
    """When the sensitivity analyses are run. Default: always."""
    patterns: dict[Name, Many[Name]] = {}
    """Tables with a `schedule` to plot by arm and dropout time, each with any scores to plot likewise."""
    endpoints: dict[Name, Sensitivity] = {}
    """The endpoints whose analysis is repeated under other assumptions; `{}` takes the defaults."""
    imputations: int = Field(20, ge=2, le=1000)
    """The number of data sets in multiple imputation."""

    def check(self, checker: "Checker") -> None:
        checker.expression("death", self.death, "date", "flag")
        if self.death is None:
            remedy = "Give `death`, or write `death: false` if nobody died."
            checker.warn((), "would count and impute values as missing even after death", remedy)
        for table, scores in self.patterns.items():
            for index, score in enumerate(
                scores if is_scheduled(checker, ("patterns", table), table) else ()
            ):
                checker.variable(("patterns", table, index), score, "number", table=table)


def dropout_groups(plan: "Plan", table: str) -> dict[str, str]:
    """The groups of a pattern plot, with their labels: by the last assessment made, then the others."""
    *visits, _ = plan.visits[str(plan.tables[table].schedule)].items()
    last = {f"last_at_{name}": visit.label or name for name, visit in visits}
    return {"never": "Never assessed", **last, "died": "Died", "no_dropout": "No dropout"}
