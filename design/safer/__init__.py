"""SAFER: randomisation that leans towards the safer arm as far as its efficacy allows."""

from design.safer.calibration import calibrate_safer
from design.safer.grid import safer_grid, safer_scenarios
from design.safer.rule import safer_allocation
from design.safer.running import safer_next_allocation
from design.safer.simulation import simulate_safer
from design.safer.sizing import size_safer

__all__ = [
    "calibrate_safer",
    "safer_allocation",
    "safer_grid",
    "safer_next_allocation",
    "safer_scenarios",
    "simulate_safer",
    "size_safer",
]
