"""Sixteen synthetic patients, unsorted and tied. The values that tests expect of them are R's."""

import numpy as np
import pandas as pd
import pytest

from sap.stats.cox import cox
from sap.stats.model_matrix import model_matrix

TIME = np.array([6, 2, 4, 2, 9, 4, 7, 3, 4, 10, 2, 7, 8, 6, 2, 12])
STATUS = np.array([1, 1, 2, 1, 0, 1, 1, 0, 1, 0, 2, 1, 1, 0, 1, 0])
EVENT = STATUS == 1
TREATED = np.arange(16) >= 8
SITE = np.array(list("abaabbababbababa"))


def printed(expected):
    """R prints seven significant digits."""
    return pytest.approx(expected, rel=2e-6, abs=0, nan_ok=True)


def yes(digits):
    return np.array([digit == "1" for digit in digits])


def matrix(**columns):
    return model_matrix(pd.DataFrame(columns))


def arm_model(**options):
    return cox(TIME, EVENT, matrix(treated=TREATED), **options)
