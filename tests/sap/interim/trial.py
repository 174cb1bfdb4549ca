"""A small synthetic trial with looks, whose tables a test can alter before it writes them."""

import numpy as np
import pandas as pd

from tests.studies import write_study

START = pd.Timestamp("2020-01-01")
CUTOFF = pd.Timestamp("2021-12-31")  # two years of 365.25 days, to the nearest day, are a day later
ARMS = ("Usual care", "Zolpiva")

CORE = """
format: 1
title: Zolpiva against usual care
seed: 1
time_unit: years
arms: {column: arm, control: Usual care, experimental: Zolpiva}
tables:
  subjects: {file: subjects.csv, id: id, date: entered}
  relapses: {file: relapses.csv, id: id, date: day}
  visits: {file: visits.csv, id: id, date: day, schedule: clinic}
  harms:
    file: harms.csv
    id: id
    date: day
    columns: {term: {type: text}, grade: {type: integer, min: 1, max: 4}}
visits:
  clinic: {month_3: {from: entered, months: 3, window: [-30, 30]}}
variables:
  age: {type: number}
  site: {type: category, levels: [North, South]}
  doses: {label: Doses given, type: integer, reveals_arm: true}
  died: {type: date, required: false}
  seen: {type: date}
  cause: {label: Cause of death, type: category, levels: [Cancer, Other], required: false, known_on: died}
  breach: {type: date, required: false}
  deviated: {formula: present(breach)}
  severe: {of: harms, take: any, where: grade >= 3}
events:
  relapse: {table: relapses}
  death: {date: died}
follow_up: {last_seen: seen}
baseline: [age, site, doses]
conduct:
  adherence: doses
  assessments: visits
  expected_until: death
  deviations: deviated
  tables: {causes: {variables: cause}}
adverse_events:
  all: {table: harms, term: term, grade: grade}
endpoints:
  relapse: {label: Relapse, dates: {event: relapse, competing: death}, margin: 1.63}
"""
# The bounds of the gsDesign case "hyport-bounds-at-12-and-143-events".
DESIGN = """
design:
  endpoint: relapse
  patients: 400
  events: 140
  longest_duration: 15
  arguments:
    {control_event_risk: 0.3, risk_time: 5, hazard_ratio: 1, null_hazard_ratio: 1.63, accrual_durations: [4],
     study_duration: 8, alpha: 0.025, power: 0.8, information_fractions: [0.11, 1],
     efficacy_spending: hwang_shih_decani, efficacy_parameter: -4,
     futility_spending: hwang_shih_decani, futility_parameter: -2, binding_futility: true}
"""


def looks(held="false", trigger="{date: 2021-12-31}"):
    return f"""
monitoring:
  site: site
  site_targets: {{North: 300, South: 100}}
  looks:
    1:
      trigger: {{patients: 100}}
      shows: [accrual, baseline, conduct, safety]
      thresholds: {{severe: {{outcome: severe, patients: 100, limit: 0.1, target: 0.05}}}}
      held: true
    2: {{trigger: {trigger}, held: {held}}}
"""


def after(days):
    return START + pd.to_timedelta(np.asarray(days), unit="D")


def tables(early=(8, 8), late=(0, 0)):
    """A patient every 3 days in alternate arms, with so many relapses by arm by CUTOFF and after it."""
    rng, number = np.random.default_rng(0), np.arange(400)
    subjects = pd.DataFrame(
        {
            "id": number,
            "arm": np.array(ARMS)[number % 2],
            "entered": after(3 * number),
            "age": rng.integers(40, 80, 400),
            "site": np.where(number % 4 == 3, "South", "North"),
            "doses": np.where(number % 2, 5, 15),
            "died": after(3 * number + 200).where(number % 50 == 47),
            "cause": np.where(number % 50 == 47, "Cancer", None),
            "breach": after(3 * number + 20).where(number % 9 == 0),
        }
    )
    subjects["seen"] = subjects["died"].fillna(pd.Timestamp("2028-01-01"))
    alive = [number[(number % 2 == arm) & (number % 50 != 47)] for arm in (0, 1)]
    first = np.concatenate([each[:count] for each, count in zip(alive, early, strict=True)])
    later = np.concatenate([each[50 : 50 + count] for each, count in zip(alive, late, strict=True)])
    days = np.concatenate([3 * first + 30 + 37 * first % 300, 3 * later + 800 + 37 * later % 300])
    harmed, attended = number[number % 5 < 2], number[number % 7 > 0]
    return {
        "subjects": subjects,
        "relapses": pd.DataFrame({"id": np.concatenate([first, later]), "day": after(days)}),
        "visits": pd.DataFrame({"id": attended, "day": after(3 * attended + 91)}),
        "harms": pd.DataFrame(
            {
                "id": harmed,
                "day": after(3 * harmed + 1),
                "term": np.where(harmed % 3, "Rash", "Allergy to Zolpiva"),
                "grade": np.where(harmed % 25 == 0, 3, 1),
            }
        ),
    }


def study(folder, data=None, monitoring=None, design=DESIGN, core=CORE):
    return write_study(
        folder, core, design, looks() if monitoring is None else monitoring, **data or tables()
    )


def files_under(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
