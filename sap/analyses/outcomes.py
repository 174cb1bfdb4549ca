"""What the analyses of binary and continuous endpoints share: their subjects, verdict and models."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.outcomes import outcome_values
from sap.plan.outcomes import Outcome
from sap.plan.scope import ARM
from sap.stats.estimate import Estimate, NotEstimable
from sap.stats.model_matrix import ModelMatrix, model_matrix
from sap.stats.regression import RegressionFit
from sap.stats.student import StudentEstimate

OneType = TypeVar("OneType", bound=Outcome, covariant=True)


@dataclass(frozen=True)
class Cases(Generic[OneType]):
    """The subjects of one analysis."""

    data: AnalysisData
    endpoint: OneType
    rows: pd.DataFrame  # by subject: arm, applies, value
    covariates: pd.DataFrame  # for at least those subjects
    prefix: str = ""  # of the analyses' names, where they are repeated on other values

    @property
    def level(self) -> float:
        return self.data.plan.methods.confidence

    @property
    def values(self) -> np.ndarray:
        return self.rows["value"].to_numpy()

    @property
    def treated(self) -> np.ndarray:
        return (self.rows["arm"] != self.data.plan.arms.control).to_numpy()

    def where(self, keep: Any) -> "Cases[OneType]":
        return replace(self, rows=self.rows[keep])

    def of_arms(self, *arms: str) -> "Cases[OneType]":
        return self.where(self.rows["arm"].isin(arms))

    def pairs(self, out: Recorder) -> Iterator[tuple["Cases[OneType]", Recorder]]:
        """Each experimental arm with control."""
        arms = self.data.plan.arms
        return ((self.of_arms(arms.control, arm), out.at(arm=arm)) for arm in arms.experimental)

    def known(self) -> "Cases[OneType]":
        return self.where(self.rows["value"].notna())

    def complete(self) -> "Cases[OneType]":
        """Those with the outcome and every covariate known."""
        return self.where(self.covariates.loc[self.rows.index].notna().all(axis=1)).known()

    def groups(self) -> tuple[np.ndarray, np.ndarray]:
        """The known values of the experimental arm and of control."""
        values, treated = self.values, self.treated
        first, second = (values[arm & ~np.isnan(values)] for arm in (treated, ~treated))
        if not (len(first) and len(second)):
            raise NotEstimable("an arm has no patients to analyse")
        return first, second

    def model_frame(self) -> pd.DataFrame:
        """The treatment comes first, so that a covariate that repeats it is the one dropped."""
        frame = self.covariates.loc[self.rows.index].copy()
        frame.insert(0, ARM, self.treated)
        return frame

    def matrix(self) -> ModelMatrix:
        self.groups()
        return model_matrix(self.model_frame())

    def into(self, out: Recorder, analysis: str, method: str) -> Recorder:
        return out.at(analysis=self.prefix + analysis, method=method)


def cases(
    data: AnalysisData, kind: type[OneType], out: Recorder
) -> Iterator[tuple[Cases[OneType], Recorder]]:
    """Each endpoint of this type in each of its populations, with a recorder for it."""
    for name, endpoint in data.plan.endpoints_of(kind).items():
        for population in endpoint.populations:
            yield cases_of(data, name, kind, population), out.at(endpoint=name, population=population)


def cases_of(data: AnalysisData, name: str, kind: type[OneType], population: str) -> Cases[OneType]:
    endpoint, arm = data.plan.endpoints_of(kind)[name], data.arm(population)
    rows = outcome_values(data, name).loc[arm.index].assign(arm=arm)
    return Cases(data, endpoint, rows, data.frame(endpoint.covariates))


def count_subjects(group: Cases[Outcome], rows: Recorder) -> None:
    """Three counts that add up to the arm."""
    known, applies = int(group.rows["value"].notna().sum()), int(group.rows["applies"].sum())
    rows.add(n=known, missing=applies - known, not_applicable=len(group.rows) - applies)


def count_used(pair: Cases[Outcome], used: Cases[Outcome], rows: Recorder) -> tuple[str, ...]:
    """Records the size of a model, and returns the note for its estimate if it leaves anyone out."""
    known = len(pair.known().rows)
    excluded = known - len(used.rows)
    rows.add(n=len(used.rows), excluded=excluded)
    note = f"Leaves out {excluded:,} of the {known:,} patients with an outcome, for missing covariates"
    return (note,) if excluded else ()


def treatment_effect(fit: RegressionFit, level: float, notes: tuple[str, ...]) -> StudentEstimate:
    found = fit.coefficient(0, level)
    return replace(found, notes=(*notes, *found.notes))


def verdict(
    endpoint: Outcome, rows: Recorder, difference: Callable[[], Estimate], p: Callable[[float], float]
) -> None:
    """Non-inferiority, if there is a margin. `p` gives the one-sided p value against a difference."""
    if (bound := endpoint.bound) is None:
        return
    rows.add(margin=bound)
    with rows.attempt("non_inferior", "p_non_inferiority"):
        found = difference()
        shown = found.lower > bound if endpoint.better == "higher" else found.upper < bound
        rows.add(non_inferior=shown, p_non_inferiority=p(bound))


def coefficients(
    used: Cases[Outcome], fit: Callable[[], RegressionFit], rows: Recorder, name: str, *, ratio: bool = False
) -> None:
    """Each covariate's effect: per unit, or for a level against the declared reference."""

    def effect(variable: str, levels: Sequence[str]) -> Estimate:
        matrix = fit().matrix
        for needed in levels:
            if needed not in matrix.levels[variable]:
                raise NotEstimable(f"no patient in the model has {variable} {needed}")
        wanted = levels[-1] if levels else None
        column = next(i for i in matrix.terms[variable] if matrix.columns[i].level == wanted)
        # The model's notes stand once, beside the treatment.
        return replace(fit().coefficient(column, used.level), notes=())

    for variable in used.endpoint.covariates:
        declared = used.data.plan.scope.shape(variable).levels
        for level in declared[1:] or ("",):
            contrast = (declared[0], level) if level else ()
            rows.at(variable=variable, level=level).estimate(
                name, partial(effect, variable, contrast), ratio=ratio
            )
