"""The report as DOCX. The body is built as XML text: python-docx's cell-by-cell calls are far slower."""

import io
import zipfile
from collections.abc import Mapping
from copy import deepcopy
from html import escape
from itertools import count
from typing import Any

from docx.document import Document
from docx.enum.section import WD_ORIENTATION, WD_SECTION_START
from docx.shared import Pt

from sap.report.writers.flow import GREY, Flow, RowFormat, bookmark_name, row_formats, twips
from sap.report.writers.nodes import Figure, Report, Table
from sap.report.writers.paging import INDENT
from sap.report.writers.typesetter import Picture
from sap.report.writers.word_base import Base, elements

# The settings that the schema puts after updateFields.
_LATER_SETTINGS = (
    "hdrShapeDefaults",
    "footnotePr",
    "endnotePr",
    "compat",
    "docVars",
    "rsids",
    "themeFontLang",
    "clrSchemeMapping",
    "decimalSymbol",
)


def write(report: Report, pictures: Mapping[str, Picture], base: Base) -> bytes:
    document = base.document
    flow = _Word(report, pictures, base)
    _add_running_text(document, flow)
    body = document.element.body
    setup = body.sectPr
    body.remove(setup)
    sections = flow.sections()
    for index, (landscape, source) in enumerate(sections):
        body.extend(elements(source))
        own = deepcopy(setup)
        own.orientation = WD_ORIENTATION.LANDSCAPE if landscape else WD_ORIENTATION.PORTRAIT
        own.page_width, own.page_height = map(Pt, sorted(base.page[:2], reverse=landscape))
        own.start_type = WD_SECTION_START.NEW_PAGE
        if index:
            own.titlePg_val = False
            for restart in own.xpath("w:pgNumType"):
                own.remove(restart)
        if index + 1 < len(sections):
            body[-1].set_sectPr(own)
        else:
            body.append(own)

    settings = document.settings.element
    if report.listings and not settings.xpath("w:updateFields"):
        (update,) = elements('<w:updateFields w:val="true"/>')
        settings.insert_element_before(update, *(f"w:{name}" for name in _LATER_SETTINGS))
    properties = document.core_properties
    properties._element[:] = []
    properties.title = report.running_title
    properties.language = "en-GB"
    return _saved(document)


