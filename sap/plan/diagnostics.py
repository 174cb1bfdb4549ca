"""Checks and validation of an endpoint's Cox models."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from sap.plan.base import Level, Positive, Probability, Section
from sap.plan.yaml_file import typed

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.time_to_event import TimeToEvent

MOST_RESAMPLES = 20_000
MOST_IMPUTATIONS = 1_000

Settings = TypeVar("Settings")


def _switched(value: Any) -> Any:
    if isinstance(value, dict | Section):
        return value
    if isinstance(switch := typed(value), bool):
        return {} if switch else None
    raise ValueError("must be true, false or a mapping of settings (`key: value`)")


class _OrBoolean:
    """Tells editors that true or false may stand for the settings."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(schema)["anyOf"][0], {"type": "boolean"}]}


Switch = Annotated[Settings | None, BeforeValidator(_switched), _OrBoolean()]


class Linearity(Section):
    """Martingale residuals against each numeric covariate, and the test of its non-linear spline terms."""

    knots: int = Field(3, ge=3, le=7)
    """The knots of each restricted cubic spline."""
    alpha: Probability = 0.05
    """Covariates with a smaller p become splines in a refitted model, reported beside the linear one."""
    adopt: bool = True
    """Validation and the nomogram use the refitted model. False keeps them on the linear one."""


class Fallback(Section):
    """The Cox model; if hazards are not proportional, a Weibull model; if that fits poorly, restricted means.

    The Cox result is reported, and decides any margin, whatever the path.
    """

    alpha: Probability = 0.05
    """Hazards are taken as not proportional if the unadjusted model's test gives a smaller p."""
    weibull_fit: dict[Level, Literal["adequate", "poor"]] = {}
    """A statistician's judgement of the Q-Q plot, for each experimental arm. Added after seeing the plot."""


class Validation(Section):
    """The optimism-corrected C-index, calibration slope and calibration plot, by the bootstrap."""

    resamples: int = Field(500, ge=10, le=MOST_RESAMPLES)
    """The number of bootstrap samples, from 10 to 20,000."""
    groups: int = Field(5, ge=2, le=20)
    """The groups of predicted risk in the calibration plot."""


class Imputation(Section):
    """The adjusted hazard ratio after multiple imputation of missing covariates, by Rubin's rules."""

    imputations: int = Field(20, ge=2, le=MOST_IMPUTATIONS)
    """The number of completed data sets, from 2 to 1,000."""


class Diagnostics(Section):
    """Checks of the Cox models, in the endpoint's main population. `true` gives a part its defaults."""

    residuals: bool = True
    """Plots of scaled Schoenfeld residuals, deviance residuals and the treatment's dfbeta."""
    fallback: Switch[Fallback] = None
    """What to rely on if hazards are not proportional: `true`, or settings. Needs `rmst_horizon`."""
    linearity: Switch[Linearity] = None
    """Checks the numeric covariates of the adjusted model: `true`, or settings."""
    imputation: Switch[Imputation] = None
    """Repeats the adjusted model with missing covariates imputed: `true`, or settings."""
    validation: Switch[Validation] = None
    """Validates the adjusted model by the bootstrap: `true`, or settings."""
    nomogram: bool = False
    """Draws the adjusted model as a nomogram, with its points as a table."""
    horizon: Positive | None = None
    """When the calibration plot and the nomogram predict risk. Default: the endpoint's latest landmark."""

    def prediction_time(self, landmarks: Sequence[float]) -> float:
        """Zero if the plan gives none."""
        return self.horizon or max(landmarks, default=0)

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        endpoint: TimeToEvent = plan.endpoints[str(checker.path[1])]  # type: ignore[assignment]
        for key in ("linearity", "imputation", "validation", "nomogram"):
            if getattr(self, key) and not endpoint.adjust:
                checker.fail(key, "needs an adjusted model", "List the endpoint's covariates under `adjust`.")
        if (self.validation or self.nomogram) and not self.prediction_time(endpoint.landmarks):
            checker.fail((), "has no time at which to predict risk", "Add `horizon`, or give landmarks.")
        if self.horizon and "time_unit" not in plan.model_fields_set:
            checker.fail("horizon", "has no unit, as the plan has no time_unit", "Add `time_unit: years`.")
        if self.fallback:
            if not endpoint.rmst_horizon:
                checker.fail("fallback", "ends in restricted means", "Give the endpoint an `rmst_horizon`.")
            for arm in self.fallback.weibull_fit:
                checker.known(
                    ("fallback", "weibull_fit", arm), arm, plan.arms.experimental, "experimental arm"
                )
