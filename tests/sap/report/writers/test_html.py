import html
import json
import os
import re
import shutil
import subprocess

import pytest

from sap.report.document import Document, Number, Paragraph
from sap.report.writers import html_fragment, html_text
from tests.conftest import BROWSERS
from tests.sap.report.writers.reading import Page, pdf_pages
from tests.sap.report.writers.sample import sample_document
from tests.sap.report.writers.test_paged_formats import check_pages


def test_the_page_is_self_contained_and_every_link_leads_somewhere(sample_files):
    source = sample_files["report.html"].decode()
    tags = Page(source).tags
    ids = [attributes["id"] for _, attributes in tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    for tag, attributes in tags:
        address = attributes.get("href") or attributes.get("src") or "data:"
        assert address.startswith("data:") or address.removeprefix("#") in ids
        assert tag != "img" or attributes["alt"]
    assert not re.search(r"https?:|url\(|@import", source)


def test_only_cited_rows_are_carried_and_a_repeated_string_only_once():
    trace = {row: {"method": "A long method", "value": f"0.{row}123"} for row in (2, 3, 4)}
    page = html_text(Document("T", summary=[Paragraph([Number("0.2", 2), Number("0.3", 3)])], trace=trace))
    assert page.count("A long method") == 1
    assert "0.3123" in page
    assert "0.4123" not in page


def test_a_fragment_has_no_script_and_styles_only_itself():
    fragment = html_fragment(Document("T", summary=[Paragraph("The answer.")]))
    assert not {"script", "html", "body"} & {tag for tag, _ in Page(fragment).tags}
    assert all(".sap-report" in selector for selector in re.findall(r"^(.*)\{", fragment, re.MULTILINE))
    assert "The answer." in fragment


def chromium(folder, page, *flags):
    (folder / "page.html").write_text(page, encoding="utf-8")
    command = [
        next(filter(None, map(shutil.which, BROWSERS))),
        *(
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ),
        *("--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}"),
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        *flags,
        (folder / "page.html").as_uri(),
    ]
    return subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()


# Uses the report, in a frame as narrow as a phone and then as wide as a desk.
READER = """<iframe style="width: 360px; height: 700px" srcdoc="%s"></iframe><script>onload = () => {
  const page = frames[0].document, panel = page.getElementById("trace"), seen = {};
  const press = (key) => page.activeElement.dispatchEvent(
    new frames[0].KeyboardEvent("keydown", { key, bubbles: true }));
  page.querySelector("[data-row]").click();
  seen.clicked = panel.innerText;
  seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  press("Escape");
  seen.closed = panel.hidden && page.activeElement.textContent;
  const stops = page.querySelectorAll("#table-2 [data-row][tabindex='0']");
  seen.stops = stops.length;
  stops[0].focus();
  ["ArrowRight", "ArrowDown", "Enter"].forEach(press);
  seen.typed = panel.innerText;
  seen.side = [page.querySelector(".side").offsetWidth > 0];
  document.querySelector("iframe").style.width = "1400px";
  seen.side.push(page.querySelector(".side").offsetWidth > 0);
  document.body.textContent = JSON.stringify(seen);
}</script>"""


@pytest.mark.needs_browser
def test_a_number_shows_its_row_by_click_and_by_keyboard_on_a_phone(sample_files, tmp_path):
    shown = chromium(tmp_path, READER % html.escape(sample_files["report.html"].decode()), "--dump-dom")
    seen = json.loads(re.search(r"<body>(\{.*\})", shown)[1])
    assert all(words in seen["clicked"] for words in ("row 2", "0.8712345678", "Cox, Efron ties", "itt"))
    assert "level" not in seen["clicked"]  # an empty column
    adjusted = sample_document().sections[1].blocks[0].blocks[1].rows[1].cells[2][0]
    assert f"row {adjusted.row}\n" in seen["typed"]
    assert (seen["overflow"], seen["closed"], seen["stops"], seen["side"]) == (0, "0.87", 1, [False, True])


@pytest.mark.needs_browser
def test_the_page_prints_with_marks_page_numbers_and_repeated_headers(sample_files, tmp_path):
    printed = tmp_path / "printed.pdf"
    chromium(
        tmp_path, sample_files["report.html"].decode(), "--no-pdf-header-footer", f"--print-to-pdf={printed}"
    )
    check_pages(pdf_pages(printed.read_bytes()))
