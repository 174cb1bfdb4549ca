"""A Cox model's nomogram: the points of each term, and the risk for each total."""

import re
from typing import Any

import numpy as np

from sap.analyses.checked_model import CheckedModel
from sap.analyses.recorder import Recorder
from sap.plan.scope import ARM
from sap.stats.cox_residuals import predicted_survival
from sap.stats.estimate import NotEstimable
from sap.stats.nomogram import Nomogram, TermAxis, nomogram

MOST_STRATA = 40


def record_nomogram(model: CheckedModel, horizon: float, out: Recorder) -> None:
    method = f"{model.method}; nomogram"
    rows = out.at(analysis="nomogram", time=horizon, method=method)
    model.record_size(rows)
    with rows.attempt("points_per_log_hazard"):
        strata = _stratum_names(model)
        if len(strata) > MOST_STRATA:
            raise NotEstimable(
                f"each of {len(strata)} strata would need a risk axis; {MOST_STRATA} can have one"
            )
        try:
            found = nomogram(model.fit, model.frame, horizon)
        except NotEstimable as reason:
            raise NotEstimable(_with_names(str(reason), strata)) from None
        notes = [_with_names(note, strata) for note in found.notes]
        rows.add(points_per_log_hazard=found.points_per_log_hazard, notes=notes)
        rows.series("totals", points=found.total_ticks)
        for axis in found.terms:
            _term(model, axis, rows.at(variable=axis.term))
        for scale in found.risk_axes:
            risks = rows.at(analysis="nomogram_risk", variable=strata[scale.stratum])
            risks.add(log_hazard_at_no_points=found.log_hazard_at_no_points[scale.stratum])
            risks.series("axis", risk=scale.risks, points=scale.total_points)
            for total in found.total_ticks:
                risks.at(level=f"{total:.10g}").add(risk=float(found.risk(total, scale.stratum)))
        _example(model, found, strata, rows.at(analysis="nomogram_example"))


def _stratum_names(model: CheckedModel) -> dict[Any, str]:
    """By the model's label of each; the one stratum of an unstratified model has no name."""
    codes = model.used.strata
    if codes is None:
        return {None: ""}
    levels = model.used.variables(model.pair.endpoint.strata).astype(str)
    distinct, first = np.unique(codes, return_index=True)
    # A doubled slash keeps apart two strata whose levels contain the separator.
    return {
        code: " / ".join(level.replace("/", "//") if " /" in level else level for level in levels.iloc[row])
        for code, row in zip(distinct.tolist(), first, strict=True)
    }


def _with_names(note: str, strata: dict[Any, str]) -> str:
    return re.sub(r"(?<=in stratum )\d+", lambda code: strata.get(int(code[0]), code[0]), note)


def _term(model: CheckedModel, axis: TermAxis, rows: Recorder) -> None:
    if axis.term == ARM:
        levels = [rows.key.arm if treated else model.pair.data.plan.arms.control for treated in axis.values]
    else:
        levels = [str(value) if axis.categorical else f"{value:.15g}" for value in axis.values]
    # Values that differ only by round-off share a row.
    for level, points in dict(zip(levels, axis.points, strict=True)).items():
        rows.at(level=level).add(points=points)
    ticks = [
        (number, level, points)
        for number, branch in enumerate(axis.branches)
        for level, points in zip(levels[branch], axis.points[branch], strict=True)
    ]
    rows.series("axis", **dict(zip(("branch", "level", "points"), zip(*ticks, strict=True), strict=True)))


def _example(model: CheckedModel, found: Nomogram, strata: dict[Any, str], rows: Recorder) -> None:
    """A patient with the median or commonest value of each covariate, in each arm in turn."""
    frame, fit, horizon = model.frame, model.fit, rows.key.time or 0.0
    typical = {
        name: frame[name].mode()[0] if frame[name].dtype == "category" else frame[name].median()
        for name in model.covariates
    }
    codes = model.used.strata
    drawn: list[Any] = [scale.stratum for scale in found.risk_axes]
    stratum = None if codes is None else max(drawn, key=lambda code: (codes == code).sum())
    patients = fit.matrix.encode(frame.iloc[[0, 0]].assign(**typical, **{ARM: [False, True]}))
    survival = predicted_survival(fit, horizon, patients, None if codes is None else np.full(2, stratum))
    for name, value in typical.items():
        if isinstance(value, str):
            rows.at(variable=name, level=value).add(value=1)
        else:
            rows.at(variable=name).add(value=value)
    if not ((survival > 0) & (survival < 1)).all():
        return
    log_hazard = np.log(-np.log(survival)) - found.log_hazard_at_no_points[stratum]
    for i, arm in enumerate([model.pair.data.plan.arms.control, rows.key.arm]):
        rows.at(variable=ARM, level=arm).add(
            total_points=log_hazard[i] * found.points_per_log_hazard, risk=1 - survival[i]
        )
    rows.series("stratum", stratum=[strata[stratum]])
