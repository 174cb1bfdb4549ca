"""Reading and validating a million synthetic adverse-event rows, against pandas and pandera.

Each case runs in a process of its own, so that its peak memory can be measured. Times are CPU seconds
and include the imports.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS, SUBJECTS = 1_000_000, 20_000
GRADES = ("1", "2", "3", "4", "5")
CASES = {
    "peer": "pandas `read_csv` and pandera, clean file",
    "clean": "Clean file",
    "untidy": "Semicolons, DD/MM/YYYY, decimal commas, line breaks in cells",
    "faulty": "Five faults in every row",
}


def write_files(folder: Path) -> None:
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(1)
    ids = np.array([f"P{number:06d}" for number in range(SUBJECTS)])
    pd.DataFrame({"id": ids, "randomised": "2020-01-01"}).to_csv(folder / "subjects.csv", index=False)
    days = pd.date_range("2020-01-01", periods=2100)
    start = random.integers(0, 2000, ROWS)
    end = start + random.integers(0, 100, ROWS)
    iso, local = (days.strftime(style).to_numpy() for style in ("%Y-%m-%d", "%d/%m/%Y"))
    events = pd.DataFrame(
        {
            "id": random.choice(ids, ROWS),
            "number": np.arange(ROWS),
            "term": random.choice([f"Preferred term {number}" for number in range(500)], ROWS),
            "grade": random.choice(GRADES, ROWS),
            "serious": random.choice(["No", "Yes"], ROWS),
            "dose": random.integers(0, 5000, ROWS) / 10,
            "start": iso[start],
            "end": iso[end],
            "comment": random.choice(["", "Resolved, no action taken"], ROWS),
        }
    )
    events.to_csv(folder / "clean.csv", index=False)
    untidy = events.assign(start=local[start], end=local[end], comment=events.comment.str.replace(", ", "\n"))
    untidy.to_csv(folder / "untidy.csv", index=False, sep=";", decimal=",")
    faulty = events.assign(id="X" + events.id, grade="9", serious="", dose=-1 - events.dose, start="soon")
    faulty.to_csv(folder / "faulty.csv", index=False)


def read_with_peer(folder: Path) -> int:
    import pandas as pd
    import pandera.pandas as pa

    subjects = pd.read_csv(folder / "subjects.csv")
    events = pd.read_csv(folder / "clean.csv", dtype={"grade": str}, parse_dates=["start", "end"])
    columns = {
        "id": pa.Column(str, pa.Check.isin(subjects.id.tolist())),
        "term": pa.Column(str),
        "grade": pa.Column(str, pa.Check.isin(GRADES)),
        "serious": pa.Column(str, pa.Check.isin(["No", "Yes"])),
        "dose": pa.Column(float, pa.Check.ge(0)),
    }
    in_order = pa.Check(lambda table: table.end >= table.start)
    pa.DataFrameSchema(columns, checks=in_order, unique=["id", "number"]).validate(events, lazy=True)
    return 0


def count_faults(folder: Path, case: str) -> int:
    from data_schema import Column, DataError, Source, Table, load_tables

    columns = (
        Column("number", "integer"),
        Column("term", "text"),
        Column("grade", "category", levels=GRADES),
        Column("serious", "category", levels=("No", "Yes")),
        Column("dose", "number", minimum=0),
        Column("start", "date", not_before=("randomised",)),
        Column("end", "date", not_before=("start",)),
    )
    tables = [
        Table("subjects", Source(file="subjects.csv", id="id"), (Column("randomised", "date"),), ()),
        Table("events", Source(file=f"{case}.csv", id="id"), columns, ("number",), "subjects"),
    ]
    try:
        load_tables(tables, folder)
    except DataError as error:
        return error.count
    return 0


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run_alone(case: str, folder: str) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.reading", case, folder]
    return [float(word) for word in subprocess.check_output(command, encoding="utf-8").split()]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run_alone("write", folder)
        results = {case: run_alone(case, folder) for case in CASES}
    print(f"| {ROWS:,} rows | CPU s | Ratio to peer | Peak MB | Faults |\n|---|--:|--:|--:|--:|")
    for case, (seconds, megabytes, faults) in results.items():
        ratio = seconds / results["peer"][0]
        print(f"| {CASES[case]} | {seconds:.1f} | {ratio:.2f} | {megabytes:.0f} | {faults:,.0f} |")


def measure(case: str, folder: Path) -> None:
    if case == "write":
        write_files(folder)
        return
    faults = read_with_peer(folder) if case == "peer" else count_faults(folder, case)
    print(time.process_time(), peak_megabytes(), faults)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
