import pytest

import sap
from tests.studies import COLON, problems_of, report_text

HR = 'cox.hr endpoint=recurrence arm="Lev+5FU"'


@pytest.fixture
def run(tmp_path):
    def run(text):
        (tmp_path / "prose.md").write_text(text, encoding="utf-8")
        return sap.run(COLON / "plan.yaml", prose=tmp_path / "prose.md")

    return run


def test_prose_is_filled_from_results_and_set_where_its_headings_say(run):
    output = run(
        "The ratio was **only** {{ " + HR + " }},\nor {{ " + HR + " decimals=4 }}.\n\n"
        "# recurrence\n## Subgroups\nSee {{ ref baseline }}. <b>{% raw %}</b>\n\n"
        "# Discussion\n"
        "- {{ kaplan_meier.survival endpoint=recurrence arm=Obs time=5 scale=100 }}% were\n  free\n"
        "- p was {{ log_rank.p endpoint=recurrence arm=Lev+5FU }} in {{ population.n arm='' }}\n"
    )
    text = report_text(output)
    assert text.index("The ratio was only 0.60, or 0.5989.") < text.index("Patients\n")  # R: 0.5989335514
    assert "Subgroups\nSee . <b>{% raw %}</b>\n" in text
    assert "Discussion\n45.0% were free\np was <0.001 in 929\nMethods" in text


def test_every_placeholder_that_names_no_one_result_is_an_error_at_its_line(run):
    mistakes = {
        "{{ cox.hazard }}": "no statistic 'hazard'",
        "{{ cox.hr endpoint=recurence }}": "Did you mean 'recurrence'?",
        "{{ cox.hr endpoint=recurrence }}": "Add arm= one of 'Lev+5FU', 'Lev'",
        "{{ cox.hr digits=2 }}": "no option 'digits'",
        "{{ 7 * 7 }}": "is not a placeholder",
        "{{ }}": "is not a placeholder",
        "{{ cox.hr": "no partner",
        "{{ ref basline }}": "Did you mean 'baseline'?",
    }
    problems = problems_of(run, "\n".join(mistakes))
    for line, (problem, words) in enumerate(zip(problems, mistakes.values(), strict=True), 1):
        assert (problem.file, problem.line) == ("prose.md", line)
        assert words in str(problem)
