import pytest

import sap
from sap.report.writers.layout import lay_out
from tests.studies import SUBJECTS_ONLY, TWO_ARMS, report_text, write_study

SUBJECTS = """
    id,arm,entered,seen,died,days,status
    1,A,2020-01-01,2021-03-01,2021-05-01,10,1
    2,B,2020-02-01,2021-04-01,,20,0
"""
ENTERED = TWO_ARMS + "tables: {subjects: {file: subjects.csv, id: id, date: entered}}\n"
SEEN = "variables: {seen: {type: date}, died: {type: date, required: false}}\nfollow_up: {last_seen: seen}\n"


@pytest.mark.parametrize(
    ("more", "header"),
    [
        ("", ""),
        (SEEN, "No cut-off; latest record 2021-04-01"),
        (SEEN + "events: {death: {date: died}}", "No cut-off; latest record 2021-05-01"),
        (SEEN + "cutoff: 2020-12-31", "Data cut-off 2020-12-31"),
    ],
)
def test_the_header_tells_a_cut_off_from_the_end_of_the_data(tmp_path, more, header):
    output = sap.run(write_study(tmp_path, ENTERED, more, subjects=SUBJECTS))
    assert lay_out(output._document).cutoff == header


def test_a_decision_about_a_whole_file_has_no_count(tmp_path):
    text = report_text(sap.run(write_study(tmp_path, SUBJECTS_ONLY, subjects="id;arm\n1;A\n;\n2;B\n")))
    assert "split cells at ';'\n" in text
    assert "skipped empty rows | 1" in text
