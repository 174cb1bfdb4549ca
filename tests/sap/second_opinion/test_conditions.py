import pytest

import sap
from tests.sap.second_opinion.runs import not_agreeing, run_into
from tests.studies import SUBJECTS_ONLY, write_study

CONDITIONS = (
    "x - 0.1 >= 0.2",
    "x * (x + 1) / 2 > 1 - -x",
    "not (x > 1 or grade == 2) and present(day)",
    "grade not in [1, 3]",
    "missing(x) or missing(grade)",
    "holds(high) == (x > 0.2)",
    "(1 if high else x) < 1",
    "first_of(x, 7) == 7",
    "first_of(grade, '3') == 3",
    "min(x, 1) + max(x, 1) + abs(-x) > 2",
    "floor(x * 10) == 3 or log(x) > sqrt(x) - 1",
    "day + 1 > date('2020-03-01')",
    "0.2 < x <= 2",
    "word == 'a \"b\"' and arm != 'B'",
    "(not high) == missing(day)",
)


@pytest.mark.needs_r
def test_r_reads_every_kind_of_condition_as_the_run_does(tmp_path):
    tables = (
        f"    t{i}:\n      variables: x\n      where: |-\n        {text}" for i, text in enumerate(CONDITIONS)
    )
    plan = write_study(
        tmp_path,
        SUBJECTS_ONLY,
        """
        variables:
          x: {type: number, required: false}
          grade: {type: category, levels: [1, 2, 3], required: false}
          day: {type: date, required: false}
          word: {type: text, required: false}
          high: {formula: x > 1}
        """,
        "\n".join(["conduct:\n  tables:", *tables]),
        subjects='''
            id,arm,x,grade,day,word
            1,A,0.3,1,2020-02-29,"a ""b"""
            2,A,2,2,2020-03-01,c
            3,B,,3,,"a ""b"""
            4,B,0.1,,2020-03-02,
            5,A,5,3,,c
            ''',
    )
    verification = sap.verify(plan, run_into(plan, tmp_path / "out"))
    assert not_agreeing(verification).empty
    assert verification.results.query("statistic == 'undecided'")["value"].sum() > 0
    assert verification.results["endpoint"].nunique() == len(CONDITIONS) + 1
