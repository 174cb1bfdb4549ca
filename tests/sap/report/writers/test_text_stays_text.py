import io
import json
import re
from xml.etree import ElementTree

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image
from rich.console import Console

from sap.report.document import (
    Bullets,
    Document,
    Figure,
    Heading,
    Number,
    Paragraph,
    Row,
    Section,
    Strong,
    Table,
)
from sap.report.writers import FORMATS, render
from sap.report.writers.characters import fenced, printable
from sap.report.writers.terminal import print_blocks
from tests.sap.report.writers.reading import Page, squeezed, text_of, word_document
from tests.sap.report.writers.sample import curves

SYNTAX = [
    *(
        "<b>",
        "</script>",
        "</style>",
        "<!--",
        "]]>",
        "&amp;",
        '"',
        "'",
        "{{7*7}}",
        "{%if%}",
        "{#",
        "[bold]",
        ":smile:",
    ),
    *(
        "#panic()",
        "$x$",
        "*a*",
        "_b_",
        "@c",
        "//",
        "/*",
        "`",
        "--",
        "...",
        "~",
        "=",
        "]",
        "}",
        "{",
        "\\",
        "\\par",
        "\\u65?",
    ),
]
AWKWARD = [
    "\x00",
    "\x1b[31m",
    "\r\n",
    "\t",
    "\ud800",
    "\uffff",
    "\u202e",
    "é",
    "Ж",
    "乳癌",
    "हिन्दी",
    "علاج",
    "😀",
    "𠀀",
]
texts = st.lists(st.sampled_from(SYNTAX + AWKWARD) | st.text(max_size=3), max_size=6).map(
    lambda parts: f"A{''.join(parts)}Z"
)
PLACES = 9  # in the blocks of `everywhere`


def everywhere(text):
    table = Table("t", text, [[Heading(text, 2)]], [Row([text, Number(text, 2)])], [text])
    section = Section(text, [Paragraph([text, Strong(text)]), Bullets([text]), table])
    return Document(text, text, text, [text], sections=[section], trace={2: {text: text}})


def test_only_what_cannot_be_printed_is_spelt_out():
    assert (
        printable("a\x00\x1b\ud800\u202e\r\n\t乳😀\u00a0") == "a[U+0000][U+001B][U+D800][U+202E]\n 乳😀\u00a0"
    )


def test_a_right_to_left_label_cannot_reverse_the_numbers_after_it():
    page = render(Document("T", summary=[Paragraph(["علاج", " ", Number("12"), " / ", Number("30")])]))[
        "report.html"
    ]
    assert "علاج\u200e 12 / 30" in text_of("html", page)


@settings(max_examples=12)
@given(texts)
@example("".join(SYNTAX + AWKWARD))
def test_any_text_is_read_back_as_it_was_written(text):
    names = ("html", "docx", "rtf")
    files = render(everywhere(text), names)
    for name in names:
        # Besides the blocks: four on the title page and two in the contents.
        assert text_of(name, files[f"report.{name}"]).count(printable(text)) >= PLACES + 6
    page = files["report.html"].decode()
    plain = Page(render(everywhere("A"))["report.html"].decode())
    assert [tag for tag, _ in Page(page).tags if tag != "br"] == [tag for tag, _ in plain.tags]
    trace = json.loads(re.search(r'id="trace-rows">(.*?)</script>', page)[1])
    assert trace["strings"][trace["rows"]["2"][0]] == printable(text)


@settings(max_examples=8)
@given(texts, st.lists(st.sampled_from(SYNTAX), max_size=8).map(lambda parts: f"A{''.join(parts)}Z"))
@example("".join(AWKWARD), "".join(SYNTAX))
def test_the_pdf_takes_any_text_and_reads_no_markup(anything, syntax):
    document = Document(anything, summary=[Paragraph(anything)], sections=everywhere(syntax).sections)
    text = squeezed(text_of("pdf", render(document, ["pdf"])["report.pdf"]))
    assert text.count(syntax) >= PLACES


@given(texts)
def test_the_terminal_reads_no_markup_or_escape_codes(text):
    console = Console(file=io.StringIO(), width=400)
    print_blocks([Paragraph(text), Bullets([text]), Section(text, [])], console)
    assert squeezed(console.file.getvalue()) == squeezed(f"{fenced(text)}•{fenced(text)}{printable(text)}")


def labelled(label):
    return Document("T", summary=[Paragraph(label), Figure("f", "F", lambda: curves(label), alt=label)])


def test_a_figure_keeps_any_label_as_text():
    label = "<b>&$x$\"'DejaVu Sans' 乳癌😀\x01"
    files = render(labelled(label), FORMATS)
    assert printable(label) in ElementTree.fromstring(files["figures/f.svg"]).itertext()


def test_characters_that_no_font_has_are_spelt_out_with_a_note():
    files = render(labelled("Ж乳"), ["pdf", "docx"])
    pdf = text_of("pdf", files["report.pdf"])
    assert pdf.count("Ж[U+4E73]") == 2
    assert "fonts lack" in pdf
    assert "fonts lack" in text_of("docx", files["report.docx"])


@pytest.fixture
def folder_with_font(tmp_path):
    """Its one character, 乳, is a solid square."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 1000), (1000, 1000), (1000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "square"])
    font.setupCharacterMap({ord("乳"): "square"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    font.setupHorizontalMetrics(dict.fromkeys((".notdef", "square"), (1000, 0)))
    font.setupHorizontalHeader(ascent=1000, descent=0)
    font.setupNameTable({"familyName": "Square Test", "styleName": "Regular", "psName": "SquareTest"})
    font.setupOS2()
    font.setupPost()
    (tmp_path / "fonts").mkdir()
    font.save(tmp_path / "fonts" / "square.ttf")
    return tmp_path


def test_a_users_font_sets_those_characters(folder_with_font):
    files = render(labelled("乳" * 10), ["pdf", "docx"], templates=folder_with_font)
    pdf = text_of("pdf", files["report.pdf"])
    assert pdf.count("乳") == 20
    assert "fonts lack" not in pdf
    (png,) = word_document(files["report.docx"]).part.package.image_parts
    margin = Image.open(io.BytesIO(png.blob)).convert("L").crop((0, 0, 110, 960))
    assert sum(margin.histogram()[:80]) == pytest.approx(10 * (8.5 * 300 / 72) ** 2, rel=0.1)
