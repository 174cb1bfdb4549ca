"""Adverse events: patients and events overall, by organ class and by term, with worst grades."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from sap.analyses.groups import Groups, percent, population_groups, unless_withheld
from sap.analyses.recorder import INTERVAL, Recorder
from sap.derive.data import AnalysisData
from sap.plan.adverse_events import AdverseEvents
from sap.stats.proportions import risk_difference

NOT_CODED = "Not coded"
_NO_PATIENTS = "No patients"


@dataclass(frozen=True)
class _Events:
    """The events that count, each as positions in the population, the columns and the grades."""

    patient: np.ndarray
    column: np.ndarray
    grade: np.ndarray  # from 1; 0 is ungraded
    grades: Sequence[str]
    sizes: dict[str, int]  # patients in each column; the last is all together

    def worst(self, line: np.ndarray) -> np.ndarray:
        """The position of each patient's worst event on each line of a table."""
        pair = line.astype(np.int64) * self.sizes[""] + self.patient
        order = np.argsort(pair * (len(self.grades) + 1) + self.grade)
        return order[np.diff(pair[order], append=-1) != 0]

    def tally(self, line: np.ndarray, lines: int) -> tuple[np.ndarray, np.ndarray]:
        """Patients by line, column and worst grade; and events by line and column."""
        shape = (lines, len(self.sizes), len(self.grades) + 1)
        cell = (line * shape[1] + self.column) * shape[2] + self.grade
        patients, events = (
            np.bincount(cells, minlength=np.prod(shape)).reshape(shape)
            for cells in (cell[self.worst(line)], cell)
        )
        for counts in (patients, events):
            counts[:, -1] = counts.sum(axis=1)
        return patients, events.sum(axis=2)


def analyse(data: AnalysisData, out: Recorder) -> None:
    for name, entry in data.plan.adverse_events.items():
        rows = out.at(analysis="adverse_events", endpoint=name)
        with unless_withheld(rows):
            groups = population_groups(data, entry.population)
            _table(data, entry, groups, rows.at(population=groups.population))


def _table(data: AnalysisData, entry: AdverseEvents, groups: Groups, out: Recorder) -> None:
    # Everything is read before anything is recorded, as any of it may be withheld.
    wanted = data.condition(entry.where or "true", entry.table)
    frame = data.frame(filter(None, (entry.term, entry.organ_class, entry.grade)), entry.table)
    patient = groups.subjects[""].get_indexer(data.subject_of(entry.table))
    holds = wanted.to_numpy(dtype=bool, na_value=False)
    counted = holds & (patient >= 0)
    frame = frame[counted]
    events = _events(data, entry, groups, patient[counted], frame)

    groups.record_sizes(out)
    undecided = int((wanted.isna() & (patient >= 0)).sum())
    out.add(outside_population=(holds & (patient < 0)).sum(), undecided=undecided)
    if undecided:
        out.warnings.append(
            f"adverse_events.{out.key.endpoint} leaves out {undecided:,} of its table's rows, as a missing "
            "value leaves `where` open. Say what missing means with holds() or missing()."
        )
    if entry.grade:
        ungraded = events.patient[events.grade == 0]
        out.add(ungraded_events=len(ungraded), patients_with_ungraded=len(np.unique(ungraded)))
    patients, counts = events.tally(np.zeros_like(events.patient), 1)
    _record_line(events, patients[0], counts[0], out)
    for (arm, size), some in zip(events.sizes.items(), patients[0].sum(axis=1), strict=True):
        out.at(arm=arm).add(n_none=size - some, percent_none=percent(size - some, size), why=_NO_PATIENTS)
    _terms(data, entry, events, frame, out)


