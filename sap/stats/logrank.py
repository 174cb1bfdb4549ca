"""The log-rank test: statsmodels' statistic, once the data are known to determine it."""

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import NotEstimable, Test, captured_warnings, chi_square
from sap.stats.follow_up import (
    Flags,
    Floats,
    Integers,
    flags,
    from_here_on,
    label_codes,
    merged_times,
    rows_by_code,
    tally,
)

__all__ = ["log_rank"]


def log_rank(time: ArrayLike, event: ArrayLike, group: ArrayLike, strata: ArrayLike | None = None) -> Test:
    """Compares two or more groups. One with nobody at risk at any event is left out, as in R."""
    from statsmodels.duration.survfunc import survdiff

    times = merged_times(time)
    events = flags(event, "event", len(times))
    groups, labels = label_codes(group, "group", len(times))
    stratum, _ = label_codes(strata, "strata", len(times))
    if len(labels) < 2:
        raise NotEstimable("there are fewer than two groups to compare")
    if not events.any():
        raise NotEstimable("there are no events")

    exposed = np.zeros(len(labels), dtype=bool)
    meetings = np.zeros((len(labels), len(labels)))
    informative = np.zeros(len(times), dtype=bool)
    for rows in rows_by_code(stratum):
        present, compared = _groups_at_risk(times[rows], events[rows], groups[rows], len(labels))
        exposed |= present
        meetings += np.outer(compared, compared)
        informative[rows] = compared.sum() > 1
    # The variance has the rank of the Laplacian of the graph in which groups that meet are joined.
    df = int(np.linalg.matrix_rank(np.diag(meetings.sum(axis=1)) - meetings))
    if df == 0 or df < exposed.sum() - 1:
        raise NotEstimable("the groups are never at risk together at an event that leaves anyone at risk")

    used = informative & exposed[groups]
    with captured_warnings() as notes:
        statistic, _ = survdiff(times[used], events[used].astype(int), groups[used], strata=stratum[used])
    for label in np.flatnonzero(~exposed):
        notes.append(f"group {labels[label]} is left out: nobody in it is at risk at any event")
    # statsmodels' own p is one minus the distribution function, which loses small values.
    return chi_square(max(float(statistic), 0.0), df, tuple(notes))


def _groups_at_risk(time: Floats, event: Flags, group: Integers, groups: int) -> tuple[Flags, Flags]:
    """In one stratum: the groups at risk at any event, and at an event that somebody survives."""
    _, counts = tally(time, group * 2 + event, groups * 2)
    counts = counts.reshape(-1, groups, 2)
    risk, events = from_here_on(counts.sum(axis=2)), counts[:, :, 1].sum(axis=1)
    survived = risk.sum(axis=1) > events
    return risk[events > 0].any(axis=0), risk[(events > 0) & survived].any(axis=0)
