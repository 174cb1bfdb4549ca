"""Checks across rows and tables: duplicates, unknown subjects and the order of dates."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from data_schema.cells import code_key
from data_schema.parse import Parsed
from data_schema.spec import Column


def check_links(tables: Mapping[str, Parsed]) -> None:
    for parsed in tables.values():
        _check_unique(parsed)
        subjects = tables.get(parsed.table.subjects or "")
        positions = _check_subjects(parsed, subjects) if subjects else None
        for column in dict.fromkeys(parsed.table.columns):
            for name, earliest, bound, span in _bounds(parsed, column, subjects, positions):
                _check_order(parsed, column, name, earliest, bound, span)


def _check_unique(parsed: Parsed) -> None:
    table, place = parsed.table, parsed.place
    if table.unique is None or place.ids is None or not set(table.unique) <= set(parsed.columns):
        return
    key, _ = pd.factorize(place.ids)
    usable = key >= 0
    for name in table.unique:
        codes, distinct = pd.factorize(parsed.columns[name])
        key, _ = pd.factorize(key * (len(distinct) + 1) + codes + 1)
        usable &= ~parsed.failed.get(name, np.False_)
    _, firsts, groups = np.unique(np.where(usable, key, -1), return_index=True, return_inverse=True)
    first = firsts[groups]
    same = " and ".join(["subject", *table.unique])
    place.at(table.unique[-1] if table.unique else table.source.id).fault(
        usable & (first != np.arange(len(key))),
        lambda position: f"a duplicate: row {place.rows[first[position]]} has the same {same}",
        f"Remove or correct one of them or, if they are different things, choose by {place.key('select')}.",
    )


def _check_subjects(parsed: Parsed, subjects: Parsed) -> np.ndarray | None:
    """Each row's position in the subjects table, or -1."""
    ids, known = parsed.place.ids, subjects.place.ids
    if ids is None or known is None:
        return None
    firsts = np.flatnonzero(~pd.Index(known).duplicated() & pd.notna(known))
    positions = np.append(firsts, -1)[pd.Index(known[firsts], dtype=object).get_indexer(ids)]
    unknown = (positions < 0) & pd.notna(ids)
    if subjects.complete and unknown.any():
        similar = {code_key(subject): subject for subject in known[firsts]}

        def remedy(position: int) -> str:
            match = None if parsed.place.log.ids_are_identifiers else similar.get(code_key(ids[position]))
            hint = f"Did you mean {match!r}? " if match else ""
            return f"{hint}Correct the id, or add the subject to {subjects.place.file}."

        problem = f"the subject is not in the table {subjects.table.name!r}"
        parsed.place.at(parsed.table.source.id).fault(unknown, problem, remedy)
    return positions


def _bounds(
    parsed: Parsed, column: Column, subjects: Parsed | None, positions: np.ndarray | None
) -> Iterator[tuple[str, bool, np.ndarray, np.ndarray]]:
    """Each bound's name, whether it is a lower one, its dates, and the most lenient that they can be."""
    if column.name not in parsed.columns:
        return
    own = {other.name for other in parsed.table.columns} - {column.name}
    for earliest, names in ((True, column.not_before), (False, column.not_after)):
        for name in names:
            owner = parsed if name in own else subjects
            if owner is None or name not in owner.columns:
                continue
            dates = owner.columns[name]
            lenient = owner.spans.get(name, (dates, dates))[0 if earliest else 1]
            if owner is parsed:
                yield name, earliest, dates, lenient
            elif positions is not None:
                dates, lenient = (np.append(d, np.datetime64("NaT"))[positions] for d in (dates, lenient))
                yield name, earliest, dates, lenient


def _check_order(
    parsed: Parsed, column: Column, name: str, earliest: bool, bound: np.ndarray, lenient: np.ndarray
) -> None:
    dates = parsed.columns[column.name]
    first, last = parsed.spans.get(column.name, (dates, dates))
    place = parsed.place.at(column.name)
    place.fault(
        last < lenient if earliest else first > lenient,
        lambda position: f"{'before' if earliest else 'after'} {name} ({_day(bound[position])})",
        "Correct one of the two dates.",
        lambda position: _day(dates[position]),
    )
    # Completing a partial date must not put it on the wrong side of a date in the same month or year.
    moved = (dates < bound if earliest else dates > bound) & (first <= bound) & (bound <= last)
    place.decide(f"moved a completed partial date to {name}", int(moved.sum()))
    parsed.columns[column.name] = np.where(moved, bound, dates)


def _day(moment: np.datetime64) -> str:
    return str(moment)[:10]
