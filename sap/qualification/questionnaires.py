"""Questionnaire scores of synthetic respondents against two R scorers."""

import math
from functools import partial
from typing import Any

from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

_SCORERS = {
    "qlq_c30": ("QLQ-C30 scoring", "PROscorer 0.0.4.9001"),
    "fact_b": ("FACT-B scoring", "FACTscorer 0.1.0"),
}


def checks() -> list[Check]:
    listed = []
    for case in load_cases("questionnaires"):
        requirement, source = _SCORERS[case["kind"]]
        listed.append(Check(requirement, case["id"], source, partial(_compare, case)))
    return listed


def _compare(case: dict[str, Any]) -> list[Comparison]:
    import pandas as pd

    from sap.derive.questionnaires import score

    scores = score(case["kind"], pd.DataFrame([case["args"]["items"]], dtype=float)).iloc[0].to_dict()
    return [
        Comparison(
            name, expected, None if math.isnan(scores[name]) else scores[name], case["tolerance"].get(name, 0)
        )
        for name, expected in case["expected"].items()
    ]