def _events(
    data: AnalysisData, entry: AdverseEvents, groups: Groups, patient: np.ndarray, frame: pd.DataFrame
) -> _Events:
    everyone = groups.subjects[""]
    column = np.zeros(len(everyone), dtype=np.intp)
    for position, subjects in enumerate(list(groups.subjects.values())[:-1]):
        column[everyone.isin(subjects)] = position
    grades, codes = list(entry.declared_grades(data.plan)), np.full(len(frame), -1)
    if entry.grade and frame[entry.grade].dtype == "category":
        codes = frame[entry.grade].cat.codes.to_numpy(dtype=np.intp)
    elif entry.grade:
        scale = pd.Index(np.union1d(frame[entry.grade].dropna().unique(), np.array(grades, dtype=float)))
        grades, codes = [f"{grade:.15g}" for grade in scale], scale.get_indexer(frame[entry.grade])
    sizes = {arm: len(subjects) for arm, subjects in groups.subjects.items()}
    return _Events(patient, column[patient], codes + 1, grades, sizes)


def _coded(values: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Positions among the names that occur: a category's in their order, text in the alphabet's."""
    codes, found = pd.factorize(values, sort=True)
    names = list(found)
    if (codes < 0).any():
        names += [] if NOT_CODED in names else [NOT_CODED]
        codes[codes < 0] = names.index(NOT_CODED)
    return codes, names


def _terms(
    data: AnalysisData, entry: AdverseEvents, events: _Events, frame: pd.DataFrame, out: Recorder
) -> None:
    term, terms = _coded(frame[entry.term])
    organ, organs = _coded(frame[entry.organ_class]) if entry.organ_class else (np.zeros_like(term), [""])
    line, pairs = pd.factorize(organ * len(terms) + term, sort=True)
    patients, counts = events.tally(line, len(pairs))
    affected, sizes = patients.sum(axis=2), np.array(list(events.sizes.values()))
    listed = ((100 * affected >= entry.min_percent * sizes - 1e-9) & (affected > 0)).any(axis=1)
    hidden = events.patient[~listed[line]]
    out.add(hidden_terms=(~listed).sum(), hidden_events=len(hidden), hidden_patients=len(np.unique(hidden)))

    class_patients, class_counts = events.tally(organ, len(organs))
    commonest_first = np.argsort(-affected[:, -1], kind="stable")
    for position, name in enumerate(organs):
        if entry.organ_class:
            _record_line(events, class_patients[position], class_counts[position], out.at(variable=name))
        for index in commonest_first[pairs[commonest_first] // len(terms) == position]:
            rows = out.at(variable=name, level=terms[pairs[index] % len(terms)])
            rows.add(listed=listed[index])
            _record_line(events, patients[index], counts[index], rows)
            if entry.plot and listed[index] and not data.tables.blind:
                _differences(
                    data, dict(zip(events.sizes, affected[index].tolist(), strict=True)), events, rows
                )


def _record_line(events: _Events, patients: np.ndarray, counts: np.ndarray, out: Recorder) -> None:
    suffixes = ["ungraded", *(f"grade_{grade}" for grade in events.grades)]
    for (arm, size), by_grade, count in zip(events.sizes.items(), patients.tolist(), counts, strict=True):
        values = {"n": sum(by_grade), "percent": percent(sum(by_grade), size), "events": count}
        for suffix, n in zip(suffixes, by_grade, strict=True):
            values |= {f"n_{suffix}": n, f"percent_{suffix}": percent(n, size)}
        out.at(arm=arm).add(why=_NO_PATIENTS, notes=(), **values)


# Rare terms share a few small counts.
_risk_difference = lru_cache(maxsize=4096)(risk_difference)


def _differences(data: AnalysisData, affected: dict[str, int], events: _Events, out: Recorder) -> None:
    arms, level = data.plan.arms, data.plan.methods.confidence
    control = affected[arms.control], events.sizes[arms.control]
    for arm in arms.experimental:
        rows = out.at(
            arm=arm, method=f"Risk difference from {arms.label(arms.control)}, Miettinen-Nurminen interval"
        )
        compute = partial(_risk_difference, affected[arm], events.sizes[arm], *control, level)
        rows.estimate("difference", compute, INTERVAL)
