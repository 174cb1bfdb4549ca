"""Questionnaire answers to scores, by the rules in sap.plan.instruments."""

from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sap.plan.instruments import INSTRUMENTS, Composite, Instrument, Scale

__all__ = ["INSTRUMENTS", "ScoringError", "score"]


class ScoringError(ValueError):
    """The answers cannot be scored. The message lists every fault."""


def score(instrument: Instrument | str, items: pd.DataFrame) -> pd.DataFrame:
    """One unrounded column a scale, on the index of `items`; NaN where too few items are answered.

    `items` has one row a form and a numeric column for every item. Other columns are ignored.
    """
    if isinstance(instrument, str):
        instrument = INSTRUMENTS[instrument]
    answers = _checked_answers(instrument, items)
    scores: dict[str, NDArray] = {}
    for name, scale in instrument.scales.items():
        answered = np.sum([~np.isnan(answers[item]) for item in scale.items], axis=0)
        if isinstance(scale, Composite):
            value = reduce(np.add, (_upright(instrument.scales[part], scores[part]) for part in scale.parts))
            value = value / len(scale.parts) if scale.averaged else value
        else:
            value = _item_score(instrument, scale, answers)
        scores[name] = np.where(answered >= scale.needed, value, np.nan)
    return pd.DataFrame(scores, index=items.index)


def _upright(scale: Scale, values: NDArray) -> NDArray:
    return values if scale.best > scale.worst else scale.best + scale.worst - values


def _item_score(instrument: Instrument, scale: Scale, answers: dict[str, NDArray]) -> NDArray:
    # Whole numbers until the one division, so that equal means give identical scores.
    earned, possible = [], []
    for item in scale.items:
        lowest, highest = instrument.items[item]
        earned.append(answers[item] - lowest if item in instrument.high_is_good else highest - answers[item])
        possible.append(~np.isnan(answers[item]) * (highest - lowest))
    good, most = np.nansum(earned, axis=0), np.sum(possible, axis=0)
    return (scale.best * good + scale.worst * (most - good)) / np.maximum(most, 1)


def _checked_answers(instrument: Instrument, items: pd.DataFrame) -> dict[str, NDArray]:
    faults, answers = [], {}
    if absent := [item for item in instrument.items if item not in items.columns]:
        faults.append(f"no column for {', '.join(absent)}; every item needs one, even if it is empty")
    for item, (lowest, highest) in instrument.items.items():
        if item in absent:
            continue
        column = items[item]
        wrong = column[column.notna() & ~column.isin(range(lowest, highest + 1))]
        if len(wrong):
            faults.append(
                f"{item} takes the whole numbers {lowest} to {highest}, but is {wrong.tolist()[0]!r} in row "
                f"{wrong.index[0]} ({len(wrong)} in all); correct it or declare it as a missing code"
            )
        else:
            answers[item] = column.to_numpy(dtype=float, na_value=np.nan)
    if faults:
        raise ScoringError(f"{instrument.label} cannot be scored: " + ". ".join(faults))
    return answers
