"""Calculators for before the trial. Each family is imported when one of its names is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from design.errors import DesignError as DesignError
from design.errors import DesignWarning as DesignWarning

# Each family's `__all__`, repeated so that listing the names imports nothing. A test holds them equal.
_FAMILIES = {
    "sequential": (
        "proportions_design",
        "randomisation_list",
        "sequential_bounds",
        "single_arm_design",
        "survival_design",
    ),
    "programme": (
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
    ),
    "bda": ("bda_design", "bda_sensitivity"),
    "safer": (
        "calibrate_safer",
        "safer_allocation",
        "safer_grid",
        "safer_next_allocation",
        "safer_scenarios",
        "simulate_safer",
        "size_safer",
    ),
}
_FAMILY_OF = {name: family for family, names in _FAMILIES.items() for name in names}

if TYPE_CHECKING:
    from design.bda import *  # noqa: F403
    from design.programme import *  # noqa: F403
    from design.safer import *  # noqa: F403
    from design.sequential import *  # noqa: F403
else:
    __all__ = ["DesignError", "DesignWarning", *_FAMILY_OF]

    def __getattr__(name: str) -> Any:
        if name in _FAMILY_OF:
            return getattr(import_module(f"{__name__}.{_FAMILY_OF[name]}"), name)
        if name in _FAMILIES:
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)
