"""The table of a running trial's patients, checked and turned into day numbers."""

import datetime
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from design.errors import DesignError

DATE_COLUMNS = ("randomised", "safety_event", "progression", "last_contact")
COLUMNS = ("id", "arm", *DATE_COLUMNS)


@dataclass(frozen=True)
class Records:
    """In order of id, so that the order of rows changes nothing. A blank date is infinite."""

    id: NDArray[np.str_]
    experimental: NDArray[np.bool_]
    randomised: NDArray[np.float64]
    safety_event: NDArray[np.float64]
    progression: NDArray[np.float64]
    last_contact: NDArray[np.float64]


def day_number(name: str, value: Any) -> int:
    """Only year-first text is read, since any other order would be a guess."""
    try:
        day = datetime.date.fromisoformat(value) if isinstance(value, str) else value
        return (pd.Timestamp(day) if isinstance(day, np.datetime64) else day).toordinal()
    except (AttributeError, ValueError):
        raise DesignError(name, f"must be a date such as 2026-03-31, not {value!r}") from None


def checked_records(table: pd.DataFrame, control: Any, experimental: Any) -> Records:
    """Raises one error with the faults of all the patients."""
    if not isinstance(table, pd.DataFrame) or any(list(table).count(name) != 1 for name in COLUMNS):
        raise DesignError("patients", f"must be a table with the columns {', '.join(COLUMNS)}")
    if control == experimental:
        raise DesignError("experimental", f"must differ from control, but both are {control!r}")
    if table["id"].isna().any():
        raise DesignError("patients", "must each have an id")
    table = table.assign(id=table["id"].astype(str)).sort_values("id")
    faults = [f"{name}: is listed more than once" for name in table["id"][table["id"].duplicated()].unique()]
    days = np.full((len(table), len(DATE_COLUMNS)), math.inf)
    for row, record in zip(days, table.to_dict("records"), strict=True):
        found = _read_dates(record, row)
        if pd.isna(record["arm"]) or record["arm"] not in (control, experimental):
            found.append(f"arm must be {control!r} or {experimental!r}, not {record['arm']!r}")
        faults += [f"{record['id']}: {fault}" for fault in found]
    if faults:
        raise DesignError(
            "patients", "must be corrected. " + " ".join(f"Patient {fault}." for fault in faults)
        )
    return Records(table["id"].to_numpy(str), (table["arm"] == experimental).to_numpy(bool), *days.T)


def _read_dates(record: dict[Any, Any], days: NDArray[np.float64]) -> list[str]:
    """Fill `days` from one patient's record, and return its faults."""
    faults = []
    for place, name in enumerate(DATE_COLUMNS):
        if not (pd.isna(record[name]) or record[name] == ""):
            try:
                days[place] = day_number(name, record[name])
            except DesignError as error:
                faults.append(str(error))
    if faults:
        return faults
    randomised, _, progression, last_contact = days
    if math.isinf(randomised):
        return ["randomised is blank"]
    if math.isinf(progression) and math.isinf(last_contact):
        faults.append("last_contact is needed when there is no progression")
    early = [name for name, day in zip(DATE_COLUMNS, days, strict=True) if day < randomised]
    return faults + [f"{name} is before randomised" for name in early]
