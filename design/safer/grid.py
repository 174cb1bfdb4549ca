"""Many designs in one run: a user's grid, or the authors' seven scenarios."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any

from design import checks
from design.errors import DesignError
from design.safer.engine import MEASURES, Progress, Run, checked_run
from design.safer.settings import Settings
from design.safer.simulation import TypeOneError, by_name, cautions_of, settings_from

if TYPE_CHECKING:
    import pandas as pd

_TARGETS = {"median_safety_experimental": (1.5, 2.25, 3.5, 6)}  # safety targets of 0.5, 0.6, 0.7 and 0.8
_BY_ASSOCIATION = _TARGETS | {"association": (0.001, 0.005, 0.01, 0.03, 0.05)}
_STRONG = {"eta": 5, "association": 0.05}
# What each scenario fixes, and what it varies.
_SCENARIOS: dict[str, tuple[Mapping[str, Any], Mapping[str, Sequence[float]]]] = {
    "0": ({"design": "safety_rar"}, _TARGETS | {"information_fraction": (0.2, 0.3, 0.4, 0.5)}),
    "1": ({"design": "complete"}, _BY_ASSOCIATION),
    "2": ({"design": "safety_rar"}, _BY_ASSOCIATION),
    "3a": ({"eta": 1}, _BY_ASSOCIATION),
    "3b": ({"eta": 5}, _BY_ASSOCIATION),
    "4": (
        {"eta": 5, "n_patients": 888, "n_interim": 524},
        {
            "association": (0.005, 0.05),
            "median_safety_experimental": (2.25, 3.5, 6),
            "median_pfs_control": (3, 9, 18, 24),
        },
    ),
    "5": (_STRONG, _TARGETS | {"dropout_probability": (0.05, 0.1, 0.15, 0.2, 0.25)}),
    "6": (_STRONG, _TARGETS | {"underreport_probability": (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)}),
}
_SCENARIO_COLUMNS = (
    "design",
    "eta",
    "safety_target",
    "association",
    "information_fraction",
    "median_pfs_control",
    "dropout_probability",
    "underreport_probability",
)


@dataclass(frozen=True, eq=False)
class SaferGrid:
    """`results` has a row for each setting, and `allocation_paths` one for each setting and update.

    Both name the setting by its number in the column `setting`, counted from 1. A result's Monte Carlo
    standard error is in the column of the same name ending in `_mc_se`.
    """

    results: "pd.DataFrame"
    allocation_paths: "pd.DataFrame" = field(repr=False)
    n_sim: int
    seed: int
    settings: tuple[Settings, ...] = field(repr=False)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What a reader of these results must be told."""
        results, found = self.results, []
        if above := int((results["type_one_error"] > results["alpha"]).sum()):
            found.append(
                f"The simulated type I error exceeds nominal in {above} of {len(results)} settings, and in "
                f"{results['clearly_inflated'].sum() or 'none'} of them by more than Monte Carlo error. "
                "The settings share their random numbers, so chance moves them together."
            )
        for settings, share in zip(self.settings, results["share_not_estimable"], strict=True):
            found += cautions_of(settings, share)
        return tuple(dict.fromkeys(found))


def safer_grid(
    *,
    vary: Mapping[str, Sequence[Any]],
    n_sim: int = 10_000,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = True,
    **settings: Any,
) -> SaferGrid:
    """Simulate every combination of the values in `vary`, and each one's type I error.

    The names in `vary` and `settings` are those of `simulate_safer`, which with the same seed gives
    the same numbers as a row.
    """
    if not isinstance(vary, Mapping) or not vary:
        raise DesignError("vary", f"must map settings to lists, such as {{eta: [1, 5]}}, not {vary!r}")
    levels = {name: _listed(f"vary.{name}", values) for name, values in vary.items()}
    for name in levels.keys() & settings.keys():
        raise DesignError(name, "is also in vary; give it in one place")
    grid = list(_combinations(settings, levels))
    labels = [{name: getattr(cell, name) for name in levels} for cell in grid]
    return _simulate(grid, labels, checked_run(n_sim, seed, workers, scheduler, progress))


def safer_scenarios(
    *,
    scenarios: Sequence[int | str] = (0, 1, 2, 3, 4, 5, 6),
    weight_model: str = "exponential",
    n_sim: int = 10_000,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = True,
) -> SaferGrid:
    """Simulate the scenarios of Chiaruttini, Pin and Villar. Scenario 3 is "3a" (η = 1) and "3b" (η = 5)."""
    choices = sorted({*_SCENARIOS, "3"})
    wanted = {checks.choice("scenarios", str(name), choices) for name in _listed("scenarios", scenarios)}
    grid, labels = [], []
    for name, (fixed, levels) in _SCENARIOS.items():
        if {name, name[0]} & wanted:
            for cell in _combinations({**fixed, "weight_model": weight_model}, levels):
                grid.append(cell)
                labels.append({"scenario": name} | {key: getattr(cell, key) for key in _SCENARIO_COLUMNS})
    return _simulate(grid, labels, checked_run(n_sim, seed, workers, scheduler, progress))


def _listed(name: str, values: object) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or not (found := list(values)):
        raise DesignError(name, f"must be a list of one or more values, not {values!r}")
    return found


def _combinations(fixed: Mapping[str, Any], levels: Mapping[str, Sequence[Any]]) -> Iterator[Settings]:
    for values in product(*levels.values()):
        yield settings_from({**fixed, **dict(zip(levels, values, strict=True))})


def _simulate(grid: Sequence[Settings], labels: Sequence[dict[str, Any]], run: Run) -> SaferGrid:
    import pandas as pd

    moments = run.moments("Simulating trials", [*grid, *(cell.under_null() for cell in grid)])
    rows, steps = [], []
    for number, (cell, label) in enumerate(zip(grid, labels, strict=True), start=1):
        mean, mc_se = by_name(moments[cell].mean.tolist()), by_name(moments[cell].standard_error.tolist())
        error = TypeOneError.of(moments[cell.under_null()], cell.alpha)
        mean["type_one_error"], mc_se["type_one_error"] = error.rate, error.mc_se
        row = {"setting": number, **label, "n_patients": cell.n_patients, "n_interim": cell.n_interim}
        for name in (*MEASURES, "type_one_error"):
            row |= {name: mean[name], f"{name}_mc_se": mc_se[name]}
        rows.append(row | {"alpha": cell.alpha, "clearly_inflated": error.clearly_inflated})
        path = zip(cell.update_months, mean["allocation_path"], mc_se["allocation_path"], strict=True)
        steps += [(number, *label.values(), *step) for step in path]
    paths = pd.DataFrame(steps, columns=["setting", *labels[0], "month", "allocation", "allocation_mc_se"])
    return SaferGrid(pd.DataFrame(rows), paths, run.n_sim, run.seed, tuple(grid))
