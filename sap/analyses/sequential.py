"""The final analysis in the light of the design: the events reached, and the looks really held."""

import math
from datetime import date

from design import DesignError
from design.sequential.monitoring import stagewise_inference
from sap.analyses.interim import calendar
from sap.analyses.interim.path import (
    FINAL,
    Path,
    Point,
    design_of,
    earlier_tests,
    observe,
    record_path,
    tested,
    trace,
)
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.time_to_event import EVENT
from sap.plan.tables import SUBJECTS
from sap.stats.estimate import NotEstimable

STAGEWISE = "Stage-wise ordering of the outcomes; median-unbiased estimate"


def analyse(data: AnalysisData, out: Recorder) -> None:
    plan = data.plan
    if not (plan.design or plan.monitoring):
        return
    today = calendar.last_day(data) if plan.tables[SUBJECTS].date else None
    if plan.monitoring and today:
        _looks(data, today, out)
    if plan.design and plan.design.events:
        earlier = earlier_tests(data, today) if today else []
        _information(data, today, any(point.stopped for point in earlier), tested(data, out))
        if plan.design.rule and len(plan.arms.names) == 2:
            _test(data, earlier, tested(data, out).at(arm=plan.arms.experimental[0]))


def _looks(data: AnalysisData, today: date, out: Recorder) -> None:
    for name, look in calendar.other_looks(data, None).items():
        day = calendar.cutoff_of(data, look)
        passed = day is not None and day <= today
        rows = out.at(analysis="looks", level=name)
        rows.add(held=bool(look.held), unrecorded=not look.held and day is not None and day < today)
        rows.add(
            cutoff=calendar.day_number(day), why="Its trigger is not met" if look.trigger else "On request"
        )
        if look.held and not passed:
            out.warnings.append(
                f"Look {name} is recorded as held, but these data end before it falls due, so it is not "
                "counted."
            )
        rows.add(counted=bool(look.held) and passed)
    out.warnings.extend(calendar.unrecorded_looks(data, today))


def _information(data: AnalysisData, today: date | None, stopped: bool, out: Recorder) -> None:
    plan, design = data.plan, design_of(data.plan)
    events = int((data.outcome(out.key.endpoint, out.key.population)["status"] == EVENT).sum())
    planned = design.events or 0
    rows = out.at(analysis="information")
    rows.add(events=events, planned_events=planned, percent=100 * events / planned, stopped=stopped)
    elapsed = calendar.time_since_start(data, today) if today else None
    rows.add(duration=elapsed, why="The plan gives no date of randomisation")
    may_go_on = elapsed is not None and elapsed < (design.longest_duration or 0)
    rows.add(short=events < planned and not stopped, may_go_on=may_go_on)
    if events < planned and not stopped:
        advice = (
            f" The plan lets follow-up go on to {design.longest_duration or 0:g} {plan.time_unit}."
            * may_go_on
        )
        out.warnings.append(
            f"The final analysis has {events:,} of the {planned:,} planned events, so less power than "
            f"planned.{advice}"
        )


def _test(data: AnalysisData, earlier: list[Point], out: Recorder) -> None:
    design = design_of(data.plan)
    planned = design.events or 0
    present, to_come = observe(data, FINAL), []
    for index, point in enumerate(earlier):
        if point.stopped or point.events >= planned:
            earlier, present = earlier[:index], point
            if point.events < planned:
                to_come = [planned]  # a stop at a look earns that look's alpha, not all that is left
            else:
                out.warnings.append(f"{point.name} had all the planned events, so its test is the final one.")
            break
    rows = out.at(analysis="sequential", method=STAGEWISE)
    with rows.attempt("z", "bound", "rejected", "p", "hr", "lower", "upper"):
        path = trace(design, earlier, present, to_come)
        record_path(path, out)
        out.warnings.extend(_cautions(path))
        rows.at(method="").add(bound=path.bounds.efficacy[path.present], looks=path.present)
        rows.at(method="").add(z=present.z, why="", notes=[present.note])
        if present.z is None:
            raise NotEstimable("there is no Z")
        rows.at(method="").add(rejected=path.crossed(path.present)[0])
        _adjusted(data, path, present.z, rows)


def _cautions(path: Path) -> list[str]:
    cautions = list(path.notes)
    if path.overruled and not path.overruled.overruled:
        cautions.append(
            f"{path.overruled.name} reached the futility bound and the trial went on, so the bound is taken "
            "as overruled. If the committee saw another Z, record it under `held`."
        )
    cautions += [
        f"{point.name} reached the efficacy bound, but is not recorded as the trial's end. The adjusted "
        "results treat the trial as having gone on; if it stopped there, set `stopped: true` under `held`."
        for index, point in enumerate(path.points[:-1])
        if path.crossed(index)[0]
    ]
    return cautions


def _adjusted(data: AnalysisData, path: Path, z: float, rows: Recorder) -> None:
    design, last, bounds = design_of(data.plan), path.points[-1], path.bounds
    obeyed = (design.rule or {})["binding_futility"] and not path.overruled
    try:
        found = stagewise_inference(
            information=[point.events / last.events for point in path.points],
            efficacy_z=bounds.efficacy[: path.present],
            futility_z=bounds.futility[: path.present] if obeyed and bounds.futility else None,
            z=z,
            confidence=data.plan.methods.confidence,
        )
    except DesignError:
        raise NotEstimable("the earlier bounds let no trial reach this analysis") from None
    rows.add(p=found.p_value)
    if last.se is None:
        raise NotEstimable("the hazard ratio has no finite estimate")
    null, step = design.null_hazard_ratio(data.plan), -design.direction * last.se
    lower, upper = sorted(null * math.exp(step * limit) for limit in (found.lower, found.upper))
    rows.add(hr=null * math.exp(step * found.estimate), lower=lower, upper=upper)
