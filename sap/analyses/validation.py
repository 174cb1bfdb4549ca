"""The adjusted Cox model as a predictor of risk: bootstrap validation and the nomogram."""

from functools import partial

from design.runner import run_chunks
from sap.analyses.checked_model import CheckedModel, diagnosed, seed_for
from sap.analyses.linearity import with_adopted_splines
from sap.analyses.nomogram import record_nomogram
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.plan.diagnostics import Validation
from sap.stats.bootstrap import CalibrationGroup, CoxBootstrap
from sap.stats.estimate import NotEstimable

CHUNK = 50  # resamples; the draws depend on it
MEASURES = ("c_index", "slope")
PARTS = ("apparent", "optimism", "corrected", "monte_carlo_se")
MANY_FAILURES = 0.1
TOO_FEW_FITS = "Too few bootstrap samples give an estimate"


def analyse(data: AnalysisData, out: Recorder) -> None:
    for linear, settings, rows in diagnosed(data, out):
        model = with_adopted_splines(linear, settings.linearity, rows)
        horizon = settings.prediction_time(model.pair.endpoint.landmarks)
        if settings.validation:
            _validate(model, settings.validation, horizon, rows)
        if settings.nomogram:
            record_nomogram(model, horizon, rows)


def _validate(model: CheckedModel, settings: Validation, horizon: float, out: Recorder) -> None:
    rows = out.at(analysis="validation", method=f"{model.method}; bootstrap correction for optimism")
    calibration, methods = rows.at(analysis="calibration", time=horizon), model.pair.data.plan.methods
    model.record_size(rows)
    rows.add(resamples=settings.resamples)
    try:
        bootstrap = _bootstrap(model, settings, horizon)
        chunks = run_chunks(
            bootstrap.chunk,
            settings.resamples,
            seed=seed_for(model.pair, rows),
            chunk_size=CHUNK,
            threads=True,
            progress=partial(out.progress, f"Bootstrap validation: {rows.key.endpoint}"),
        )
        found = bootstrap.combine(chunks, level=methods.confidence, interval=methods.survival_ci)
    except NotEstimable as reason:
        absent = [(rows, ("failed",)), (calibration, ("groups",))]
        for place, statistics in [*absent, *((rows.at(variable=name), PARTS) for name in MEASURES)]:
            with place.attempt(*statistics):
                raise reason
        return
    of_failures = [note for note in found.notes if "resamples are left out" in note]
    rows.add(failed=found.failed, notes=[*of_failures, *model.fit.notes])
    for name in MEASURES:
        parts = {part: getattr(getattr(found, name), part) for part in PARTS}
        rows.at(variable=name).add(why=TOO_FEW_FITS, notes=(), **parts)
    of_curve = [note for note in found.notes if note not in of_failures]
    calibration.add(groups=len(found.calibration) or None, why="", notes=of_curve)
    for number, group in enumerate(reversed(found.calibration), 1):
        _risk_group(group, calibration.at(level=str(number)))
    if found.failed > MANY_FAILURES * found.resamples:
        out.warnings.append(
            f"The model of {rows.key.endpoint} in arm {rows.key.arm} could not be fitted in {found.failed} "
            f"of {found.resamples} bootstrap samples, so its optimism may be understated. Merge rare "
            "categories, or adjust for fewer covariates."
        )


def _bootstrap(model: CheckedModel, settings: Validation, horizon: float) -> CoxBootstrap:
    fit, used = model.fit, model.used
    if fit.solution.infinite.any():
        raise NotEstimable(fit.reasons[int(fit.solution.infinite.argmax())])
    return CoxBootstrap(
        used.time,
        used.event,
        fit.matrix.values[:, ~fit.solution.aliased],
        strata=used.strata,
        ties=used.data.plan.methods.ties,
        horizon=horizon,
        groups=settings.groups,
    )


def _risk_group(group: CalibrationGroup, rows: Recorder) -> None:
    """As risks of the event, where the estimator gives survival."""
    observed = group.observed
    rows.add(n=group.patients, events=group.events, predicted=1 - group.predicted, resamples=group.resamples)
    rows.add(
        observed=1 - observed.value,
        lower=1 - observed.upper,
        upper=1 - observed.lower,
        why=observed.notes[0] if observed.notes else "No interval exists while the estimate is 0% or 100%",
    )
    rows.add(corrected=1 - group.corrected, why=observed.notes[0] if observed.notes else TOO_FEW_FITS)
