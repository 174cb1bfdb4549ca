"""Calls that start from the inputs of a reference case."""

import warnings

from design import DesignWarning, programme
from sap.qualification.programme import cases

CASES = {case["id"]: case for case in cases()}


def call(case, /, **changes):
    """With warnings, as a user would make it."""
    return getattr(programme, CASES[case]["function"])(**CASES[case]["args"] | changes)


def quietly(case, /, **changes):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignWarning)
        return call(case, **changes)


def one_design(case, size, threshold, /, **changes):
    """The arguments that narrow a case's grid to one design."""
    arguments = CASES[case]["args"]
    sizes = "d2" if "d2min" in arguments else "n2"
    (thresholds,) = (stem for stem in ("hrgo", "rrgo", "kappa") if f"{stem}min" in arguments)
    ends = {
        f"{stem}{end}": at for stem, at in ((sizes, size), (thresholds, threshold)) for end in ("min", "max")
    }
    return ends | changes


def at(case, size, threshold, /, **changes):
    """The last row of the result at one design."""
    return quietly(case, **one_design(case, size, threshold, **changes)).iloc[-1]


def average_size(row, unit="n"):
    """Of phase III, unrounded."""
    return row[f"{unit}3_given_go"] * row["pgo"]


def gain(row):
    return row["u"] + row["K2"] + row["K3"]
