"""The report's tables and figures before there are data."""

from pathlib import Path

from sap import steps
from sap.plan.load import load_plan
from sap.report.assemble import assemble
from sap.report.context import Context, Part
from sap.report.document import Paragraph
from sap.report.provenance import Provenance
from sap.report.view import View
from sap.results import Results
from sap.tasks.output import Output
from sap.tasks.study import FilePath, manifest_facts

_NOTICE = (
    "These are the shells of the planned report. No data were read: each x stands for a digit. Rows that "
    "depend on the data, such as the terms of adverse events, are shown by example."
)


def shells(plan: FilePath) -> Output:
    """Every table and figure of the final report, empty. No data are read."""
    file = load_plan(Path(plan))
    warnings = tuple(map(str, file.warnings))
    cutoff = file.plan.cutoff.isoformat() if file.plan.cutoff else ""
    provenance = Provenance(file.source.path.name, file.source.sha256, warnings=warnings, cutoff=cutoff)
    context = Context(file.plan, View(None))
    parts = [Part("answer", Paragraph(_NOTICE, "note")), *steps.parts(context)]
    document = assemble(context, parts, provenance, "Table and figure shells", ["Shells: no data"])
    return Output(
        {"results": Results().frame()}, warnings, document, "shells", manifest_facts(file.plan, provenance)
    )
