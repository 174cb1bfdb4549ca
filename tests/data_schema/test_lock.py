import json
from datetime import date

import pytest

from data_schema.lock import Changes, Lock, compare, lock_bytes, read_lock
from tests.data_schema.helpers import only_fault

A, B = "a" * 64, "b" * 64
LOCK = Lock(A, {"sujets é.csv": A, "events.csv": B}, date(2024, 5, 1))
FORMAT_1 = {"format": 1, "date": "2024-05-01", "plan": A, "files": LOCK.files}


def test_the_format_is_stable_and_survives_notepad(tmp_path):
    path = tmp_path / "plan.lock"
    path.write_bytes(lock_bytes(LOCK))
    assert json.loads(path.read_bytes()) == FORMAT_1
    path.write_text(path.read_text(encoding="utf-8"), encoding="utf-16", newline="\r\n")
    assert read_lock(path) == LOCK


def test_comparison_names_what_differs():
    assert not compare(LOCK, A, LOCK.files)
    changes = compare(LOCK, B, {"events.csv": A, "new.csv": A})
    assert changes == Changes(True, ("events.csv",), ("new.csv",), ("sujets é.csv",))
    assert changes.sentences()[:2] == [
        "The plan has changed since the lock.",
        "events.csv has changed since the lock.",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        (json.dumps(FORMAT_1)[:-9], "damaged"),
        (json.dumps({**FORMAT_1, "date": "May"}), "damaged"),
        (json.dumps({**FORMAT_1, "files": {"a.csv": "abc"}}), "no SHA-256 for a.csv"),
        (json.dumps({"format": 2}), "Upgrade"),
        (None, "cannot be opened"),
    ],
)
def test_a_damaged_or_newer_lock_is_explained(tmp_path, content, words):
    if content is not None:
        (tmp_path / "plan.lock").write_text(content, encoding="utf-8")
    assert words in str(only_fault(read_lock, tmp_path / "plan.lock"))
