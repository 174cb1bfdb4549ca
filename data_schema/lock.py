"""The lock: a record of which plan and which data were fixed, and when."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from data_schema.encoding import decode_text
from data_schema.problems import InputError, Problem

__all__ = ["Amendment", "Changes", "Lock", "compare", "lock_bytes", "read_lock"]

FORMAT = 1
_MOST_BYTES = 1_000_000
_RESTORE = "Restore it from a copy, or remove it and lock the plan again."


@dataclass(frozen=True)
class Amendment:
    """An earlier lock that was replaced: its date, what had changed since, and the reason given."""

    locked_on: date
    changes: str
    reason: str

    def __str__(self) -> str:
        return f"The lock of {self.locked_on} was replaced. {self.changes} Reason given: {self.reason}"


@dataclass(frozen=True)
class Lock:
    """SHA-256 of the plan, and of each data file under its name in the plan."""

    plan: str
    files: dict[str, str]
    locked_on: date = field(default_factory=date.today)
    amendments: tuple[Amendment, ...] = ()


@dataclass(frozen=True)
class Changes:
    """How the plan and data differ from the lock. False when they do not."""

    plan: bool
    changed: tuple[str, ...]
    added: tuple[str, ...]
    missing: tuple[str, ...]

    def __bool__(self) -> bool:
        return bool(self.sentences())

    def sentences(self) -> list[str]:
        return [
            *(["The plan has changed since the lock."] if self.plan else []),
            *(f"{name} has changed since the lock." for name in self.changed),
            *(f"{name} is not in the lock." for name in self.added),
            *(f"{name} is in the lock but is not among the data." for name in self.missing),
        ]


def compare(lock: Lock, plan: str, files: Mapping[str, str]) -> Changes:
    """`plan` and `files` are today's SHA-256 values."""
    return Changes(
        plan != lock.plan,
        tuple(sorted(name for name in files if lock.files.get(name, files[name]) != files[name])),
        tuple(sorted(set(files) - set(lock.files))),
        tuple(sorted(set(lock.files) - set(files))),
    )


def lock_bytes(lock: Lock) -> bytes:
    files = dict(sorted(lock.files.items()))
    content = {"format": FORMAT, "date": lock.locked_on.isoformat(), "plan": lock.plan, "files": files}
    if lock.amendments:
        content["amendments"] = [
            {"date": each.locked_on.isoformat(), "changes": each.changes, "reason": each.reason}
            for each in lock.amendments
        ]
    return json.dumps(content, indent=2, ensure_ascii=False).encode() + b"\n"


def read_lock(path: Path) -> Lock:
    try:
        with path.open("rb") as file:
            return _checked(json.loads(decode_text(file.read(_MOST_BYTES), path.name)), path.name)
    except OSError as error:
        problem = Problem(f"the lock cannot be opened ({error.strerror})", _RESTORE, path.name)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        problem = Problem(f"the lock is damaged ({error})", _RESTORE, path.name)
    raise InputError([problem])


def _checked(content: Any, name: str) -> Lock:
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise ValueError("it states no format")
    if version > FORMAT:
        problem = f"the lock has format {version}, and this version of sap-runner reads format {FORMAT}"
        raise InputError([Problem(problem, "Upgrade sap-runner.", name)])
    files = content.get("files")
    if not isinstance(files, dict):
        raise ValueError("it lists no files")
    for owner, digest in [("the plan", content.get("plan")), *files.items()]:
        if not isinstance(digest, str) or not re.fullmatch("[0-9a-f]{64}", digest):
            raise ValueError(f"it has no SHA-256 for {owner}")
    try:
        amendments = tuple(
            Amendment(date.fromisoformat(each["date"]), each["changes"], each["reason"])
            for each in content.get("amendments", ())
        )
    except (KeyError, TypeError):
        raise ValueError("an amendment lacks its date, changes or reason") from None
    return Lock(content["plan"], files, date.fromisoformat(str(content.get("date"))), amendments)
