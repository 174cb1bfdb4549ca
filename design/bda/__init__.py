"""Bayesian decision analysis: the size and alpha of a survival trial that do patients least harm."""

from design.bda.optimum import bda_design
from design.bda.sensitivity import bda_sensitivity

__all__ = ["bda_design", "bda_sensitivity"]
