"""Changes from one run to another in the plan, the data and the results, each as a table."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from sap.differences.folders import RunFolder, read_dataset
from sap.results import Key, Results, Statistic

ABSENT = "(absent)"
ROUND_OFF = 1e-9  # relative; less than this comes from another machine or library version

_ROW_KEYS = {"subjects": ["subject"], "populations": ["subject", "population"]}


def _table(rows: Any, *columns: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=list(columns), dtype=object)


def _differing(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    for key in dict.fromkeys([*before, *after]):
        if before.get(key, ABSENT) != after.get(key, ABSENT):
            yield key, before.get(key, ABSENT), after.get(key, ABSENT)


def plan_changes(first: RunFolder, second: RunFolder) -> pd.DataFrame:
    before, after = first.plan(), second.plan()
    rows = list(_differing(dict(_leaves(before)), dict(_leaves(after)))) if before and after else []
    hashes = first.manifest["plan"]["sha256"], second.manifest["plan"]["sha256"]
    if not rows and hashes[0] != hashes[1]:
        rows = [("comments or layout only; SHA-256" if before and after else "SHA-256", *hashes)]
    return _table(rows, "key", "before", "after")


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], str):
        (value,) = value  # a list of one means the same without its brackets
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict) or not value:
        yield path, f"[{', '.join(map(str, value))}]" if isinstance(value, list) else str(value)
        return
    # Order sets same-day priority, and which case or exclusion comes first.
    if path == "events" or path.endswith((".cases", ".exclude")):
        yield f"{path} (order)", ", ".join(value)
    for key, item in value.items():
        yield from _leaves(item, f"{path}.{key}" if path else str(key))


def setting_changes(first: RunFolder, second: RunFolder) -> pd.DataFrame:
    """The input files, the software, and what else the manifest records of a run."""

    def settings(manifest: Mapping[str, Any]) -> dict[str, str]:
        return {
            **{f"SHA-256 of {name}": digest for name, digest in manifest.get("inputs", {}).items()},
            **{key.replace("_", " "): str(manifest.get(key)) for key in ("kind", "cutoff", "dummy_arms")},
            "locked on": (manifest.get("lock") or {}).get("locked_on", "not locked"),
            **{f"version of {name}": version for name, version in manifest.get("versions", {}).items()},
        }

    return _table(_differing(settings(first.manifest), settings(second.manifest)), "item", "before", "after")


def data_changes(first: RunFolder, second: RunFolder) -> pd.DataFrame:
    """In the analysis data. A column that only one run has is one line, not one for each subject."""
    before, after, rows = first.datasets(), second.datasets(), []
    for name in before:
        if name in after and before[name].read_bytes() != after[name].read_bytes():
            rows += [
                (name, *row)
                for row in _dataset_changes(name, read_dataset(before[name]), read_dataset(after[name]))
            ]
    return _table(rows, "data", "subject", "item", "before", "after")


def _dataset_changes(name: str, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    for column, was, is_ in _differing(dict.fromkeys(before, "present"), dict.fromkeys(after, "present")):
        yield "", f"column {column}", was, is_
    # A source's row number moves whenever an export is sorted anew.
    shared = [
        column for column in before if column in after and (name, column) != ("time_to_event", "source")
    ]
    if name.startswith("table-"):
        old, new = (Counter(frame[shared].itertuples(index=False, name=None)) for frame in (before, after))
        for row in (old - new).elements():
            yield row[0], "row", _listed(shared, row), ABSENT
        for row in (new - old).elements():
            yield row[0], "row", ABSENT, _listed(shared, row)
        return
    keys = _ROW_KEYS.get(name, ["subject", "endpoint"])
    values = [column for column in shared if column not in keys]
    was_of, is_of = (
        {
            row[: len(keys)]: row[len(keys) :]
            for row in frame[[*keys, *values]].itertuples(index=False, name=None)
        }
        for frame in (before, after)
    )
    for key in dict.fromkeys([*was_of, *is_of]):
        if key in was_of and key in is_of:
            for column, was, is_ in zip(values, was_of[key], is_of[key], strict=True):
                if was != is_:
                    yield key[0], " ".join([*key[1:], column]), was, is_
        elif name == "subjects":
            yield key[0], "subject", *(("present", ABSENT) if key in was_of else (ABSENT, "present"))


def _listed(columns: list[str], row: tuple[str, ...]) -> str:
    return "; ".join(f"{column} {value}" for column, value in zip(columns[1:], row[1:], strict=True) if value)


def result_changes(first: Results, second: Results) -> pd.DataFrame:
    """Every result that was changed, added or removed, and every verdict whether or not it was."""
    before, after = ({row.key: row for row in results.rows} for results in (first, second))
    rows = []
    for key in dict.fromkeys([*before, *after]):
        was, is_ = before.get(key), after.get(key)
        change = (
            "added" if was is None else "removed" if is_ is None else "same" if _same(was, is_) else "changed"
        )
        if change != "same" or is_verdict(key.statistic):
            rows.append((*key, was and was.value, is_ and is_.value, change))
    rows.sort(key=lambda row: (not is_verdict(str(row[len(Key._fields) - 1])), row[-1] == "same"))
    return _table(rows, *Key._fields, "before", "after", "change")


def is_verdict(statistic: str) -> bool:
    return statistic == "non_inferior"


def _same(was: Statistic, is_: Statistic) -> bool:
    if was.value is None or is_.value is None:
        return was.value is is_.value
    return math.isclose(was.value, is_.value, rel_tol=ROUND_OFF)
