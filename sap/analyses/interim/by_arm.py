"""What only the closed side computes: thresholds, the endpoints by arm, and the stopping rule."""

import math
from collections.abc import Mapping
from dataclasses import replace

from sap.analyses import curves
from sap.analyses.baseline import summarise
from sap.analyses.comparison import hazard_ratio
from sap.analyses.groups import population_groups
from sap.analyses.interim import calendar
from sap.analyses.interim.path import Path, design_of, earlier_tests, observe, record_path, tested, trace
from sap.analyses.recorder import Recorder
from sap.analyses.samples import comparisons
from sap.derive.data import AnalysisData
from sap.derive.evaluate import as_category
from sap.derive.outcomes import outcome_values
from sap.plan.monitoring import Threshold
from sap.plan.outcomes import Binary, Outcome
from sap.stats.proportions import exact_lower_limit, exact_upper_limit

_CONDITIONAL = ("conditional_power_alternative", "conditional_power_trend", "conditional_power_null")


def threshold(data: AnalysisData, name: str, entry: Threshold, out: Recorder) -> None:
    first = calendar.randomised_on(data).index[: entry.patients]
    outcome = data.condition(entry.outcome)
    rows = out.at(analysis="threshold", variable=name, population=entry.population)
    rows.add(randomised=len(first))
    rows = rows.at(method=f"Exact (Clopper-Pearson) limits, each one-sided at {100 * (1 - entry.alpha):g}%")
    for arm, subjects in population_groups(data, entry.population).subjects.items():
        if not arm:
            continue
        values = outcome[subjects[subjects.isin(first)]]
        events, n, one = int(values.sum()), int(values.notna().sum()), rows.at(arm=arm)
        one.add(events=events, n=n, missing=len(values) - n)
        with one.attempt("percent", "lower", "upper", "limit_excluded", "target_exceeded"):
            lower, upper = (limit(events, n, entry.alpha) for limit in (exact_lower_limit, exact_upper_limit))
            one.add(percent=100 * events / n, lower=100 * lower, upper=100 * upper)
            one.add(limit_excluded=upper < entry.limit, target_exceeded=lower > (entry.target or entry.limit))


def endpoints(data: AnalysisData, out: Recorder) -> None:
    for population in dict.fromkeys(endpoint.populations[0] for endpoint in data.plan.endpoints.values()):
        for subjects, rows in population_groups(data, population).each(out.at(analysis="population")):
            rows.add(n=len(subjects))
    curves.analyse(data, out)
    for pair, rows in comparisons(data, out):
        hazard_ratio(pair, rows)
    for name, entry in data.plan.endpoints_of(Outcome).items():
        outcome = outcome_values(data, name)
        values = outcome["value"]
        if isinstance(entry, Binary):
            values = as_category(values.astype("boolean"), values.index)
        groups = population_groups(data, entry.populations[0])
        for subjects, rows in groups.each(out.at(analysis="outcome", endpoint=name)):
            applies = outcome["applies"].loc[subjects]
            rows.add(not_applicable=(~applies).sum())
            summarise(values.loc[subjects][applies], rows, data.plan.methods.quantiles)


def stopping_rule(data: AnalysisData, look: str, codes: Mapping[str, str] | None, out: Recorder) -> None:
    """`data` have the true arms.

    Z has a direction, which beside the counts would break a code. So under codes it is computed with each
    arm in turn as the experimental one, and the results are the same whichever really is.
    """
    arms = data.plan.arms
    readings: dict[str, bool | None] = {arms.experimental[0]: None}
    if codes:
        readings = {code: arm == arms.control for arm, code in codes.items()}
    for arm, swapped in readings.items():
        _read_rule(data, look, swapped, tested(data, out).at(arm=arm))


def _read_rule(data: AnalysisData, look: str, swapped: bool | None, out: Recorder) -> None:
    design = design_of(data.plan)
    present = observe(data, f"Look {look}", swapped=bool(swapped))
    earlier = earlier_tests(data, calendar.last_day(data), look, swapped=swapped)
    rows = out.at(analysis="rule")
    rows.add(events=present.events)
    rows.add(z=present.z, why="", notes=[present.note])
    rows = rows.at(method="Recursive integration over the analyses to come, with their bounds obeyed")
    with rows.attempt(*_CONDITIONAL):
        path = trace(design, earlier, present, _to_come(data, look, present.events))
        record_path(path, out)
        out.warnings.extend(path.notes)
        if present.z is None:
            rows.add(why=present.note, notes=(), **dict.fromkeys(_CONDITIONAL))
            return
        trend = present.z / math.sqrt(path.bounds.information[path.present])
        for name, drift in zip(_CONDITIONAL, (path.drift, trend, 0.0), strict=True):
            rows.add(
                why="", notes=(), **{name: path.bounds.conditional_power(path.present + 1, present.z, drift)}
            )
        if path.crossed(path.present)[1]:
            out.at(analysis="rule").add(final_bound_if_overruled=_final_bound_if_overruled(data, path))


def _to_come(data: AnalysisData, current: str, events: int) -> list[float]:
    """The planned counts of the design's later analyses."""
    design, looks = design_of(data.plan), calendar.other_looks(data, None)
    so_far = list(looks.values())[: list(looks).index(current) + 1]
    done = sum(look.is_test(data.plan) and look.trigger is not None for look in so_far)
    planned = design.events or 0
    counts = [round(fraction * planned) for fraction in (design.rule or {})["information_fractions"][done:-1]]
    return [*sorted({count for count in counts if events < count < planned}), planned]


def _final_bound_if_overruled(data: AnalysisData, path: Path) -> float:
    design = design_of(data.plan)
    *earlier, present = path.points
    final = replace(present, events=design.events or 0)
    later = [replace(present, events=int(count), z=None) for count in path.events[len(path.points) : -1]]
    return trace(design, [*earlier, present, *later], final).bounds.efficacy[-1]
