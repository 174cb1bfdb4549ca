"""A small study with a binary and a continuous outcome, and one with visits."""

import sap
from tests.studies import SUBJECTS_ONLY, TWO_ARMS, write_study

SUBJECTS = """\
id,arm,cured,before,after,site,died,treated
1,A,Yes,52,55,N,No,Yes
2,A,No,47,44,S,No,Yes
3,A,Yes,60,66,N,No,Yes
4,A,No,41,45,N,No,Yes
5,A,Yes,55,54,S,No,Yes
6,A,No,49,50,S,No,No
7,A,No,63,61,N,No,Yes
8,A,Yes,,58,S,No,Yes
9,A,,50,,N,No,Yes
10,A,,44,,S,Yes,Yes
11,B,Yes,51,60,N,No,Yes
12,B,Yes,46,50,S,No,Yes
13,B,No,58,61,N,No,Yes
14,B,Yes,43,52,S,No,Yes
15,B,Yes,57,67,N,No,No
16,B,Yes,62,64,S,No,Yes
17,B,No,48,49,S,No,Yes
18,B,Yes,54,63,N,No,Yes
19,B,,45,,N,No,Yes
20,B,,59,,S,No,Yes
"""
VARIABLES = """
variables:
  cured: {type: category, levels: [No, Yes], required: false}
  before: {type: number, required: false}
  after: {type: number, required: false}
  site: {type: category, levels: [N, S]}
  died: {type: category, levels: [No, Yes]}
  treated: {type: category, levels: [No, Yes]}
populations:
  treated: {label: Treated, where: treated == "Yes"}
"""
CURE = 'type: binary, outcome: cured == "Yes"'
SCORE = "type: continuous, outcome: after"


def plan_of(folder, more="", subjects=SUBJECTS, top=SUBJECTS_ONLY, **endpoints):
    entries = "".join(f"  {name}: {{{keys}}}\n" for name, keys in endpoints.items())
    return write_study(folder, top, VARIABLES, f"endpoints:\n{entries}", more, subjects=subjects)


def run(folder, more="", **options):
    return sap.run(plan_of(folder, more, **options))


# The windows close 10, 40 and 70 days after randomisation.
VISITS = """
cutoff: 2020-06-01
tables:
  subjects: {file: subjects.csv, id: id, date: day}
  forms:
    {file: forms.csv, id: id, date: made, schedule: plan, columns: {pain: {type: number, required: false}}}
visits:
  plan:
    start: {from: day, window: [0, 10]}
    middle: {from: day, days: 30, window: [-10, 10]}
    end: {from: day, days: 60, window: [-10, 10]}
variables:
  day: {type: date}
  died_on: {type: date, required: false}
  pain_start: {of: forms, visit: start, value: pain}
  pain_middle: {of: forms, visit: middle, value: pain}
  relief: {formula: pain_start - pain_middle}
endpoints:
  relief: {type: continuous, outcome: relief, better: higher, range: [-100, 100]}
"""
VISITORS = """\
id,arm,day,died_on
complete,A,2020-01-01,
gap,A,2020-01-01,
died_in_window,A,2020-01-01,2020-02-10
died_after_window,A,2020-01-01,2020-02-11
recent,B,2020-05-01,
never,B,2020-01-01,
dropout,B,2020-01-01,
"""
FORMS = """\
id,made,pain
complete,2020-01-01,10
complete,2020-01-24,99
complete,2020-01-31,5
complete,2020-03-01,4
gap,2020-01-01,20
gap,2020-03-01,8
died_in_window,2020-01-01,60
died_after_window,2020-01-01,
recent,2020-05-01,30
dropout,2020-01-01,40
dropout,2020-01-31,38
"""


def plan_with_visits(folder, more):
    return write_study(folder, TWO_ARMS, VISITS, more, subjects=VISITORS, forms=FORMS)
