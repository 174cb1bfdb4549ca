"""The trial's Z at each look, and the bounds at the information really reached."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from design.sequential import sequential_bounds
from design.sequential.boundaries import Boundaries
from design.sequential.monitoring import efficacy_after_overruling
from sap.analyses.interim.calendar import cutoff_of, day_number, other_looks
from sap.analyses.recorder import Recorder
from sap.analyses.samples import sample
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData
from sap.plan.design import Design
from sap.plan.model import Plan
from sap.plan.monitoring import Held
from sap.stats.cox import cox_score
from sap.stats.estimate import NotEstimable, captured_warnings

FINAL = "Final analysis"
BOUNDS_METHOD = "Error spending at the observed event counts"
SCORE = "The Wald statistic does not exist, so Z is the Cox score statistic at the null hazard ratio"


@dataclass(frozen=True)
class Point:
    """One analysis on the trial's path. Large Z favours the experimental arm."""

    name: str
    cutoff: date | None
    events: int
    z: float | None = None
    se: float | None = None  # of the log hazard ratio, where Z is Wald's
    note: str = ""
    overruled: bool = False
    stopped: bool = False


def design_of(plan: Plan) -> Design:
    assert plan.design is not None
    return plan.design


def tested(data: AnalysisData, out: Recorder) -> Recorder:
    """A recorder for the design's endpoint in its main population."""
    endpoint = str(design_of(data.plan).endpoint)
    return out.at(endpoint=endpoint, population=data.plan.endpoints[endpoint].populations[0])


def observe(data: AnalysisData, name: str, *, swapped: bool = False) -> Point:
    """The events and Z in these data. With `swapped`, control takes the experimental arm's part."""
    plan, design = data.plan, design_of(data.plan)
    endpoint = str(design.endpoint)
    used = sample(data, endpoint, plan.endpoints[endpoint].populations[0]).complete()
    if swapped:
        exchanged = dict(zip(plan.arms.names, reversed(plan.arms.names), strict=True))
        used = replace(used, rows=used.rows.assign(arm=used.rows["arm"].map(exchanged)))
    point = Point(name, None if data.cutoff is None else data.cutoff.date(), int(used.event.sum()))
    null = math.log(design.null_hazard_ratio(plan))
    try:
        found = used.cox().coefficient(0, plan.methods.confidence)
    except NotEstimable:
        pass
    else:
        return replace(point, z=design.direction * (null - found.value) / found.se, se=found.se)
    try:
        treated = used.both_arms().treated
        score, information = cox_score(used.time, used.event, treated, null, used.strata, plan.methods.ties)
    except NotEstimable as reason:
        return replace(point, note=f"Not estimable: {reason}")
    return replace(point, z=-design.direction * score / math.sqrt(information), note=SCORE)


def earlier_tests(
    data: AnalysisData, today: date, current: str | None = None, *, swapped: bool | None = None
) -> list[Point]:
    """The tests held by today, in order. Unless `swapped` is None, every Z is recomputed that way round."""
    plan, points = data.plan, []
    for name, look in other_looks(data, current).items():
        day = cutoff_of(data, look) if look.held and look.is_test(plan) else None
        if look.held and day and day <= today:
            then = AnalysisData(plan, cut_off(plan, data.tables, day), data.dummy_arms)
            point = observe(then, f"Look {name}", swapped=bool(swapped))
            points.append(_as_recorded(point, look.held, own_z=swapped is None and data.dummy_arms is None))
    return sorted(points, key=lambda point: point.cutoff or today)


def _as_recorded(point: Point, held: Held, *, own_z: bool) -> Point:
    point = replace(point, overruled=held.overruled, stopped=held.stopped)
    if held.z is not None and own_z:
        point = replace(point, z=held.z, note="Z is as the plan records it")
    return point if held.events is None else replace(point, events=held.events)


@dataclass(frozen=True)
class Path:
    """The analyses that count, ending with the present one, and the bounds of these and of those to come."""

    points: list[Point]
    events: list[float]
    bounds: Boundaries
    drift: float
    overruled: Point | None  # the first look after which the trial went on past the futility bound
    notes: tuple[str, ...]

    @property
    def present(self) -> int:
        return len(self.points) - 1

    def crossed(self, index: int) -> tuple[bool, bool]:
        """Whether Z reached the efficacy bound, and whether the futility bound."""
        z, futility = self.points[index].z, self.bounds.futility
        if z is None:
            return False, False
        efficacy = z >= self.bounds.efficacy[index]
        return efficacy, not efficacy and futility is not None and z <= futility[index]


def trace(design: Design, earlier: Sequence[Point], present: Point, to_come: Sequence[float] = ()) -> Path:
    """`to_come` has the planned counts of later analyses. Without any, the present one is the last."""
    if not present.events:
        raise NotEstimable("there are no events")
    points, notes = [present], []
    for point in reversed(earlier):
        if 0 < point.events < points[0].events:
            points.insert(0, point)
        else:
            lack = "no fewer events than the next analysis" if point.events else "no events"
            notes.append(f"{point.name} had {lack}, so it spends no error.")
    events = [*(float(point.events) for point in points), *to_come]
    with captured_warnings() as cautions:
        found = sequential_bounds(**design.rule or {}, observed_events=events, planned_events=design.events)
    bounds = Boundaries(found.information_fractions, found.efficacy_z, found.futility_z)
    path = Path(points, events, bounds, found.drift, None, (*notes, *cautions))
    for index, point in enumerate(points[:-1]):
        if found.futility_z and (point.overruled or path.crossed(index)[1]):
            efficacy = efficacy_after_overruling(found, index + 1)
            futility = [*map(min, found.futility_z[:-1], efficacy), efficacy[-1]]
            return replace(
                path, bounds=replace(bounds, efficacy=efficacy, futility=futility), overruled=point
            )
    return path


def record_path(path: Path, rows: Recorder) -> None:
    """Under `level`, each analysis held or to come."""
    bounds, later = path.bounds, len(path.events) - len(path.points)
    names = [point.name for point in path.points] + [f"Planned look {n}" for n in range(1, later)]
    for index, name in enumerate(names + [FINAL] * (later > 0)):
        look = rows.at(analysis="bounds", level=name, method=BOUNDS_METHOD)
        look.add(events=path.events[index], information=bounds.information[index])
        look.add(efficacy_z=bounds.efficacy[index])
        if bounds.futility:
            look.add(futility_z=bounds.futility[index])
        if index < len(path.points):
            point, (efficacy, futility) = path.points[index], path.crossed(index)
            look.add(cutoff=day_number(point.cutoff), why="All the data, with no cut-off")
            look.at(method="").add(z=point.z, why="", notes=[point.note])
            look.add(crossed_efficacy=efficacy, crossed_futility=futility, overruled=point is path.overruled)
