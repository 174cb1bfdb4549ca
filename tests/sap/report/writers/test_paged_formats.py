import io
import re
import shutil
import subprocess
import zipfile

import docx
import pytest
from docx.shared import Inches, Pt
from PIL import Image

from sap.report.document import Bullets, Document, Row, Table
from sap.report.writers import TemplateError, render
from tests.sap.report.writers.reading import pdf_pages, squeezed, word_document
from tests.sap.report.writers.sample import sample_document

RUNNING = (
    "EXAMPLE: a short course",
    "Final analysis",
    "2024-06-30",
    "Draft: data not locked",
    "Synthetic data",
)


def check_pages(pages):
    texts = [squeezed(page.extract_text()) for page in pages]
    for number, text in enumerate(texts, 1):
        assert all(squeezed(words) in text for words in (*RUNNING, f"Page {number} of {len(texts)}"))
    assert sum("(N=310)" in text for text in texts) == 2  # the long table's header, on both its pages
    (wide,) = [index for index, page in enumerate(pages) if page.mediabox.width > page.mediabox.height]
    assert "2.2Landmarks" in texts[wide]
    assert "Table3.Estimates" in texts[wide]
    return texts, wide + 1


def test_pdf_pages_have_headers_numbers_and_true_contents(sample_files):
    texts, wide = check_pages(pdf_pages(sample_files["report.pdf"]))
    assert re.search(rf"Landmarks\.+{wide}2\.3", "".join(texts))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on the PATH")
def test_libreoffice_fills_in_the_contents_of_the_docx(sample_files, tmp_path):
    (tmp_path / "report.docx").write_bytes(sample_files["report.docx"])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [shutil.which("soffice"), profile, "--headless", "--convert-to", "pdf", "report.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    texts, wide = check_pages(pdf_pages((tmp_path / "report.pdf").read_bytes()))
    assert re.search(rf"Landmarks\.+{wide}2\.3", "".join(texts))


def test_docx_has_native_styles_tables_and_fields(sample_files):
    document = word_document(sample_files["report.docx"])
    styles = {squeezed(paragraph.text): paragraph.style.name for paragraph in document.paragraphs}
    assert styles["2Efficacy"] == "Heading 1"
    assert styles["2.1.1Curves"] == "Heading 3"
    assert [len(table._tbl.xpath(".//w:tblHeader")) for table in document.tables] == [1, 1, 2, 1]
    assert [section.page_width > section.page_height for section in document.sections] == [False, True, False]
    codes = [code.split() for code in document.element.xpath("//w:instrText/text()")]
    bookmarks = document.element.xpath("//w:bookmarkStart/@w:name")
    assert {code[0] for code in codes} == {"TOC", "PAGEREF", "SEQ"}
    assert {code[1] for code in codes if code[0] == "PAGEREF"} <= set(bookmarks)
    assert document.settings.element.xpath("w:updateFields")
    assert b'xmlns:w15="' in document.part.blob  # Word refuses a file that requires an undeclared prefix


def test_word_figures_are_sharp_and_described(sample_files):
    document = word_document(sample_files["report.docx"])
    (png,) = document.part.package.image_parts
    assert png.image.px_width / document.inline_shapes[0].width.inches == pytest.approx(300, abs=1)
    assert document.element.xpath("//wp:docPr/@descr") == ["Two falling curves", "Survival again"]
    assert png.blob.hex().encode() in sample_files["report.rtf"].replace(b"\n", b"")


def test_rtf_repeats_headers_and_turns_the_wide_table(sample_files):
    sections = sample_files["report.rtf"].decode().split(r"\sectd")[1:]
    assert [r"\lndscpsxn" in section for section in sections] == [False, True, False]
    assert [section.count(r"\trhdr") for section in sections] == [2, 2, 1]
    assert all(
        "Synthetic data" in section[section.index(r"{\header") : section.index(r"{\footer")]
        for section in sections
    )


def unit_document():
    reference, logo = docx.Document(), io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(logo, "png")
    reference.add_paragraph("Sample text")
    reference.styles["Heading 1"].font.size = Pt(23)
    reference.styles["Heading 1"].style_id = "berschrift1"
    reference.sections[0].header.paragraphs[0].add_run("Trials Unit").add_picture(logo)
    reference.add_section().different_first_page_header_footer = True  # inherits the header
    return reference


def test_a_reference_document_gives_styles_page_and_logo_but_not_its_text(tmp_path):
    unit_document().save(tmp_path / "unit.docx")
    document = word_document(
        render(sample_document(), ["docx"], reference_docx=tmp_path / "unit.docx")["report.docx"]
    )
    paragraphs = {squeezed(paragraph.text): paragraph for paragraph in document.paragraphs}
    assert "Sampletext" not in paragraphs
    assert paragraphs["2Efficacy"].style.font.size == Pt(23)
    assert document.sections[0].page_width == document.sections[1].page_height == Inches(8.5)
    assert document.inline_shapes[0].width.inches == pytest.approx(6)  # between its wider margins
    assert sum(column.width for column in document.tables[0].columns) <= Inches(6)
    assert "Synthetic data" in document.sections[0].first_page_header.paragraphs[-1].text
    for section in document.sections:
        text = " ".join(paragraph.text for paragraph in section.header.paragraphs)
        assert all(words in text for words in ("Trials Unit", *RUNNING))
        assert section.header._element.xpath(".//a:blip")


def test_an_earlier_report_as_reference_passes_on_nothing_that_it_said(sample_files, tmp_path):
    (tmp_path / "unit.docx").write_bytes(sample_files["report.docx"])
    files = render(Document("New trial"), ["docx"], reference_docx=tmp_path / "unit.docx")
    with zipfile.ZipFile(io.BytesIO(files["report.docx"])) as package:
        everything = b"".join(map(package.read, package.namelist()))
    assert not any(words.encode() in everything for words in (*RUNNING, "IHDR"))
    assert everything.count(b"NUMPAGES") == 1


def test_columns_allow_for_a_reference_documents_larger_table_text(tmp_path):
    reference = docx.Document()
    reference.styles.add_style("Table Text", 1).font.size = Pt(14)
    reference.save(tmp_path / "unit.docx")
    table = Table("t", "T", [["Text", "n"]], [Row(["Words that wrap. " * 30, "123456"])])
    files = render(Document("T", summary=[table]), ["docx"], reference_docx=tmp_path / "unit.docx")
    assert word_document(files["report.docx"]).tables[0].columns[1].width.pt > 6 * 0.556 * 14 + 8


def test_a_word_template_without_lists_serves_as_reference(tmp_path):
    reference, saved = unit_document(), io.BytesIO()
    reference.styles["List Bullet"].delete()
    del reference.part.rels[
        next(key for key, item in reference.part.rels.items() if "numbering" in item.reltype)
    ]
    reference.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(tmp_path / "unit.dotx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b".document.main", b".template.main"))
    files = render(Document("T", summary=[Bullets(["One"])]), ["docx"], reference_docx=tmp_path / "unit.dotx")
    assert word_document(files["report.docx"]).part.numbering_part.element.xpath("w:num")


@pytest.mark.parametrize(
    ("contents", "problem"), [(None, "cannot be read"), (b"{\\rtf1}", "not a Word document")]
)
def test_a_bad_reference_document_is_named(tmp_path, contents, problem):
    if contents:
        (tmp_path / "unit.docx").write_bytes(contents)
    with pytest.raises(TemplateError, match=rf"unit\.docx: .*{problem}.*Give a \.docx"):
        render(Document("T"), ["docx"], reference_docx=tmp_path / "unit.docx")
