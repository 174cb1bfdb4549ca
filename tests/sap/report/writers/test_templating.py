import re
from pathlib import Path

import pytest
from PIL import Image

from sap.report.document import Document, Paragraph, Row, Table
from sap.report.writers import TemplateError, render
from tests.sap.report.writers.reading import pdf_pages, text_of

DOCUMENT = Document(
    '<i>#panic("x")', summary=[Paragraph("The answer."), Table("t", "T", [["a"]], [Row(["b"])])]
)


def rendered(folder, name, source):
    (folder / name).write_bytes(source.encode("utf-8-sig") if isinstance(source, str) else source)
    kind = "pdf" if name.endswith(".typ") else "html"
    return render(DOCUMENT, [kind], templates=folder)[f"report.{kind}"]


def test_an_html_template_extends_ours_with_a_logo(tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "logo.png")
    source = """{% extends "builtin/report.html" %}
    {% block footer %}<img src="{{ image('logo.png') }}">Unit: {{ report.title }}{% endblock %}"""
    page = rendered(tmp_path, "report.html", source)
    assert b'src="data:image/png;base64,iVBOR' in page
    assert f"Unit: {DOCUMENT.title}" in text_of("html", page)
    assert b"The answer." in page


def test_a_style_sheet_adds_to_ours(tmp_path):
    page = rendered(tmp_path, "report.css", '{% include "builtin/report.css" %}h1 { color: teal }')
    assert page.index(b"tabular-nums") < page.index(b"h1 { color: teal }")


def test_a_typst_template_extends_ours_with_a_logo(tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "logo.png")
    source = """{% extends "builtin/report.typ" %}
    {% block title %}#image("logo.png", width: 1cm) Unit: {{ report.title }}.len(){% endblock %}"""
    pdf = rendered(tmp_path, "report.typ", source)
    assert f"Unit: {DOCUMENT.title}.len()" in text_of("pdf", pdf)
    assert len(pdf_pages(pdf)[0].images) == 1


TYPST = '{%% extends "builtin/report.typ" %%}\n{%% block style %%}\n%s\n{%% endblock %%}'


@pytest.mark.parametrize(
    ("name", "source", "line", "words"),
    [
        ("report.html", "a\n{% if %}", 2, "Jinja2 syntax"),
        ("report.html", "a\n\n{{ report.titel }}", 3, "titel"),
        ("report.html", "{{ report.__class__.__mro__ }}", 1, "only read the report"),
        ("report.html", '\n{% include "../outside.txt" %}', 2, "no template '../outside.txt'"),
        ("report.html", "{{ image('../outside.png') }}", 1, "no PNG"),
        ("report.html", '{% extends "report.html" %}', 1, "builtin/"),
        ("report.css", "\n{{ 1 / 0 }}", 2, "division by zero"),
        ("report.css", b"\n\ncaf\xe9", 3, "Save it as UTF-8"),
        ("report.typ", TYPST % "#set txet(size: 9pt)", 3, "unknown variable: txet"),
        ("report.typ", TYPST % '#read("outside.txt")', 3, "file not found"),
        ("report.typ", TYPST % '#import "@local/unit:1.0.0"', 3, "not downloaded"),
    ],
)
def test_a_fault_names_its_file_line_and_remedy(tmp_path, monkeypatch, name, source, line, words):
    monkeypatch.chdir(tmp_path)
    for outside in ("outside.txt", "outside.png"):
        Path(outside).touch()
    Path("unit").mkdir()
    with pytest.raises(TemplateError) as raised:
        rendered(Path("unit"), name, source)
    assert (Path(raised.value.file).name, raised.value.line) == (name, line)
    assert words in str(raised.value)


def test_a_folder_that_would_do_nothing_is_refused(tmp_path):
    with pytest.raises(TemplateError, match="no such folder"):
        render(DOCUMENT, templates=tmp_path / "absent")
    with pytest.raises(TemplateError, match=r"overrides no template.*report\.html"):
        rendered(tmp_path, "reprot.html", "")


def test_a_damaged_font_is_named(tmp_path):
    (tmp_path / "fonts").mkdir()
    (tmp_path / "fonts" / "unit.ttf").write_bytes(b"no font")
    with pytest.raises(TemplateError, match=r"unit\.ttf: this is not a font"):
        render(DOCUMENT, ["pdf"], templates=tmp_path)


def test_the_manuals_templates_work(tmp_path):
    manual = (Path(__file__).parents[4] / "docs" / "formats.md").read_text(encoding="utf-8")
    Image.new("RGB", (4, 4)).save(tmp_path / "logo.png")
    examples = re.findall(r"```jinja\n(.*?)```", manual, re.DOTALL)
    for name, kind, source in zip(("report.html", "report.typ"), ("html", "pdf"), examples, strict=True):
        text = text_of(kind, rendered(tmp_path, name, source))
        assert text.index("The answer.") < text.index(f"{DOCUMENT.title}: prepared by the trials unit.")
