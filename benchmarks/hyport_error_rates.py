"""How often synthetic HYPORT trials declare non-inferiority, through the plan's derivation and Cox test.

python -m benchmarks.hyport_error_rates [TRIALS]. A longer run starts with the trials of a shorter one.
"""

import math
import sys
from functools import partial
from importlib.resources import files

import numpy as np
import pandas as pd
from sap.templates.studies.hyport import simulate_outcomes
from scipy.special import ndtr, ndtri

from design.runner import run_grid
from sap.analyses.comparison import hazard_ratio
from sap.analyses.recorder import Recorder
from sap.analyses.samples import sample
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData
from sap.derive.tables import Rows, Tables
from sap.plan.load import load_plan
from sap.plan.model import Plan

TRIALS, SEED = 2000, 2018
ENDPOINT, PATIENTS, EVENTS, MARGIN = "lrr", 2100, 140, 1.63
PLANNED = {MARGIN: 0.025, 1.0: 0.8}  # the share of trials, by true hazard ratio
VARIABLES = ("randomised_on", "withdrawn_on", "withdrawal", "died_on", "last_seen")
RECORDED = ("non_inferior", "events", "log_hr", "se")


def hyport() -> Plan:
    """The study's plan, less what the primary test does not read: a cut-off passes over every column."""
    plan = load_plan(str(files("sap.templates.studies.hyport") / "plan.yaml")).plan
    fields = {name: getattr(plan, name) for name in Plan.model_fields}
    fields["variables"] = {name: plan.variables[name] for name in VARIABLES}
    return Plan.model_construct(**fields)


def typed(plan: Plan, table: str, frame: pd.DataFrame) -> Rows:
    """As the reader would give it. Validation is skipped: it costs far more than the analysis."""
    columns = {}
    for name, entry in plan.scope.read_from(table).items():
        values = frame[entry.column or name]
        if entry.type == "category":
            values = values.astype("category").cat.rename_categories(str).cat.set_categories(entry.levels)
        columns[name] = values
    return Rows(frame[plan.tables[table].id], pd.DataFrame(columns))


def final_analysis(plan: Plan, frames: dict[str, pd.DataFrame]) -> dict[str, float | None]:
    """The primary test on the day of the last planned event, or on all the data if that never comes."""
    tables = Tables({name: typed(plan, name, frame) for name, frame in frames.items()})
    dates = AnalysisData(plan, tables).event("locoregional")["date"].dropna().sort_values()
    if len(dates) >= EVENTS:
        tables = cut_off(plan, tables, dates.iloc[EVENTS - 1].date())
    out = Recorder()
    hazard_ratio(sample(AnalysisData(plan, tables), ENDPOINT, "itt"), out)
    return {name: out.at(analysis="cox").value(name) for name in RECORDED}


def trials(true_ratio: float, rng: np.random.Generator, count: int) -> list[dict[str, float | None]]:
    plan, seeds = hyport(), rng.integers(2**62, size=count).tolist()
    return [final_analysis(plan, simulate_outcomes(PATIENTS, true_ratio, seed)) for seed in seeds]


def row(true_ratio: float, found: pd.DataFrame) -> str:
    rate = (found["non_inferior"] == 1).mean()
    # Schoenfeld's approximation, which knows nothing of the design's interim look or unrounded margin.
    theory = ndtr(math.log(MARGIN / true_ratio) * math.sqrt(EVENTS / 4) - ndtri(0.975))
    log_ratio = found["log_hr"]
    cells = (
        f"{true_ratio:g}",
        f"{len(found):,}",
        f"{rate:.2%} ({math.sqrt(rate * (1 - rate) / len(found)):.2%})",
        f"{PLANNED[true_ratio]:.1%}",
        f"{theory:.1%}",
        f"{found['events'].mean():.1f}",
        f"{log_ratio.mean() - math.log(true_ratio):+.4f} ({log_ratio.sem():.4f})",
        f"{log_ratio.std():.3f} / {found['se'].mean():.3f}",
    )
    return f"| {' | '.join(cells)} |"


def main(count: int) -> None:
    found: list[list[dict[str, float | None]]] = [[] for _ in PLANNED]
    works = [partial(trials, true_ratio) for true_ratio in PLANNED]
    for place, chunk in run_grid(works, count, seed=SEED, chunk_size=250):
        found[place] += chunk
    print(
        f"| True hazard ratio | Trials | Non-inferior (Monte Carlo SE) | Planned | Theory at {EVENTS} events "
        "| Mean events | Bias of log HR (Monte Carlo SE) | Its SD / mean SE |"
    )
    print("|--:" * 8 + "|")
    for place, true_ratio in enumerate(PLANNED):
        print(row(true_ratio, pd.DataFrame(found[place])))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else TRIALS)
