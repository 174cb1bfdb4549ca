"""How much is missing, and from whom: the trigger of the sensitivity analyses, and dropout patterns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sap.analyses.recorder import Recorder
from sap.derive.assessments import Assessments, assessments
from sap.derive.data import AnalysisData
from sap.derive.missing import dead_and_due, scores_by_visit
from sap.derive.outcomes import decided
from sap.plan.missing_data import Trigger, dropout_groups
from sap.plan.populations import ITT
from sap.stats.summaries import describe


def _forms(data: AnalysisData, table: str) -> Assessments:
    """Expected as under `conduct`, so that the report has one count of missing forms."""
    return assessments(data, table, data.plan.conduct.expected_until if data.plan.conduct else ())


def triggered(data: AnalysisData, trigger: Trigger, out: Recorder) -> bool:
    rows, exceeded = out.at(analysis="missing_trigger", population=ITT), []

    def share(at: Recorder, missing: pd.Series) -> None:
        proportion = missing.sum() / len(missing) if len(missing) else None
        exceeded.append(proportion is not None and proportion > trigger.above)
        at.add(n=len(missing), missing=missing.sum(), exceeds=exceeded[-1])
        at.add(proportion=proportion, why="No form is expected yet")

    if trigger.lost:
        share(rows.at(level="lost"), decided(data, trigger.lost, "missing_data.trigger.lost"))
    for table, visits in trigger.forms.items():
        forms, (dead, _) = _forms(data, table), dead_and_due(data, table)
        for visit in visits:
            expected = forms.expected[visit] & ~dead[visit]
            share(rows.at(variable=table, level=visit), ~forms.received[visit][expected])
    rows.add(threshold=trigger.above, triggered=any(exceeded))
    return any(exceeded)


def patterns(data: AnalysisData, table: str, scores: Sequence[str], out: Recorder) -> None:
    """Subjects are grouped by their last assessment, if a later one fell due, or else by having died."""
    forms = _forms(data, table)
    received = forms.received.to_numpy()
    dead, due = (frame.to_numpy() for frame in dead_and_due(data, table))
    visits = np.arange(received.shape[1])
    last = np.where(received, visits, -1).max(axis=1)
    later = visits > last[:, None]
    # Positions in dropout_groups: never assessed, each visit but the last, died, no dropout.
    group = np.select(
        [(due & later).any(axis=1), (dead & later).any(axis=1)], [last + 1, len(visits)], len(visits) + 1
    )
    values = {score: scores_by_visit(data, table, score).to_numpy() for score in scores}
    arms = data.arm(ITT).reindex(data.subjects)
    for arm in data.plan.arms.names:
        for position, level in enumerate(dropout_groups(data.plan, table)):
            chosen = (arms == arm).to_numpy() & (group == position)
            rows = out.at(analysis="missing_pattern", population=ITT, arm=arm, variable=table, level=level)
            rows.add(n=chosen.sum())
            counted = ((forms.expected.to_numpy() & ~dead) | received)[chosen].sum(axis=0)
            rows.series("visits", due=counted, missing=counted - received[chosen].sum(axis=0))
            means = {score: [describe(at)["mean"] for at in values[score][chosen].T] for score in scores}
            if means:
                rows.series("means", **{f"mean of {score}": column for score, column in means.items()})
