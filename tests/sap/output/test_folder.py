import errno
import os
import subprocess
import sys

import pytest

from sap.output import folder
from sap.output.errors import OutputError, OutputRefused
from sap.output.folder import write_folder
from sap.output.manifest import with_manifest

EARLIER = with_manifest({"report.html": b"earlier", "figures/old.svg": b"old"}, "run", {})
LATER = with_manifest({"report.html": b"later", "results.csv": b"new"}, "run", {})


def contents(path):
    return {
        file.relative_to(path).as_posix(): file.read_bytes() for file in path.rglob("*") if file.is_file()
    }


@pytest.fixture
def out(tmp_path):
    write_folder(tmp_path / "out", EARLIER)
    return tmp_path / "out"


@pytest.mark.parametrize("atomic", [True, False])
def test_an_earlier_output_is_replaced_whole(out, monkeypatch, atomic):
    if not atomic:
        monkeypatch.setattr(folder, "_exchange", lambda *folders: False)
    write_folder(out, LATER)
    assert contents(out) == LATER
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    ("name", "words"),
    [("notes.txt", "holds notes.txt"), ("report.html", "was edited"), ("manifest.json", "not written by")],
)
def test_nothing_of_the_users_is_replaced(out, name, words):
    (out / name).write_bytes(b"{}")
    with pytest.raises(OutputRefused, match=words):
        write_folder(out, LATER)
    assert contents(out) == EARLIER | {name: b"{}"}


def test_a_full_disk_leaves_the_earlier_output_whole(out, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="No space left"):
        write_folder(out, LATER)
    assert contents(out) == EARLIER
    assert list(out.parent.iterdir()) == [out]


def test_a_kill_while_writing_leaves_the_earlier_output_whole(out):
    script = (
        "import os, pathlib, sys; from sap.output.folder import write_folder;"
        "os.fsync = lambda _: os._exit(9);"
        "write_folder(pathlib.Path(sys.argv[1]), {'report.html': b'later'})"
    )
    assert subprocess.run([sys.executable, "-c", script, out], check=False).returncode == 9
    assert contents(out) == EARLIER
    (abandoned,) = out.parent.glob(".out.partial-*")
    os.utime(abandoned, (0, 0))
    write_folder(out, LATER)
    assert list(out.parent.iterdir()) == [out]
