"""A look: the open report for the trial's team, and the closed one for its monitoring committee."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd
from threadpoolctl import threadpool_limits

from data_schema import InputError, Problem
from data_schema.problems import suggestion
from sap.analyses.interim import calendar, coding
from sap.analyses.interim.redaction import faults_redacted
from sap.analyses.interim.sides import Side, closed_side, hidden_outcomes, look_named, open_side
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData
from sap.derive.datasets import datasets
from sap.derive.time_to_event import EVENT
from sap.output.csv_file import csv_bytes
from sap.output.folder import check_destination, write_folder
from sap.output.manifest import derived_name, with_manifest
from sap.plan.load import PlanFile, load_plan
from sap.plan.yaml_file import KeyPath
from sap.progress import Progress, silent
from sap.report.interim.edition import Edition
from sap.report.interim.layout import document
from sap.report.provenance import Provenance
from sap.tasks.output import Output
from sap.tasks.study import Data, FilePath, Study, manifest_facts, open_study

KEY = "key.csv"
_LATEST = date(2200, 1, 1)  # pandas holds no dates much later


@dataclass(frozen=True, eq=False, repr=False)
class Interim:
    """Both sides of a look. Shown in a terminal or a notebook, it gives the open side alone."""

    look: str
    cutoff: date
    open: Output
    closed: Output
    key: pd.DataFrame | None
    """Which arm each code stands for; None unless the closed side is coded."""
    _facts: Mapping[str, Any] = field(default_factory=dict)

    def write(
        self,
        out: FilePath,
        formats: Sequence[str] = ("html",),
        *,
        templates: FilePath | None = None,
        reference_docx: FilePath | None = None,
        progress: Progress = silent,
    ) -> None:
        """Makes `out` hold open/, closed/, any key and a manifest over them all, or leaves it as it was."""
        check_destination(Path(out))
        files = {} if self.key is None else {KEY: csv_bytes(self.key)}
        for done, (folder, side) in enumerate({"open": self.open, "closed": self.closed}.items()):
            progress(f"Writing the {folder} report", done, 2)  # the number of figures could tell something
            written = side._files(formats, templates, reference_docx, silent)
            files |= {f"{folder}/{name}": content for name, content in written.items()}
        write_folder(Path(out), with_manifest(files, "interim", self._facts))

    def __repr__(self) -> str:
        return f"<Look {self.look} at the cut-off of {self.cutoff}: .open and .closed>"

    def _repr_html_(self) -> str:
        return self.open._repr_html_()


def interim(
    plan: FilePath,
    look: int | str,
    cutoff: date | str | None = None,
    data: Data = None,
    *,
    coded: bool | None = None,
    reason: str | None = None,
    progress: Progress = silent,
) -> Interim:
    """Analyses one of the plan's looks, at `cutoff` or else at the date that the plan sets for it.

    `coded` overrides `monitoring.coded`. `reason` lets it go ahead although the plan or data differ from
    their lock. Raises InputError with every fault; none of them tells an arm.
    """
    file, name = load_plan(Path(plan)), str(look)
    monitoring = file.plan.monitoring
    if monitoring is None:
        _refuse(file, (), "the plan has no looks", "Add them under `monitoring`.")
    if name not in monitoring.looks:
        _refuse(
            file, ("monitoring", "looks"), f"there is no look {name!r}", suggestion(name, monitoring.looks)
        )
    given, outcomes = _as_date(cutoff), hidden_outcomes(file.plan, name)
    hidden = file.plan.scope.revealing | outcomes
    progress("Reading the data", 0, 1)
    with faults_redacted(file.plan, hidden):
        study = open_study(file, data)
    lock = study.lock_status(reason)
    with faults_redacted(file.plan, hidden), threadpool_limits(1):
        whole = _data_at_cutoff(study, name, given)
        day = calendar.last_day(whole)
        codes = coding.codes_of(whole) if (monitoring.coded if coded is None else coded) else None
        progress("Analysing", 0, 2)
        public = open_side(file.plan, whole.tables, name)
        progress("Analysing", 1, 2)
        private = closed_side(file.plan, whole.tables, name, codes)
    # What the reader decided is left out: it counts rows after the cut-off, and values of hidden columns.
    provenance = replace(study.provenance(whole, lock), decisions=(), warnings=list(map(str, file.warnings)))
    shows_all = "outcomes" in look_named(file.plan, name).shows and not codes
    rows = {derived_name(key): table for key, table in datasets(whole).items()} if shows_all else {}
    return Interim(
        name,
        day,
        _output(public, Edition(file.plan, name, closed=False, coded=False), provenance, {}),
        _output(private, Edition(file.plan, name, closed=True, coded=bool(codes)), provenance, rows),
        coding.key_table(whole, codes) if codes else None,
        {"title": file.plan.title, "look": name, "cutoff": day.isoformat(), "coded": bool(codes)},
    )


def _output(side: Side, edition: Edition, provenance: Provenance, rows: Mapping[str, pd.DataFrame]) -> Output:
    edition = replace(edition, for_outcomes=side.withheld_for_outcomes, for_arms=side.withheld_for_arms)
    if edition.coded:
        mask, lock = partial(coding.masked, arms=edition.whole_plan.arms), provenance.lock
        if lock:
            lock = replace(
                lock, reason=lock.reason and mask(lock.reason), amendments=[*map(mask, lock.amendments)]
            )
        provenance = replace(provenance, lock=lock, warnings=[*map(mask, provenance.warnings)])
    provenance = replace(provenance, warnings=[*provenance.warnings, *side.warnings])
    facts = {**manifest_facts(side.plan, provenance), "look": edition.name, "coded": edition.coded}
    report = document(side.plan, side.results, edition, provenance, side.warnings)
    kind = "interim-closed" if edition.closed else "interim-open"
    return Output({"results": side.results.frame(), **rows}, tuple(provenance.warnings), report, kind, facts)


def _as_date(cutoff: date | str | None) -> date | None:
    if not isinstance(cutoff, str):
        return cutoff.date() if isinstance(cutoff, datetime) else cutoff
    try:
        return date.fromisoformat(cutoff)
    except ValueError:
        raise InputError([Problem(f"the cut-off {cutoff!r} is not a date", "Write it YYYY-MM-DD.")]) from None


def _refuse(file: PlanFile, path: KeyPath, problem: str, remedy: str) -> NoReturn:
    raise InputError([file.source.problem(path, problem, remedy)])


def _data_at_cutoff(study: Study, name: str, given: date | None) -> AnalysisData:
    """Everything, derived once so that all faults show together. Neither side is given this."""
    plan, look = study.plan, look_named(study.plan, name)

    def refuse(problem: str, remedy: str) -> NoReturn:
        _refuse(study.file, ("monitoring", "looks", name), problem, remedy)

    uncut = AnalysisData(plan, study.tables)
    if calendar.randomised_on(uncut).empty:
        refuse("no patient has been randomised", "Check the export.")
    day, first = given or calendar.cutoff_of(uncut, look), calendar.first_day(uncut)
    if day is None:
        why = "is not yet due: the data do not meet its trigger" if look.trigger else "has no trigger"
        refuse(f"look {name} {why}", "To hold it all the same, give a cut-off with --cutoff.")
    if day < first:
        refuse(
            f"the cut-off of {day} is before the first patient, randomised on {first}", "Give a later one."
        )
    if day > _LATEST:
        refuse(f"the cut-off of {day} is too far off", "Check the year.")
    data = AnalysisData(plan, cut_off(plan, study.tables, day))
    data.derive_all()
    design = plan.design
    if design and design.events and design.endpoint:
        status = data.outcome(design.endpoint, plan.endpoints[design.endpoint].populations[0])["status"]
        if (status == EVENT).sum() >= design.events:
            problem = f"by {day} the trial has reached full information, its {design.events} planned events"
            refuse(problem, "That analysis is the final one: use `sap run`, or give an earlier cut-off.")
    if plan.cutoff and day >= plan.cutoff:
        refuse(f"the cut-off of {day} is not before the final one, {plan.cutoff}", "Use `sap run`.")
    return data
