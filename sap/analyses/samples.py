"""The subjects of one time-to-event analysis, and the Cox models that the plan fits to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.time_to_event import EVENT
from sap.plan.scope import ARM
from sap.plan.time_to_event import TimeToEvent
from sap.stats.cox import CoxFit, cox
from sap.stats.estimate import NotEstimable
from sap.stats.model_matrix import model_matrix


@dataclass(frozen=True)
class Sample:
    data: AnalysisData
    endpoint: TimeToEvent
    rows: pd.DataFrame  # by subject: arm, time, status, cause

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def time(self) -> np.ndarray:
        return self.rows["time"].to_numpy()

    @property
    def status(self) -> np.ndarray:
        return self.rows["status"].to_numpy()

    @property
    def event(self) -> np.ndarray:
        return self.status == EVENT

    @property
    def treated(self) -> np.ndarray:
        return (self.rows["arm"] != self.data.plan.arms.control).to_numpy()

    @property
    def strata(self) -> np.ndarray | None:
        names = list(self.endpoint.strata)
        return self.variables(names).groupby(names, observed=True).ngroup().to_numpy() if names else None

    def variables(self, names: Sequence[str]) -> pd.DataFrame:
        return self.data.frame(names).loc[self.rows.index]

    def where(self, keep: Any) -> "Sample":
        return replace(self, rows=self.rows[keep])

    def of_arm(self, arm: str) -> "Sample":
        return self.where(self.rows["arm"] == arm)

    def against_control(self, arm: str) -> "Sample":
        return self.where(self.rows["arm"].isin([self.data.plan.arms.control, arm]))

    def complete(self, covariates: Sequence[str] = ()) -> "Sample":
        """Those with every covariate and stratum known."""
        return self.where(self.variables([*covariates, *self.endpoint.strata]).notna().all(axis=1))

    def both_arms(self) -> "Sample":
        """Itself, unless an arm is empty."""
        if self.treated.all() or not self.treated.any():
            raise NotEstimable("one arm has no patients" if len(self) else "there are no patients")
        return self

    def model_frame(self, covariates: Sequence[str] = ()) -> pd.DataFrame:
        """The treatment comes first, so that a covariate that repeats it is the one dropped."""
        frame = self.variables(covariates)
        frame.insert(0, ARM, self.treated)
        return frame

    def cox(self, covariates: Sequence[str] = (), **terms: Any) -> CoxFit:
        """The model of complete cases, stratified as the plan says. `terms` go to `model_matrix`."""
        matrix = model_matrix(self.both_arms().model_frame(covariates), **terms)
        return cox(self.time, self.event, matrix, strata=self.strata, ties=self.data.plan.methods.ties)

    @property
    def cox_method(self) -> str:
        cause = "Cause-specific Cox model" if self.endpoint.has_competing else "Cox model"
        return f"{cause}{self.stratified}, {self.data.plan.methods.ties.title()} ties"

    @property
    def stratified(self) -> str:
        labels = [self.data.plan.scope.label(name) for name in self.endpoint.strata]
        factors = " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]]))
        return f" stratified by {factors}" if labels else ""


def sample(data: AnalysisData, endpoint: str, population: str) -> Sample:
    rows = data.outcome(endpoint, population)[["time", "status", "cause"]].assign(arm=data.arm(population))
    return Sample(data, data.plan.endpoints_of(TimeToEvent)[endpoint], rows)


def samples(
    data: AnalysisData, out: Recorder, *, main_only: bool = False
) -> Iterator[tuple[Sample, Recorder]]:
    """Each time-to-event endpoint in each of its populations, with a recorder for it."""
    for name, endpoint in data.plan.endpoints_of(TimeToEvent).items():
        for population in endpoint.populations[: 1 if main_only else None]:
            yield sample(data, name, population), out.at(endpoint=name, population=population)


def comparisons(
    data: AnalysisData, out: Recorder, *, main_only: bool = False
) -> Iterator[tuple[Sample, Recorder]]:
    """As `samples`, for each experimental arm with control."""
    for everyone, rows in samples(data, out, main_only=main_only):
        for arm in data.plan.arms.experimental if everyone.endpoint.compare else ():
            yield everyone.against_control(arm), rows.at(arm=arm)


def left_out(everyone: Sample, used: Sample, why: str = "for missing values") -> list[str]:
    """The note for a model that could not use everyone."""
    count = len(everyone) - len(used)
    return [f"Leaves out {count:,} of {len(everyone):,} patients {why}"] if count else []
