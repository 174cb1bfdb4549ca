"""HYPORT-Adjuvant: its analysis plan, and synthetic data to run it on."""

from importlib.resources import files

import pandas as pd

from .redcap import redcap_plan, redcap_project
from .simulator import PATIENTS, SEED, simulate, simulate_outcomes

__all__ = ["generate", "simulate", "simulate_outcomes"]


def generate(
    *, patients: int = PATIENTS, hazard_ratio: float = 1.0, seed: int = SEED, redcap: bool = False
) -> dict[str, str]:
    """The text of each file that `sap init` writes beside, or in place of, this folder's own."""
    tables = simulate(patients, hazard_ratio, seed)
    if redcap:
        plan = (files(__name__) / "plan.yaml").read_text(encoding="utf-8")
        return _as_csv(redcap_project(tables)) | {"plan.yaml": redcap_plan(plan, tables)}
    return _as_csv(tables)


def _as_csv(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    return {f"{name}.csv": table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}