def _add_running_text(document: Document, flow: "_Word") -> None:
    """Below whatever the reference document has, in each kind of header and footer that it uses."""
    section = document.sections[0]
    pairs = [(section.header, section.footer)]
    if section.different_first_page_header_footer:
        pairs.append((section.first_page_header, section.first_page_footer))
    if document.settings.odd_and_even_pages_header_footer:
        pairs.append((section.even_page_header, section.even_page_footer))
    for header, footer in pairs:
        for part, source in ((header, flow.header()), (footer, flow.footer())):
            absent = part.is_linked_to_previous
            element: Any = part._element
            if absent:
                element[:] = []
            # A reference made from an earlier report must not pass on that report's title and marks.
            for old in element.xpath(f'w:p[w:pPr/w:pStyle/@w:val="{flow.styles["Report Header"]}"]'):
                for words in old.xpath("w:r/w:t | w:r/w:br"):
                    words.getparent().remove(words)
                if not old.xpath(".//w:drawing | .//w:pict"):
                    element.remove(old)
            codes = " ".join(element.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr"))
            if part is header or "PAGE" not in codes.split():
                element.extend(elements(source))


def _saved(document: Document) -> bytes:
    """Zipped again without the time of day."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as copy:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            copy.writestr(
                entry,
                source.read(name),
                zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED,
            )
    return undated.getvalue()


def _mark(kind: str) -> str:
    return f'<w:fldChar w:fldCharType="{kind}"/>'


def _field_start(code: str) -> list[str]:
    return [_mark("begin"), f'<w:instrText xml:space="preserve"> {code} </w:instrText>', _mark("separate")]


def _for_word_only(content: str) -> str:
    """A run that Word 2013 and later read, and that other programs pass over."""
    return (
        '<w:r><mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
        f'<mc:Choice Requires="w15">{content}</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>'
    )


def _border(side: str, rule: tuple[float, str] | None, gap: int = 0) -> str:
    return (
        f'<w:{side} w:val="single" w:sz="{round(rule[0] * 8)}" w:space="{gap}" w:color="{rule[1]}"/>'
        if rule
        else ""
    )


class _Word(Flow):
    TAB = "<w:r><w:tab/></w:r>"

    def __init__(self, report: Report, pictures: Mapping[str, Picture], base: Base) -> None:
        super().__init__(report, pictures, base.page, base.stretch)
        self.part = base.document.part
        self.styles = {name: escape(key) for name, key in base.styles.items()}
        self.ids = count(10_000)  # clear of those in a reference document's header

    def text(self, text: str, *, bold: bool = False, colour: str = "", size: float = 0) -> str:
        if not text:
            return ""
        look = "<w:b/>" * bold + f'<w:color w:val="{colour}"/>' * bool(colour)
        look += f'<w:sz w:val="{round(2 * size)}"/>' * bool(size)
        lines = (f'<w:t xml:space="preserve">{escape(line, quote=False)}</w:t>' for line in text.split("\n"))
        return f"<w:r>{f'<w:rPr>{look}</w:rPr>' * bool(look)}{'<w:br/>'.join(lines)}</w:r>"

    def field(self, code: str, result: str) -> str:
        start = "".join(f"<w:r>{part}</w:r>" for part in _field_start(code))
        return f"{start}{self.text(result)}<w:r>{_mark('end')}</w:r>"

    def contents_field(self, code: str) -> tuple[str, str]:
        # LibreOffice leaves page numbers blank within a TOC field, but fills them in outside one.
        return "".join(map(_for_word_only, _field_start(code))), _for_word_only(_mark("end"))

    def bookmark(self, anchor: str, content: str) -> str:
        key = next(self.ids)
        start = f'<w:bookmarkStart w:id="{key}" w:name="{bookmark_name(anchor)}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{key}"/>'

    def link(self, anchor: str, content: str) -> str:
        return f'<w:hyperlink w:anchor="{bookmark_name(anchor)}">{content}</w:hyperlink>'

    def paragraph(
        self, style: str, content: str, *, keep: bool = False, new_page: bool = False, more: str = ""
    ) -> str:
        look = "<w:keepNext/>" * keep + "<w:pageBreakBefore/>" * new_page
        if style.startswith("heading"):  # its number is in its text, whatever a reference document would add
            look += '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="0"/></w:numPr>'
        return f'<w:p><w:pPr><w:pStyle w:val="{self.styles[style]}"/>{look}{more}</w:pPr>{content}</w:p>'

    def table(self, table: Table) -> str:
        widths = list(map(twips, table.widths))
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        rows = "".join(self._row(table, row, widths) for row in row_formats(table))
        return (
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{self.styles["Report Table"]}"/>'
            f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="0620"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>'
        ) * bool(rows)

    def _row(self, table: Table, look: RowFormat, widths: list[int]) -> str:
        row, header, cells = look.row, look.row.style == "header", []
        for index, cell in enumerate(row.cells):
            borders = _border("top", look.rule_above) + _border("bottom", look.rule_below)
            more = f"<w:pBdr>{_border('bottom', (0.5, GREY), 2)}</w:pBdr>" if look.underlines(cell) else ""
            more += f'<w:ind w:left="{twips(INDENT)}"/>' * (row.style == "indent" and index == 0)
            more += f'<w:jc w:val="{cell.align}"/>' * (cell.align != "left")
            width = sum(widths[cell.column : cell.column + cell.span])
            cells += [
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>',
                f'<w:gridSpan w:val="{cell.span}"/>' * (cell.span > 1),
                f"<w:tcBorders>{borders}</w:tcBorders>" * bool(borders),
                '<w:vAlign w:val="bottom"/>' * header,
                "</w:tcPr>",
                self.paragraph(look.style, self.cell_text(table, row, index), keep=look.keep, more=more),
                "</w:tc>",
            ]
        properties = "<w:cantSplit/>" * (not row.long) + "<w:tblHeader/>" * header
        return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"

    def picture(self, figure: Figure, picture: Picture, width: float, height: float) -> str:
        relationship, _ = self.part.get_or_add_image(io.BytesIO(picture.png))
        size = f'cx="{int(Pt(width))}" cy="{int(Pt(height))}"'
        identity = f'id="{next(self.ids)}" name="{figure.label}" descr="{escape(figure.alt)}"'
        return (
            f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
            f"<wp:docPr {identity}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {identity}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{relationship}"/><a:stretch><a:fillRect/></a:stretch>'
            "</pic:blipFill>"
            f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"/></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )
