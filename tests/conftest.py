import os
import shutil
import subprocess
from functools import cache

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")  # test workers already fill the cores

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
R_PACKAGES = ("survival", "cmprsk", "rms", "mice", "jsonlite", "knitr")


@cache
def why_not_r():
    if not shutil.which("Rscript"):
        return "Rscript is not on the PATH"
    script = "cat(Filter(function(name) system.file(package = name) == '', commandArgs(TRUE)))"
    found = subprocess.run(["Rscript", "-e", script, *R_PACKAGES], capture_output=True, text=True, check=True)
    return found.stdout and f"R lacks the packages {found.stdout}"


def why_no_browser():
    return None if any(map(shutil.which, BROWSERS)) else "Chromium is not on the PATH"


def pytest_runtest_setup(item):
    for marker, why_not in {"needs_r": why_not_r, "needs_browser": why_no_browser}.items():
        if item.get_closest_marker(marker) and (reason := why_not()):
            pytest.skip(reason)
