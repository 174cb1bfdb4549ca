"""Fixing a plan and its data."""

from datetime import date

from data_schema import InputError, Problem
from data_schema.lock import Amendment, Lock, compare, lock_bytes, read_lock
from sap.output.folder import write_file
from sap.tasks.study import Data, FilePath, open_study


def lock(plan: FilePath, data: Data = None, *, reason: str | None = None) -> date:
    """Records the SHA-256 of a valid plan and its data beside the plan, and returns the date of the lock.

    Replacing a lock that no longer matches takes a `reason`, which every later report prints.
    """
    study = open_study(plan, data)
    study.final_data()
    now = study.file.source.sha256, dict(study.tables.files)
    amendments: tuple[Amendment, ...] = ()
    if study.lock_path.exists():
        earlier = read_lock(study.lock_path)
        if not (changes := compare(earlier, *now).sentences()):
            return earlier.locked_on
        if not (reason := (reason or "").strip()):
            remedy = 'To lock again, give --reason "…", which every report will print.'
            raise InputError(Problem(change, remedy, study.lock_path.name) for change in changes)
        amendments = (*earlier.amendments, Amendment(earlier.locked_on, " ".join(changes), reason))
    new = Lock(*now, amendments=amendments)
    write_file(study.lock_path, lock_bytes(new))
    return new.locked_on
