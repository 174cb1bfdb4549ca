from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import sap
from sap.report.figures.nomogram import PAGE_HEIGHT, Group, Scale, nomogram_figure, pages
from sap.report.style import house_style
from sap.stats.bootstrap import CoxBootstrap
from tests.sap.analyses.diagnosed_trial import column, patients, plan, run
from tests.sap.stats.live_r import ask_r
from tests.studies import report_text, value

KEYS = "linearity: true, validation: {resamples: 10, groups: 4}, nomogram: true"
PATIENT = {"Treatment": "B", "Age": 70, "Marker": 1, "Score": 2, "Grade": "high"}


@pytest.fixture(scope="module")
def rms(tmp_path_factory):
    return ask_r(
        tmp_path_factory.mktemp("rms"),
        patients(),
        """library(rms); ranges <- datadist(d); options(datadist = "ranges")
        # rms stops its refits early, which moves the fourth decimal. Let them converge.
        refit <- coxphFit; formals(cph)$eps <- 1e-10
        assignInNamespace("coxphFit", function(..., eps, iter.max) refit(..., eps = 1e-10), "rms")
        assignInNamespace("cph", cph, "rms")
        fit <- cph(Surv(time, status) ~ arm + rcs(age, 3) + marker + score + grade, d,
                   x = TRUE, y = TRUE, surv = TRUE, time.inc = 400, eps = 1e-10)
        set.seed(1); indices <- validate(fit, B = 10)
        survival <- Survival(fit); sorted <- sort(survival(400, predict(fit)))
        cuts <- c(0, (sorted[1:3 * 75] + sorted[1:3 * 75 + 1]) / 2, 1)
        set.seed(1); curve <- calibrate(fit, cmethod = "KM", u = 400, cuts = cuts, B = 10)
        set.seed(1); rows <- t(replicate(10, sample(nrow(d), replace = TRUE)))
        drawn <- nomogram(fit, age = seq(30, 80, 5), marker = seq(-2, 2, 0.5), score = 0:2)
        patient <- data.frame(arm = "B", age = 70, marker = 1, score = 2, grade = "high", site = "south")
        typical <- transform(patient, age = median(d$age), marker = median(d$marker), score = median(d$score),
                             grade = names(which.max(table(d$grade)[c("low", "mid", "high")])))
        by_site <- survival::coxph(Surv(time, status) ~ arm + age + marker + score + grade + strata(site), d)
        c(as.data.frame(unclass(curve)[, ]), list(
            rows = rows - 1, dxy = indices["Dxy", ], slope = indices["Slope", ],
            points = lapply(drawn[c("arm", "age", "marker", "score")], function(axis) unname(axis$points)),
            risk = 1 - survival(400, predict(fit, patient))[[1]],
            typical = 1 - survival(400, predict(fit, typical))[[1]],
            c_by_site = by_site$concordance[["concordance"]],
            risk_by_site = 1 - summary(survival::survfit(by_site, patient), times = 400)$surv))""",
    )


def scales_of(figure):
    """What a reader sees: each scale's name, and where the tick of each of its labels stands."""
    (axes,) = figure.axes
    leaders = [stroke for stroke in axes.collections[-1].get_segments() if len(stroke) == 3]
    scales = {}
    for text in axes.texts:
        if text.get_horizontalalignment() == "left":
            ticks = scales[text.get_text().replace("\n", " ")] = {}
        else:
            nearest = min(leaders, key=lambda stroke: np.hypot(*(stroke[-1] - text.get_position())))
            ticks[text.get_text().replace("−", "-")] = nearest[0, 0]
    return scales


def risk_by_ruler(figure, risk_scale):
    scales = scales_of(figure)

    def place(ticks, number):
        return np.interp(number, *zip(*sorted((float(label), x) for label, x in ticks.items()), strict=True))

    total, points = 0, scales["Points"]
    for term, given in PATIENT.items():
        ticks = next(scales[name] for name in reversed(scales) if name.startswith(term))
        x = ticks[given] if isinstance(given, str) else place(ticks, given)
        total += 100 * (x - points["0"]) / (points["100"] - points["0"])
    risks = np.array([float(label) / 100 for label in scales[risk_scale]])
    x = place(scales["Total points"], total)
    return 1 - np.exp(-np.exp(np.interp(x, list(scales[risk_scale].values()), np.log(-np.log(1 - risks)))))


