"""Runs one descriptive step as the final, open and closed reports do, or as a shell."""

from datetime import date

from sap import steps
from sap.analyses.recorder import Recorder
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData
from sap.report.assemble import assemble
from sap.report.context import Context
from sap.report.document import Figure, walk
from sap.report.style import house_style
from sap.report.view import View
from sap.tasks.output import Output
from sap.tasks.study import open_study


def run_step(step, plan, *, blind=False, cutoff=None, shell=False):
    study, out = open_study(plan), Recorder()
    tables = cut_off(study.plan, study.tables, date.fromisoformat(cutoff)) if cutoff else study.tables
    data = AnalysisData(study.plan, tables.blinded(study.plan) if blind else tables)
    steps.analyse(data, out, [] if shell else [step])
    context = Context(study.plan, View(None if shell else out.results()))
    document = assemble(context, steps.parts(context, [step]), study.provenance(data, None), "")
    return Output({"results": out.results().frame()}, tuple(out.warnings), document, "run", {}, {})


def drawn_text(output):
    """The free-standing words of each figure, by its name."""
    figures = [block for block in walk(output._document.sections) if isinstance(block, Figure)]
    with house_style():
        return {
            figure.name: " ".join(" ".join(text.get_text() for text in figure.draw().texts).split())
            for figure in figures
        }
