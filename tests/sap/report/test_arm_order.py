import sap
from sap.report.document import Table, walk
from sap.report.view import flat
from tests.sap.interim.trial import ARMS, CORE, study, tables
from tests.studies import report_text

PLAN = (
    CORE.replace("margin: 1.63}", "margin: 1.63, subgroups: site}")
    + "  other: {role: sensitivity, of: relapse, dates: {event: relapse}, landmarks: [1]}\n"
    + "  harm: {type: binary, outcome: severe}\n"
)


def test_control_comes_first_in_every_table(tmp_path):
    output = sap.run(study(tmp_path, tables(early=(9, 5)), "", "", PLAN))
    document, names = output._document, set()
    for table in walk([*document.summary, *document.sections]):
        for line in table.header if isinstance(table, Table) else ():
            titles = [flat(getattr(cell, "text", cell)).split("\n")[0] for cell in line]
            if arms := [title for title in titles if title in ARMS]:
                assert arms == [*ARMS] * (len(arms) // 2), table.name
                names.add(table.name)
    assert names >= {"summary-time-to-event", "summary-outcomes", "sensitivity-relapse"}
    text = report_text(output)
    # The summary, the sensitivity analysis and the subgroups.
    for label in ("Intention to treat", "other", "All patients"):
        assert f"{label} | 9 / 200 | 5 / 200" in text
    assert "Risk at 1 year, %" in text
