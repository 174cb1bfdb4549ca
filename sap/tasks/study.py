"""A plan with its data: what every task that reads data starts from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from data_schema import InputError, Problem
from data_schema.lock import compare, read_lock
from sap.derive.assessments import end_of_data
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData
from sap.derive.tables import Tables, read_tables
from sap.derive.time_to_event import EVENT
from sap.plan.load import PlanFile, load_plan
from sap.plan.model import Plan
from sap.plan.scope import ARM
from sap.plan.tables import SUBJECTS
from sap.plan.time_to_event import TimeToEvent
from sap.report.provenance import LockStatus, Provenance

FilePath: TypeAlias = str | PathLike[str]
Data: TypeAlias = FilePath | Mapping[str, pd.DataFrame] | None


@dataclass(frozen=True)
class Study:
    file: PlanFile
    tables: Tables  # as read, before any cut-off

    @property
    def plan(self) -> Plan:
        return self.file.plan

    @property
    def lock_path(self) -> Path:
        return self.file.source.path.with_suffix(".lock")

    def final_data(self, dummy_arms: pd.Series | None = None) -> AnalysisData:
        """All the analysis data at the plan's own cut-off. Raises InputError with every fault."""
        tables = cut_off(self.plan, self.tables, self.plan.cutoff) if self.plan.cutoff else self.tables
        if tables.rows["subjects"].subject.empty:
            when = f" by the cut-off of {self.plan.cutoff}" if self.plan.cutoff else ""
            raise InputError(
                [Problem(f"has no subjects{when}", "Check the export.", self.plan.tables["subjects"].file)]
            )
        data = AnalysisData(self.plan, tables, dummy_arms)
        data.derive_all()
        data.tables = replace(tables, warnings=(*tables.warnings, *_never_seen(data)))
        return data

    def lock_status(self, reason: str | None) -> LockStatus | None:
        """Raises InputError if the plan or data differ from their lock and no reason is given."""
        if not self.lock_path.exists():
            return None
        lock = read_lock(self.lock_path)
        changes = compare(lock, self.file.source.sha256, self.tables.files).sentences()
        reason = (reason or "").strip()
        if changes and not reason:
            remedy = 'Restore it, or give --reason "…", which the report prints.'
            raise InputError(Problem(change, remedy, self.lock_path.name) for change in changes)
        return LockStatus(
            lock.locked_on.isoformat(), changes, reason if changes else None, list(map(str, lock.amendments))
        )

    def provenance(
        self, data: AnalysisData, lock: LockStatus | None, warnings: Iterable[str] = ()
    ) -> Provenance:
        return Provenance(
            plan_file=self.file.source.path.name,
            plan_sha256=self.file.source.sha256,
            inputs=self.tables.files,
            decisions=data.tables.decisions,
            warnings=[*map(str, self.file.warnings), *data.tables.warnings, *warnings],
            lock=lock,
            cutoff="" if data.cutoff is None else data.cutoff.date().isoformat(),
            dummy_arms=data.dummy_arms is not None,
            latest_date=_latest_date(data),
        )


def _latest_date(data: AnalysisData) -> str:
    """How far uncut data reach. Dates of randomisation alone say nothing of the follow-up."""
    plan = data.plan
    dated = any(table.date for name, table in plan.tables.items() if name != SUBJECTS)
    if data.cutoff is not None or not (dated or plan.follow_up.last_seen or plan.events):
        return ""
    events = (data.event(name)["date"].max() for name in plan.events)
    latest = pd.Series([end_of_data(data), *events], dtype="datetime64[ns]").max()
    return "" if pd.isna(latest) else latest.date().isoformat()


def _never_seen(data: AnalysisData) -> Iterator[str]:
    """What the plan declares and the data lack. It may be true, but is more often a mistake."""
    present = set(data.variable(ARM))
    yield from (f"No subject is in the arm {arm!r}." for arm in data.plan.arms.names if arm not in present)
    for name in data.plan.endpoints_of(TimeToEvent):
        if not (data.outcome(name)["status"] == EVENT).any():
            yield f"endpoints.{name} has no events."


def open_study(plan: FilePath | PlanFile, data: Data = None) -> Study:
    """Reads and validates. Data files are looked for beside the plan unless `data` says otherwise."""
    file = plan if isinstance(plan, PlanFile) else load_plan(Path(plan))
    if isinstance(data, pd.DataFrame):
        raise TypeError(
            'data is one DataFrame: give a dict of them by table name, such as {"subjects": frame}'
        )
    source = data if isinstance(data, Mapping) else file.source.path.parent if data is None else Path(data)
    return Study(file, read_tables(file.plan, source))


def manifest_facts(plan: Plan, provenance: Provenance) -> dict[str, Any]:
    lock = provenance.lock
    return {
        "title": plan.title,
        "plan": {"file": provenance.plan_file, "sha256": provenance.plan_sha256},
        "inputs": dict(provenance.inputs),
        "seed": plan.seed,
        "cutoff": provenance.cutoff or None,
        "synthetic": plan.synthetic,
        "dummy_arms": provenance.dummy_arms,
        "lock": lock and asdict(lock),
        "decisions": list(provenance.decisions),
        "warnings": list(provenance.warnings),
    }
