"""The final analysis."""

from pathlib import Path

import numpy as np
import pandas as pd

from data_schema import InputError
from sap import steps
from sap.analyses.recorder import Recorder
from sap.derive.datasets import datasets
from sap.output.manifest import PLAN_COPY, derived_name
from sap.plan.time_to_event import TimeToEvent
from sap.progress import Progress, silent
from sap.report.assemble import assemble
from sap.report.context import Context
from sap.report.view import View
from sap.tasks.output import Output
from sap.tasks.prose import Prose
from sap.tasks.study import Data, FilePath, Study, manifest_facts, open_study


def run(
    plan: FilePath,
    data: Data = None,
    *,
    reason: str | None = None,
    dummy_arms: bool = False,
    prose: FilePath | None = None,
    progress: Progress = silent,
) -> Output:
    """Executes the plan on a folder of data files, or on DataFrames by table name.

    `reason` lets a run go ahead although the plan or data differ from their lock. `dummy_arms` analyses
    a seeded false allocation. `prose` is a file of text to set into the report.
    Raises InputError with every fault of the plan or the data.
    """
    progress("Reading the data", 0, 1)
    own_text = Prose.read(Path(prose)) if prose else None
    study = open_study(plan, data)
    lock = study.lock_status(reason)
    analysis_data = study.final_data(_false_allocation(study) if dummy_arms else None)
    out = Recorder(progress)
    steps.analyse(analysis_data, out)
    results = out.results()
    provenance = study.provenance(analysis_data, lock, out.warnings)
    context = Context(study.plan, View(results))
    document = assemble(context, steps.parts(context), provenance, "Final analysis")
    tables = {"results": results.frame()}
    tables |= {derived_name(name): frame for name, frame in datasets(analysis_data).items()}
    copies = {PLAN_COPY: study.file.source.raw}
    if own_text:
        document, copies["prose.md"] = own_text.into(document, results), own_text.raw
    return Output(
        tables, tuple(provenance.warnings), document, "run", manifest_facts(study.plan, provenance), copies
    )


def _false_allocation(study: Study) -> pd.Series:
    """Equal arms, drawn without a look at the true ones."""
    plan = study.plan
    for name, endpoint in plan.endpoints.items():
        splits = (*endpoint.strata, *endpoint.subgroups) if isinstance(endpoint, TimeToEvent) else ()
        for variable in (*endpoint.adjust, *splits):
            if (variable, None) in plan.scope.revealing:
                problem = f"endpoints.{name} is analysed by {variable}, which would reveal the true arms"
                raise InputError(
                    [study.file.source.problem(("endpoints", name), problem, "Leave it out of a dummy run.")]
                )
    subjects = pd.Index(study.tables.rows["subjects"].subject, name="subject")
    codes = np.random.default_rng([plan.seed, *b"dummy arms"]).permutation(len(subjects)) % len(
        plan.arms.names
    )
    return pd.Series(pd.Categorical.from_codes(codes, plan.arms.names), index=subjects)
