"""The next allocation probability of a running trial, by the simulator's own code."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from design import checks
from design.errors import DesignError
from design.safer.rule import DAYS_PER_MONTH, checked_rule

if TYPE_CHECKING:
    import pandas as pd

    from design.safer.patients import Records

_MOST_IDS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class SaferUpdate:
    """The probability of the experimental arm and all that went into it. NaN is "not estimable"."""

    probability: float
    reason: str
    safety_target: float
    log_hazard_ratio: float  # for PFS, experimental over control
    standard_error: float
    z: float
    phi: float  # Φ(z)
    weight: float  # how far SAFER goes from ½ towards a target above ½
    arms: "pd.DataFrame" = field(repr=False)  # patients, events and months at risk
    patients: "pd.DataFrame" = field(repr=False)  # each patient's times and events, as counted
    notes: tuple[str, ...]  # records that were not counted, and why


def safer_next_allocation(
    patients: "pd.DataFrame",
    date: datetime.date | str,
    *,
    design: str = "safer",
    eta: float = 1,
    weight_model: str = "exponential",
    follow_up_months: float = 12,
    burn_in_months: float = 3,
    opened: datetime.date | str | None = None,
    control: Any = "control",
    experimental: Any = "experimental",
) -> SaferUpdate:
    """The probability to randomise with from `date` until the next update.

    `patients` has the columns id, arm, and the dates randomised, safety_event, progression (or death)
    and last_contact (last known alive without progression; needed where there is no progression).
    `control` and `experimental` are the values of arm. The burn-in runs from `opened`, by default the
    first randomisation. A month is 30 days.
    """
    import pandas as pd

    from design.safer import kernel
    from design.safer.patients import checked_records, day_number

    rule = checked_rule(design, eta, weight_model)
    longest = _days(checks.number("follow_up_months", follow_up_months, above=0))
    burn_in = _days(checks.number("burn_in_months", burn_in_months, at_least=0))
    today = day_number("date", date)
    records = checked_records(patients, control, experimental)
    first = records.randomised.min(initial=math.inf)
    start = min(first, today) if opened is None else day_number("opened", opened)
    if start > first:
        raise DesignError("opened", f"must not be after the first randomisation, {_iso(first)}")

    known = records.randomised < today
    entry, arm = records.randomised[known], records.experimental[known]
    until = np.where(np.isfinite(records.progression), today, np.minimum(records.last_contact, today))[known]
    # Whole days keep ties exact. Each patient's clock ends at 0, on the last day that is known.
    trial = kernel.Patients(
        entry=entry - until,
        arm=arm.astype(np.uint8),
        pfs=records.progression[known] - entry,
        safety=records.safety_event[known] - entry,
        longest_follow_up=longest,
    )
    n, sums = len(entry), np.zeros((4, 2))
    kernel.tally(trial, 0, n, 0.0, sums)
    target = kernel.safety_target(sums)
    log_ratio, standard_error = kernel.efficacy(rule, trial, n, 0.0, sums)
    z = kernel.efficacy_z(log_ratio, standard_error)
    if today - start < burn_in:
        probability = 0.5
        reason = f"The burn-in lasts until the first update, on {_iso(math.ceil(start + burn_in))}."
    else:
        probability = kernel.update(rule, trial, n, 0.0, sums)
        reason = _reason(design, bool(sums[: kernel.PFS_EVENTS].all()), target, log_ratio)

    counted = pd.DataFrame(
        list(map(kernel.observe, np.minimum(until - entry, longest), trial.pfs, trial.safety)),
        columns=["safety_days", "safety_event", "pfs_days", "pfs_event"],
    )
    counted.insert(0, "id", records.id[known])
    counted.insert(1, "arm", np.where(arm, "experimental", "control"))
    arms = pd.DataFrame(
        {
            "patients": [n - arm.sum(), arm.sum()],
            "safety_events": sums[kernel.SAFETY_EVENTS].astype(int),
            "safety_months": sums[kernel.SAFETY_TIME] / DAYS_PER_MONTH,
            "pfs_events": sums[kernel.PFS_EVENTS].astype(int),
            "pfs_months": sums[kernel.PFS_TIME] / DAYS_PER_MONTH,
        },
        index=pd.Index(["control", "experimental"], name="arm"),
    )
    arms["mean_safety_months"] = arms["safety_months"] / arms["safety_events"].replace(0, math.nan)
    arms["pfs_hazard_per_month"] = arms["pfs_events"] / arms["pfs_months"].replace(0, math.nan)
    return SaferUpdate(
        probability=probability,
        reason=reason,
        safety_target=target,
        log_hazard_ratio=log_ratio,
        standard_error=standard_error,
        z=z,
        phi=NormalDist().cdf(z),
        weight=2 * kernel.allocation(rule._replace(design=kernel.SAFER), 1.0, z) - 1,
        arms=arms,
        patients=counted,
        notes=tuple(_not_counted(records, today, longest)),
    )


def _days(months: float) -> float:
    return round(months * DAYS_PER_MONTH, 9)  # 4.1 months are 123 days, not 122.999…


def _iso(day: float) -> str:
    return datetime.date.fromordinal(int(min(day, datetime.date.max.toordinal()))).isoformat()


def _reason(design: str, has_target: bool, target: float, log_ratio: float) -> str:
    if design == "complete":
        return "Complete randomisation does not adapt."
    if not has_target:
        return "The safety target needs a safety event and some time at risk in each arm."
    if design == "safety_rar":
        return "Safety-driven randomisation follows the safety target, whatever the PFS."
    if target <= 0.5:
        return "The experimental arm does not have the longer time to a safety event."
    if math.isnan(log_ratio):
        return "The hazard ratio for PFS cannot be estimated yet."
    if log_ratio >= 0:
        return "The experimental arm is the safer, but does not have the better PFS."
    return "The experimental arm is the safer and has the better PFS so far."


def _not_counted(records: "Records", today: int, longest: float) -> Iterator[str]:
    known = records.randomised < today
    progressed = np.isfinite(records.progression)
    groups = {"Patients randomised on or after the date": ~known}
    for kind, day in (("Safety events", records.safety_event), ("Progressions", records.progression)):
        left = known & np.isfinite(day)
        limits: dict[str, Any] = {
            "the date": today,
            "the end of follow-up": records.randomised + longest,
            "progression": records.progression,
            "the last contact": np.where(progressed, math.inf, records.last_contact),
        }
        for name, limit in limits.items():
            groups[f"{kind} after {name}"] = left & (day > limit)
            left = left & (day <= limit)
    for words, group in groups.items():
        if ids := records.id[group].tolist():
            shown = ", ".join(ids[:_MOST_IDS_SHOWN]) + (", …" if len(ids) > _MOST_IDS_SHOWN else "")
            yield f"{words} are not counted: {len(ids)} ({shown})."
