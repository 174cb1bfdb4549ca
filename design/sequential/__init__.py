"""Group-sequential bounds, sample size, power and the randomisation list."""

from design.sequential.bounds import sequential_bounds
from design.sequential.proportions import proportions_design
from design.sequential.randomisation import randomisation_list
from design.sequential.single_arm import single_arm_design
from design.sequential.survival import survival_design

__all__ = [
    "proportions_design",
    "randomisation_list",
    "sequential_bounds",
    "single_arm_design",
    "survival_design",
]
