import shutil

import sap
from sap.report.document import Figure, Number, Table, inlines, walk
from tests.studies import COLON, command, report_text


def exhibits(output):
    blocks = walk([*output._document.summary, *output._document.sections])
    return {block.name: block for block in blocks if isinstance(block, Table | Figure)}


def test_shells_have_every_table_and_figure_of_the_report_and_no_number(tmp_path):
    shutil.copy(COLON / "plan.yaml", tmp_path)  # without its data
    shells = sap.shells(tmp_path / "plan.yaml")
    assert list(exhibits(shells)) == list(exhibits(sap.run(COLON / "plan.yaml")))
    tables = [block for block in exhibits(shells).values() if isinstance(block, Table)]
    numbers = [
        part
        for table in tables
        for row in table.rows
        for part in inlines(row.cells)
        if isinstance(part, Number)
    ]
    assert {number.text for number in numbers if "x" not in number.text} == {"1.25", "1.15"}  # the margins
    assert "[was / was not shown to be] non-inferior" in report_text(shells)

    assert command("shells", tmp_path / "plan.yaml", "--out", tmp_path / "out").exit_code == 0
    assert "Shells: no data" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
