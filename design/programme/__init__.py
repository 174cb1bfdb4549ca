"""Utility-optimal phase II/III programmes, with the interface of the R package drugdevelopR.

`settings` reads a call into programmes. Each has a model (`two_arm` or `two_effects`), which forecasts
what a design needs and achieves, and `economics`, which turns that into a utility; `search` takes the best.
`published` alone knows where drugdevelopR computes something else.
"""

from design.programme.functions import (
    optimal_bias,
    optimal_bias_binary,
    optimal_bias_normal,
    optimal_binary,
    optimal_multiarm,
    optimal_multiarm_binary,
    optimal_multiarm_normal,
    optimal_multiple_normal,
    optimal_multiple_tte,
    optimal_multitrial,
    optimal_multitrial_binary,
    optimal_multitrial_normal,
    optimal_normal,
    optimal_tte,
)
from design.programme.result import ProgrammeResult
from design.programme.single_design import Ed3_tte, En3_binary, En3_normal, Epgo_binary, Epgo_normal, Epgo_tte

__all__ = [
    "Ed3_tte",
    "En3_binary",
    "En3_normal",
    "Epgo_binary",
    "Epgo_normal",
    "Epgo_tte",
    "ProgrammeResult",
    "optimal_bias",
    "optimal_bias_binary",
    "optimal_bias_normal",
    "optimal_binary",
    "optimal_multiarm",
    "optimal_multiarm_binary",
    "optimal_multiarm_normal",
    "optimal_multiple_normal",
    "optimal_multiple_tte",
    "optimal_multitrial",
    "optimal_multitrial_binary",
    "optimal_multitrial_normal",
    "optimal_normal",
    "optimal_tte",
]