@pytest.mark.needs_r
def test_validation_is_that_of_rms_on_the_same_resamples(tmp_path, monkeypatch, rms):
    monkeypatch.setattr(
        "sap.analyses.validation.run_chunks", lambda work, *_, **__: [work.__self__.chunk_of(rms["rows"])]
    )
    output = run(tmp_path, patients(), KEYS)
    for statistic, position in (("apparent", 0), ("corrected", 4)):
        c_index, slope = column(output, "validation", statistic)
        assert [c_index, slope] == pytest.approx([0.5 + rms["dxy"][position] / 2, rms["slope"][position]])
    for ours, theirs in {
        "predicted": "mean.predicted",
        "observed": "KM",
        "corrected": "KM.corrected",
    }.items():
        assert list(1 - column(output, "calibration", ours)) == pytest.approx(rms[theirs][::-1])
    assert "The model validated is the adjusted Cox model refitted with splines for age" in report_text(
        output
    )


@pytest.mark.needs_r
def test_the_nomogram_is_that_of_rms_and_its_drawing_gives_a_patients_risk(tmp_path, rms):
    output = run(tmp_path, patients(), KEYS)
    for term, points in rms["points"].items():
        assert list(column(output, "nomogram", "points", variable=term)) == pytest.approx(points, abs=1e-5)
    assert column(output, "nomogram_example", "risk")["B"] == pytest.approx(rms["typical"])
    risk = risk_by_ruler(output.figures["nomogram-death-b"], "Risk at 400 days (%)")
    assert risk == pytest.approx(rms["risk"])


@pytest.mark.needs_r
def test_a_stratified_model_has_a_risk_scale_for_each_stratum(tmp_path, rms):
    output = run(tmp_path, patients(), KEYS.replace("true", "{adopt: false}", 1), "strata: site")
    assert value(output, "validation", "apparent", variable="c_index") == pytest.approx(rms["c_by_site"])
    risk = risk_by_ruler(output.figures["nomogram-death-b"], "Risk at 400 days (%): south")
    assert risk == pytest.approx(rms["risk_by_site"])
    assert "as listed, although linearity fails for age" in report_text(output)


def test_failed_fits_are_counted_and_progress_is_shown(tmp_path):
    d, shown = patients(120), []
    d["score"] = 0
    d.loc[d[d.status == 1].time.nlargest(30).index[-1], "score"] = 1
    path = plan(tmp_path, d, "validation: {resamples: 200}")
    output = sap.run(path, progress=lambda *step: shown.append(step))
    # A resample misses the one patient with probability (1 - 1/n)^n = 0.366: 73 of 200, with an SD of 7.
    assert 50 < value(output, "validation", "failed") < 97
    assert any("of 200 bootstrap samples" in warning for warning in output.warnings)
    assert ("Bootstrap validation: death", 200, 200) in shown


def test_apparent_performance_stands_when_no_resample_can_be_fitted(tmp_path, monkeypatch):
    path, chunk = plan(tmp_path, patients(120), "validation: {resamples: 10}"), CoxBootstrap.chunk
    monkeypatch.setattr(CoxBootstrap, "chunk", lambda *given: chunk(*given) * np.nan)
    output = sap.run(path)
    assert value(output, "validation", "failed") == 10
    assert value(output, "validation", "apparent", variable="slope") == 1
    assert value(output, "calibration", "n", level="1") == 24
    assert np.isnan(value(output, "calibration", "corrected", level="1"))
    assert "Too few bootstrap samples" in report_text(output)
    assert any(name.startswith("calibration") for name in output.figures)


RULER = Scale("Points", [str(10 * i) for i in range(11)], np.linspace(0, 1, 11), subdivisions=5)


def test_no_labels_meet_or_leave_the_page_however_crowded():
    rng = np.random.default_rng(0)
    levels = ["Internal mammary and supraclavicular nodes", "No", "WWWWWW", "Postmenopausal", "0"] * 3
    scales = [
        scale
        for count, reach in ((2, 0), (3, 0.01), (5, 0.2), (15, 0.05), (15, 1))
        for scale in (
            Scale(
                "A name long enough to take three or even four lines",
                levels[:count],
                reach * rng.random(count),
                False,
            ),
            Scale("Right", levels[:count], 1 - reach * rng.random(count), False),
            Scale("Number", [f"{-1000 * i}" for i in range(count)], np.linspace(0, reach, count)),
        )
    ]
    with house_style():
        figures = [nomogram_figure(page) for page in pages([Group(RULER, scales)])]
        for figure in figures:
            renderer = FigureCanvasAgg(figure).get_renderer()
            boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
            assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
            assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    texts = [text.get_text() for figure in figures for text in figure.axes[0].texts]
    assert texts.count("Points") == len(figures) > 1
    assert texts.count("Postmenopausal") == 2 * (1 + 3 + 3)


def test_thirteen_crowded_covariates_fit_one_page():
    crowded = Scale("Chemotherapy dose intensity (%)", ["Premenopausal", "Postmenopausal"], [0, 0.01], False)
    (page,) = pages([Group(RULER, [crowded] * 14), Group(RULER, [RULER])])
    assert nomogram_figure(page).get_figheight() < PAGE_HEIGHT + 0.25
