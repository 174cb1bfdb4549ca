"""Dates."""

import numpy as np
import pandas as pd


def parse_dates(cells, column, source, day_count):
    days = pd.to_datetime(pd.Index([t[:10] for t in cells.texts], dtype=object), format="%Y-%m-%d", errors="coerce").to_numpy("datetime64[ns]")
    cells.fault(np.isnat(days) & ~cells.missing, "not a date", "Write it as YYYY-MM-DD.")
    return days, None
