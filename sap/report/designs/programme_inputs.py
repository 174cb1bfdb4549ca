"""The arguments of the optimal_* calculators in words, and the method behind their reports."""

from collections.abc import Mapping
from typing import Any

from sap.report.designs.results import assumptions
from sap.report.document import Paragraph, Section

_GRIDS = {
    "d2": "Phase II events",
    "n2": "Phase II patients",
    "hrgo": "Go threshold, hazard ratio",
    "rrgo": "Go threshold, risk ratio",
    "kappa": "Go threshold, standardised difference",
    "lambda": "Retention factor",
    "alphaCI": "Level of the discounting bound",
}
_SIZES = {"1": "small", "2": "medium", "3": "large"}
_METHOD = (
    "A programme goes on to phase III if the phase II estimate passes the threshold. Phase III is then sized "
    "on that estimate, and its lower confidence bound sets the gain. Expected utility is the expected gain "
    "less the expected cost, in the unit of the inputs. It is integrated by Gauss–Legendre quadrature at "
    "every design of the grid, without simulation. The model is that of the R package drugdevelopR."
)


def input_labels(inputs: Mapping[str, Any]) -> dict[str, str]:
    """The same key means a part of the prior, a treatment or an endpoint, according to the setting."""
    of = (
        {1: ", first part of the prior", 2: ", second part of the prior"} if "w" in inputs else {1: "", 2: ""}
    )
    if "w" not in inputs and {"hr2", "p12", "Delta2"} & inputs.keys():
        of = {k: f", {'endpoint' if 'rho' in inputs else 'treatment'} {k}" for k in (1, 2)}
    difference = "Difference in means" if "rho" in inputs else "Standardised difference"
    labels = {"p0": "Event rate on control", "ec": "Fraction of controls with an event"}
    for k in (1, 2):
        labels |= {
            f"hr{k}": f"Hazard ratio{of[k]}",
            f"p1{k}": f"Event rate on treatment{of[k]}",
            f"Delta{k}": f"{difference}{of[k]}",
            f"sigma{k}": f"Standard deviation{of[k]}",
            f"r{k}": f"Fraction with an event{of[k]}",
            f"id{k}": f"Prior information in events{of[k].removesuffix(' of the prior')}",
            f"in{k}": f"Prior information in patients{of[k].removesuffix(' of the prior')}",
        }
    labels |= {
        "w": "Weight of the first part",
        "a": "Lower end of the prior",
        "b": "Upper end of the prior",
        "rho": "Correlation of the endpoints",
        "relaxed": "Graded by the larger bound",
        "gamma": "Offset in phase III",
        "xi2": "Fraction with an event, phase II",
        "xi3": "Fraction with an event, phase III",
        "alpha": "One-sided level",
        "beta": "Type II error of phase III",
        "case": "Significant trials needed",
        "t_min": "Effect that a third trial is powered for",
        "steps1": "Boundary of a small effect",
        "stepm1": "Boundary of a medium effect",
        "stepl1": "Boundary of a large effect",
    }
    labels |= {f"b{i}": f"Gain, {size} effect" for i, size in _SIZES.items()}
    for k, won in ((1, "endpoint 1 significant"), (2, "endpoint 2 alone")):
        labels |= {f"b{i}{k}": f"Gain, {size} effect, {won}" for i, size in _SIZES.items()}
    labels |= {
        "c02": "Fixed cost of phase II",
        "c03": "Fixed cost of a phase III trial",
        "c2": "Cost of a patient, phase II",
        "c3": "Cost of a patient, phase III",
        "K": "Limit on expected cost",
        "N": "Limit on expected patients",
        "S": "Least probability of success",
    }
    for stem, words in _GRIDS.items():
        labels |= {
            f"{stem}min": f"{words}: from",
            f"{stem}max": f"{words}: to",
            f"step{stem}": f"{words}: step",
        }
    return labels


def inputs_section(inputs: Mapping[str, Any]) -> Section:
    shown = {key: str(value).lower() if isinstance(value, bool) else value for key, value in inputs.items()}
    return assumptions(input_labels(inputs), shown, Paragraph(_METHOD))
