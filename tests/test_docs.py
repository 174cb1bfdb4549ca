"""The docs are true: their examples run, their links lead somewhere, and the reference is current."""

import re
import shlex
from pathlib import Path

import pytest

from sap.plan.reference import reference
from tests.conftest import why_not_r
from tests.studies import command

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.+?)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    """A page's examples in order: files to save or extend, `sap` commands, and Python."""
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"# (add to )?(\S+\.yaml)\n", text):
            yield "extend" if named[1] else "save", named[2], text
        elif title:
            yield "save", title, text
        elif language == "python":
            yield "python", "", text
        elif language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (("sap", "", line) for line in lines if line.startswith("sap "))


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for kind, name, text in steps(page):
        if kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif kind == "sap":
            arguments = shlex.split(text, comments=True)[1:]
            if arguments[0] == "verify" and why_not_r():
                continue
            result = command(*arguments)
            assert result.exit_code == (1 if "# exits 1" in text else 0), f"{text}\n{result.output}"
        else:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            with Path(name).open("a" if kind == "extend" else "w", encoding="utf-8") as file:
                file.write(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_plan_reference_is_current():
    assert (ROOT / "docs" / "plan-reference.md").read_text(encoding="utf-8") == reference(), (
        "run `make reference`"
    )
