"""Harrell's concordance without visiting every pair."""

import numpy as np

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats, Integers
from sap.stats.risk_sets import RiskSets


def concordance(sets: RiskSets, predictor: Floats) -> float:
    """The share of comparable pairs in which the earlier event has the higher predictor; ties count half.

    A pair shares a stratum. A censoring outlasts an event at its time; tied events are not comparable.
    """
    rank = np.unique(predictor[sets.order], return_inverse=True)[1]
    # Rows of earlier strata are ranked above all of this one, so they are never counted.
    rank = np.unique(rank - sets.stratum * len(rank), return_inverse=True)[1]
    outlasting = sets.first[sets.group]
    pairs = (outlasting - np.searchsorted(sets.stratum, sets.stratum[sets.events])).sum()
    if not pairs:
        raise NotEstimable("no patient outlasts another's event, so no pair can be compared")
    own = rank[sets.events]
    return _count_lower(rank, np.tile(outlasting, 2), np.append(own, own + 1)) / (2 * int(pairs))


def _count_lower(rank: Integers, ends: Integers, limits: Integers) -> int:
    """The sum over queries of how many of rank[:end] are below the limit.

    A prefix is a union of blocks, one for each bit of its length, and each block is searched sorted.
    """
    n, count = len(rank), 0
    for bit in range(n.bit_length()):
        keys = np.sort((np.arange(n) >> bit) * n + rank)
        asking = (ends >> bit) & 1 == 1
        block = (ends[asking] >> bit) - 1
        count += int((np.searchsorted(keys, block * n + limits[asking]) - (block << bit)).sum())
    return count
