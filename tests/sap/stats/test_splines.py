import json
import subprocess

import numpy as np
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.splines import default_knots

KNOTS_IN_R = """
knots <- function(case) tryCatch(
  suppressWarnings(Hmisc::rcspline.eval(case$x, nk = case$count, knots.only = TRUE)),
  error = function(e) list()
)
cases <- jsonlite::fromJSON("cases.json", simplifyDataFrame = FALSE)
jsonlite::write_json(lapply(cases, knots), "knots.json", digits = NA)
"""


def test_knots_of_a_large_sample_are_harrells_quantiles():
    assert default_knots(np.arange(101.0), 3) == pytest.approx([10, 50, 90])
    assert default_knots(np.arange(101.0), 4) == pytest.approx([5, 35, 65, 95])


@pytest.mark.needs_r
def test_knots_of_tied_and_small_samples_are_those_of_rms(tmp_path):
    rng = np.random.default_rng(0)
    cases = [
        {"x": x.tolist(), "count": count}
        for n in (20, 60, 104, 400)
        for count in range(3, 8)
        for x in (
            rng.negative_binomial(0.4, 0.3, n),
            rng.exponential(5, n).round(2) * (rng.random(n) < 0.4),
            rng.normal(size=n).clip(-1, 1.2).round(3),
        )
    ]
    (tmp_path / "cases.json").write_text(json.dumps(cases), encoding="utf-8")
    (tmp_path / "knots.R").write_text(KNOTS_IN_R, encoding="utf-8")
    subprocess.run(["Rscript", "knots.R"], cwd=tmp_path, check=True, capture_output=True)
    for case, expected in zip(cases, json.loads((tmp_path / "knots.json").read_bytes()), strict=True):
        try:
            knots = default_knots(np.array(case["x"], dtype=float), case["count"])
        except NotEstimable:
            knots = []
        assert knots == pytest.approx(expected)
