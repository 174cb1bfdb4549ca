"""Endpoints of patients worked out one by one. All are randomised on 1 January 2020."""

import pytest

from tests.studies import TWO_ARMS, analysis_data, problems_of, write_study

PLAN = """
tables:
  subjects: {file: subjects.csv, id: id, date: start}
  events:
    file: events.csv
    id: id
    date: day
    columns: {kind: {type: category, levels: [local, distant], required: false}}
variables:
  seen: {type: date, required: false}
  died: {type: date, required: false}
  withdrew: {type: date, required: false}
events:
  distant: {table: events, where: kind == 'distant'}
  local: {table: events, where: kind == 'local'}
  death: {date: died}
  withdrawal: {date: withdrew}
follow_up: {last_seen: seen, censor: withdrawal}
endpoints:
  local: {dates: {event: local, competing: death}}
  any: {dates: {event: [local, distant, death]}}
  distant_alone: {dates: {event: distant, competing: [local, death], same_day: local}}
  local_first: {dates: {event: local, censor: distant}}
"""


def study(folder, seen="", died="", withdrew="", events=(), more=""):
    def day(number):
        return "" if number == "" else f"2020-01-{number + 1:02d}" if number >= 0 else "2019-12-31"

    subjects = f"id,arm,start,seen,died,withdrew\np,A,2020-01-01,{day(seen)},{day(died)},{day(withdrew)}\n"
    rows = "".join(f"p,{day(number)},{kind}\n" for kind, number in events)
    return write_study(folder, TWO_ARMS, PLAN, more, subjects=subjects, events="id,day,kind\n" + rows)


def outcomes(plan):
    data = analysis_data(plan)
    return [tuple(data.outcome(name).loc["p", ["time", "status", "cause"]]) for name in data.plan.endpoints]


SEEN = (20, 0, "last seen")
PATIENTS = {
    "nothing happens": ({"seen": 20}, [SEEN] * 4),
    "local, then death": (
        {"seen": 20, "died": 20, "events": [("local", 9), ("local", 5)]},
        [(5, 1, "local"), (5, 1, "local"), (5, 2, "local"), (5, 1, "local")],
    ),
    "death alone": ({"seen": 20, "died": 20}, [(20, 2, "death"), (20, 1, "death"), (20, 2, "death"), SEEN]),
    "local after distant": (
        {"seen": 20, "events": [("distant", 3), ("local", 8)]},
        [(8, 1, "local"), (3, 1, "distant"), (3, 1, "distant"), (3, 0, "distant")],
    ),
    "all on one day": (
        {"seen": 7, "died": 7, "withdrew": 7, "events": [("local", 7), ("distant", 7)]},
        [(7, 1, "local"), (7, 1, "distant"), (7, 2, "local"), (7, 1, "local")],
    ),
    "event after withdrawal": (
        {"seen": 20, "withdrew": 4, "events": [("local", 9)]},
        [(4, 0, "withdrawal")] * 4,
    ),
    "withdrawal after the last contact": ({"seen": 20, "withdrew": 25}, [SEEN] * 4),
    "death after the last contact": (
        {"seen": 20, "died": 25},
        [(25, 2, "death"), (25, 1, "death"), (25, 2, "death"), SEEN],
    ),
    "event on the day of randomisation": (
        {"seen": 20, "events": [("local", 0)]},
        [(0, 1, "local"), (0, 1, "local"), (0, 2, "local"), (0, 1, "local")],
    ),
    "events after the cut-off": (
        {"seen": 20, "died": 20, "events": [("local", 11)], "more": "cutoff: 2020-01-11"},
        [(10, 0, "cut-off")] * 4,
    ),
    "event on the day of the cut-off": (
        {"seen": 20, "events": [("distant", 10)], "more": "cutoff: 2020-01-11"},
        [(10, 0, "cut-off"), (10, 1, "distant"), (10, 1, "distant"), (10, 0, "distant")],
    ),
}


@pytest.mark.parametrize(("patient", "expected"), PATIENTS.values(), ids=PATIENTS)
def test_each_patient_gets_the_time_and_status_worked_out(tmp_path, patient, expected):
    assert outcomes(study(tmp_path, **patient)) == expected


def test_the_source_of_each_event_and_censoring_is_recorded(tmp_path):
    data = analysis_data(study(tmp_path, seen=20, events=[("local", 9), ("local", 5)]))
    assert data.outcome("local").loc["p", "source"] == "events.csv, row 3"
    assert analysis_data(study(tmp_path, seen=20)).outcome("local").loc["p", "source"] == "seen"


@pytest.mark.parametrize(
    ("patient", "words"),
    [
        ({"seen": 20, "events": [("local", -1)]}, "events.local is before start"),
        ({"seen": -1}, "seen is before start"),
        ({}, "start or seen is missing"),
        ({"seen": 20, "events": [("", 3)]}, "leaves it open whether this is events."),
    ],
)
def test_an_outcome_that_cannot_be_derived_names_the_subject(tmp_path, patient, words):
    problems = problems_of(analysis_data, study(tmp_path, **patient))
    assert all(
        words in problem.problem and problem.subject == "p" and problem.row == 2 for problem in problems
    )


@pytest.mark.parametrize(("add_day", "limit"), [("false", 60), ("true", 61)])
def test_a_cut_off_censors_times_given_as_a_column(tmp_path, add_day, limit):
    plan = f"""
    cutoff: 2020-03-01
    follow_up: {{add_day: {add_day}}}
    tables: {{subjects: {{file: subjects.csv, id: id, date: start}}}}
    endpoints:
      death: {{time: {{column: t, unit: months}}, status: {{column: s, event: 1, censored: 0}}}}
    """
    subjects = "id,arm,start,t,s\n1,A,2020-01-01,1,1\n2,B,2020-01-01,3,1\n3,B,2020-03-02,1,1\n"
    outcome = analysis_data(write_study(tmp_path, TWO_ARMS, plan, subjects=subjects)).outcome("death")
    assert outcome[["time", "status"]].to_numpy().tolist() == [[365.25 / 12, 1], [limit, 0]]
