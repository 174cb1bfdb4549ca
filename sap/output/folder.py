"""Replacing an output folder in one step."""

import ctypes
import glob
import os
import secrets
import shutil
import sys
import time
from collections.abc import Mapping
from pathlib import Path

from sap.output.errors import OutputError, OutputRefused
from sap.output.manifest import MANIFEST, read_manifest, sha256

_LEFT_BY_FILE_BROWSERS = {".DS_Store", "Thumbs.db", "desktop.ini"}
_ABANDONED_AFTER = 600  # seconds; a younger staging folder may be another run's


def check_destination(out: Path) -> None:
    """Raises OutputRefused unless `out` is new, empty, or an earlier output of ours as we left it."""
    try:
        reason = _reason_to_refuse(out)
    except OSError as error:
        raise OutputError(f"{out} cannot be read ({error.strerror}). Choose another folder.") from error
    if reason:
        raise OutputRefused(f"{out} {reason}. Nothing was changed. Choose a new or empty folder.")


def _reason_to_refuse(out: Path) -> str | None:
    if not out.exists():
        return None
    if not out.is_dir():
        return "is a file, not a folder"
    if out.resolve() == Path.cwd().resolve():
        return "is the working folder, which cannot be replaced"
    if all(path.name in _LEFT_BY_FILE_BROWSERS for path in out.iterdir()):
        return None
    manifest = read_manifest(out)
    if manifest is None:
        return "is not empty and was not written by sap-runner"
    for path in sorted(out.rglob("*")):
        name = path.relative_to(out).as_posix()
        if (
            (path.is_dir() and not path.is_symlink())
            or name == MANIFEST
            or path.name in _LEFT_BY_FILE_BROWSERS
        ):
            continue
        if name not in manifest["outputs"]:
            return f"holds {name}, which sap-runner did not write and would destroy"
        if sha256(path.read_bytes()) != manifest["outputs"][name]:
            return f"holds {name}, which was edited after sap-runner wrote it"
    return None


def write_folder(out: Path, files: Mapping[str, bytes]) -> None:
    """Makes `out` hold exactly `files`. If this fails or is killed, the earlier output is whole."""
    check_destination(out)
    target = out.resolve()
    staging = target.with_name(f".{target.name}.partial-{secrets.token_hex(4)}")
    try:
        _remove_abandoned(target)
        staging.mkdir(parents=True)
        if target.exists():
            shutil.copymode(target, staging)  # a folder kept private stays so
        for name, content in files.items():
            path = staging / name
            path.parent.mkdir(parents=True, exist_ok=True)
            _write_to_disk(path, content)
        _swap(staging, target)
    except OSError as error:
        raise _unwritable(out, error) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_file(path: Path, content: bytes) -> None:
    """Replaces one file in one step."""
    staging = path.with_name(f".{path.name}.partial-{secrets.token_hex(4)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _write_to_disk(staging, content)
            staging.replace(path)
        finally:
            staging.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{path} could not be written ({error.strerror}). Any earlier output is untouched. "
        "Free some space, close files that are open there, or choose another place."
    )


def _write_to_disk(path: Path, content: bytes) -> None:
    with path.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())  # a full disk may show only here


def _remove_abandoned(target: Path) -> None:
    for folder in target.parent.glob(f".{glob.escape(target.name)}.partial-{'[0-9a-f]' * 8}"):
        if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER:
            shutil.rmtree(folder, ignore_errors=True)


def _swap(staging: Path, target: Path) -> None:
    if not target.exists():
        staging.rename(target)
    elif not _exchange(staging, target):
        # Without an atomic exchange, a kill between the renames leaves the earlier output under this name.
        earlier = target.with_name(f"{target.name}.earlier-{secrets.token_hex(4)}")
        target.rename(earlier)
        try:
            staging.rename(target)
        except BaseException:
            earlier.rename(target)
            raise
        shutil.rmtree(earlier, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders atomically where the system can: Linux, on most file systems."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    from_working_folder, exchange = -100, 2
    paths = from_working_folder, os.fsencode(first), from_working_folder, os.fsencode(second)
    return rename is not None and rename(*paths, exchange) == 0
