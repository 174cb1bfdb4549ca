"""Ids, free text and categories."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from data_schema.cells import Cells, code_key
from data_schema.problems import suggestion
from data_schema.raw import folded
from data_schema.spec import Column

_FLOAT_ID = re.compile(r"[0-9]+[.,]0")
_ROUNDED_ID = re.compile(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_SPELLINGS_LISTED = 50
_LOST_BY_PANDAS = {"None", "NA", "N/A", "n/a", "NULL", "null"}
_BOOLEANS = {"true": ("1", "yes"), "false": ("0", "no")}


def parse_ids(cells: Cells) -> np.ndarray:
    """Ids are text, so `007` and `7` are two subjects."""
    cells.mark_missing(())
    ids = _trimmed_texts(cells)
    present = list(cells.present())
    if present and all(_FLOAT_ID.fullmatch(text) for _, text in present):
        cells.place.decide("read ids such as 1.0 as 1", cells.count(~cells.missing))
        ids[~cells.missing] = [text[:-2] for _, text in present]
    if protected := [index for index, text in present if text[:2] == '="' and text[-1] == '"']:
        cells.place.decide('read ids such as ="007" as 007', cells.count(protected))
        ids[protected] = [text[2:-1] for text in ids[protected]]
    if cells.values.dtype.kind == "f":
        rounded = np.abs(cells.values.to_numpy(float)) >= 2.0**53
    else:
        rounded = np.array(["+" in text and bool(_ROUNDED_ID.fullmatch(text)) for text in cells.texts], bool)
    if len(cells.codes) and cells.text_at(-1).lower().rstrip(":") in _SUMMARIES:
        cells.fault(
            [cells.codes[-1]],
            "a summary, not a subject",
            f"Set {cells.place.key('last_row')} to the row before it.",
        )
    problem = "the id was stored as a number and has lost digits"
    cells.place.fault(cells.spread(rounded, False), problem, "Export the ids as text.")
    return ids


def _trimmed_texts(cells: Cells) -> np.ndarray:
    texts = np.array(cells.texts, dtype=object)
    if not cells.is_numeric:
        changed = [i for i, value in enumerate(cells.items) if isinstance(value, str) and value != texts[i]]
        cells.place.decide("removed stray spaces", cells.count(changed))
    texts[cells.missing] = np.nan
    return texts


def parse_text(cells: Cells, labels: dict[str, str]) -> np.ndarray:
    """The text of each value, or its label where the file has value labels."""
    texts = _trimmed_texts(cells)
    if not labels:
        _unify_spellings(cells, texts)
    else:
        by_code = {code_key(code): label for code, label in labels.items()}
        labelled = [index for index, text in cells.present() if code_key(text) in by_code]
        texts[labelled] = [by_code[code_key(text)] for text in texts[labelled]]
        cells.place.decide("read codes as their labels", cells.count(labelled))
    return texts


def _unify_spellings(cells: Cells, texts: np.ndarray) -> None:
    """Give `nausea` and `Nausea` their commonest spelling, or a table would count them as two terms."""
    keys = pd.Index([folded(text) for text in cells.texts], dtype=object)
    rivals = np.flatnonzero(keys.duplicated(keep=False) & ~cells.missing).tolist()
    counts: Counter[str] = Counter()
    for index in rivals:
        counts[texts[index]] += int(cells.counts[index])
    usual: dict[str, str] = {}
    for text in sorted(counts, key=lambda text: (-counts[text], text)):
        usual.setdefault(folded(text), text)
    texts[rivals] = [usual[folded(texts[index])] for index in rivals]
    changed = sorted(set(counts) - set(usual.values()))
    for text in changed[:_SPELLINGS_LISTED]:
        cells.place.decide(f"read {text!r} as {usual[folded(text)]!r}", counts[text])
    cells.place.decide("unified further spellings", sum(counts[text] for text in changed[_SPELLINGS_LISTED:]))


class Levels:
    """Finds the declared level that a cell means."""

    def __init__(self, levels: Sequence[str], labels: dict[str, str], levels_are: str | None) -> None:
        self.levels = tuple(levels)
        keys = [code_key(level) for level in levels]
        # Levels that differ only in case, such as "a" and "A", must be matched exactly.
        self._by_key = {key: level for key, level in zip(keys, levels, strict=True) if keys.count(key) == 1}
        self._labels = {code_key(code): label for code, label in labels.items()}
        as_codes = {key: key for key in keys if key in self._labels}
        as_labels = {code_key(label): code for code, label in self._labels.items() if code_key(label) in keys}
        tied = len(as_codes) == len(as_labels)
        self.ambiguous = not levels_are and tied and any(as_labels.get(key, key) != key for key in as_codes)
        self._use_labels = levels_are == "labels" if levels_are else len(as_labels) > len(as_codes)
        self._taken = set(as_labels if self._use_labels else as_codes)

    def label(self, text: str) -> str | None:
        return self._labels.get(code_key(text))

    def match(self, text: str) -> str | None:
        label = self.label(text)
        if label is None:
            return self._spelt(text)
        first, second = (label, text) if self._use_labels else (text, label)
        # The other reading serves only for a level that the column's own reading leaves unclaimed.
        return self._spelt(first) or (None if code_key(second) in self._taken else self._spelt(second))

    def _spelt(self, text: str) -> str | None:
        if text in self.levels:
            return text
        key = code_key(text)
        return next((self._by_key[k] for k in (key, *_BOOLEANS.get(key, ())) if k in self._by_key), None)


def parse_category(cells: Cells, levels: Levels, column: Column) -> np.ndarray:
    """Each value in its declared spelling."""
    place = cells.place
    result = np.full(len(cells.values), np.nan, dtype=object)
    if levels.ambiguous:
        refuse_ambiguous_levels(cells)
        return result
    unknown = []
    for index, text in cells.present():
        if (level := levels.match(text)) is None:
            unknown.append(index)
            continue
        result[index] = level
        written = cells.items[index] if isinstance(cells.items[index], str) else text
        if written != level:
            place.decide(f"read {written!r} as {level!r}", cells.count(index))

    @cache
    def remedy(text: str) -> str:
        label = levels.label(text)
        where = f"under {column.declared_at}" if column.declared_at else "as a level"
        otherwise = (
            f". To leave such subjects out, use {place.key('select')}."
            if column.declared_at == "arms"
            else f" or as a missing-value code under {place.key('missing')}."
        )
        return (
            f"Its label is {label!r}. " if label else ""
        ) + f"{suggestion(label or text, levels.levels)} Correct the value, or declare it {where}{otherwise}"

    cells.fault(unknown, "not one of the declared levels", lambda position: remedy(cells.text_at(position)))
    return result


def refuse_lost_level(cells: Cells, levels: Sequence[str], values: np.ndarray) -> None:
    """pandas' readers make the grade None missing, which leaves nulls and no trace of the level."""
    suspects = [level for level in levels if level in _LOST_BY_PANDAS]
    if suspects and (cells.codes < 0).any() and not (values == suspects[0]).any():
        cells.place.refuse(
            f"there are missing values but no {suspects[0]!r}, which pandas reads as missing",
            "Read the file with keep_default_na=False or, if they really are missing, use fillna('').",
        )


def refuse_ambiguous_levels(cells: Cells) -> None:
    cells.failed[:] = True
    cells.place.refuse(
        "the plan's levels fit both the codes and the value labels of this column, with different meanings",
        f"Set {cells.place.key('levels_are')} to codes or labels.",
    )
