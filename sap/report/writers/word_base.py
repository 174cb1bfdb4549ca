"""The empty Word document that a report is written into: ours, or the user's reference document."""

import io
import zipfile
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

import docx
from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Pt

from sap.report.writers.errors import TemplateError
from sap.report.writers.flow import ALERT, FONT, INK, STYLES, Style, twips
from sap.report.writers.paging import A4, PADDING, TABLE_SIZE, Page

_TEMPLATE_TYPE = b"wordprocessingml.template.main"
_OF_THE_BODY = ("image", "hyperlink", "comments", "oleObject", "package", "chart")
_SIDES = ("left", "right", "top", "bottom")


class Base(NamedTuple):
    document: Document
    page: Page
    styles: dict[str, str]  # our name for a style to its id, which differs between languages
    stretch: float  # how much wider its tables' type may be than ours


def elements(source: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'r', 'wp', 'a', 'pic')}>{source}</w:body>"))


def open_base(reference: Path | None) -> Base:
    document = _blank() if reference is None else _emptied(_read(Path(reference)))
    section = document.sections[0]
    given = [
        section.page_width,
        section.page_height,
        *(getattr(section, f"{side}_margin") for side in _SIDES),
    ]
    width, height, *margins = (
        ours if theirs is None else abs(theirs.pt) for ours, theirs in zip(A4, given, strict=True)
    )
    page = Page(min(width, height), max(width, height), *margins)
    if page.text_width(False) < 144:
        raise TemplateError(
            reference or "", None, "its margins leave no room for text", "Make them narrower."
        )
    section.page_width, section.page_height = Pt(page.width), Pt(page.height)
    for side in _SIDES:
        setattr(section, f"{side}_margin", Pt(getattr(page, side)))
    styles = _complete_styles(document, page, own=reference is None)
    return Base(document, page, styles, _stretch(document, styles))


def _stretch(document: Document, styles: dict[str, str]) -> float:
    """Word would break a number that is wider than its column, so an unknown face is taken as wide."""
    ids = (styles["Table Text"], styles["Table Heading"])
    fonts = [style.font for style in document.styles if style.style_id in ids]
    return max(
        (font.size.pt if font.size else 11) / TABLE_SIZE * (1 if font.name == FONT else 1.15)
        for font in fonts
    )


def _read(path: Path) -> Document:
    remedy = "Give a .docx or .dotx file saved by Word or LibreOffice, without a password."
    try:
        contents = path.read_bytes()
    except OSError as error:
        raise TemplateError(
            path, None, f"the reference document cannot be read ({error.strerror})", remedy
        ) from error
    try:
        converted = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(contents)) as source, zipfile.ZipFile(converted, "w") as copy:
            for name in source.namelist():
                part = source.read(name)
                if name == "[Content_Types].xml":  # all that tells a .dotx from a .docx
                    part = part.replace(_TEMPLATE_TYPE, b"wordprocessingml.document.main")
                copy.writestr(name, part)
        document = docx.Document(converted)
        document.element.body.get_or_add_sectPr()
    except Exception as error:  # a damaged file can fail anywhere in the zip, XML or Word layers
        raise TemplateError(path, None, "this is not a Word document", remedy) from error
    return document


def _blank() -> Document:
    document = docx.Document()
    styles = document.styles.element
    styles[:] = elements(
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{FONT}" w:hAnsi="{FONT}" w:cs="{FONT}"/>'
        '<w:sz w:val="20"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault></w:docDefaults>'
    )
    document.part.numbering_part.element[:] = []
    document.settings.element[:] = elements(
        '<w:compat><w:compatSetting w:name="compatibilityMode" '
        'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    )
    _drop(document.part.rels, ("stylesWithEffects", "customXml"))
    section = document.sections[0]
    section.page_width = section.page_height = None
    for side in _SIDES:
        setattr(section, f"{side}_margin", None)
    return _emptied(document)


def _drop(relationships: Any, kinds: tuple[str, ...]) -> None:
    for key in [
        key for key, item in relationships.items() if item.reltype.rsplit("/", 1)[-1].startswith(kinds)
    ]:
        del relationships[key]


def _emptied(document: Document) -> Document:
    """Only the last section's set-up stays, with the headers and footers that it inherits."""
    *earlier, last = (section._sectPr for section in document.sections)
    for section in reversed(earlier):
        for reference in section.xpath("w:headerReference | w:footerReference"):
            if not any(
                e.tag == reference.tag and e.get(qn("w:type")) == reference.get(qn("w:type")) for e in last
            ):
                last.insert(0, deepcopy(reference))
    document.element.body[:] = [last]
    _drop(document.part.rels, _OF_THE_BODY)
    _drop(document.part.package.rels, ("thumbnail",))
    return document


def _complete_styles(document: Document, page: Page, *, own: bool) -> dict[str, str]:
    """Adds each of our styles that the document lacks."""
    styles = document.styles.element
    present = {(style.name_val or "").casefold(): style.styleId for style in styles.style_lst}
    ids = {
        name: present.get(name.casefold()) or name.title().replace(" ", "")
        for name in [*STYLES, "Report Table"]
    }
    for name, style in STYLES.items():
        if name.casefold() not in present:
            based = '<w:basedOn w:val="{}"/>'.format(ids["Normal"]) if name != "Normal" else ""
            numbering = _bullet_numbering(document) if name == "List Bullet" else ""
            source = (
                f'<w:style w:type="paragraph" w:default="{int(name == "Normal")}" w:styleId="{ids[name]}">'
                f'<w:name w:val="{name}"/>{based}<w:qFormat/>'
                f"{_properties(name, style, page, numbering, own)}</w:style>"
            )
            styles.extend(elements(source))
    if "report table" not in present:
        margins = "".join(f'<w:{side} w:w="{twips(PADDING)}" w:type="dxa"/>' for side in ("left", "right"))
        styles.extend(
            elements(
                '<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable">'
                '<w:name w:val="Report Table"/>'
                f"<w:tblPr><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr></w:style>"
            )
        )
    return ids


def _properties(name: str, style: Style, page: Page, numbering: str, own: bool) -> str:
    listed = name.startswith(("toc", "table of"))
    colour = ALERT if style.border == "left" else INK
    border = f'<w:pBdr><w:{style.border} w:val="single" w:sz="10" w:space="7" w:color="{colour}"/></w:pBdr>'
    paragraph = [
        "<w:keepNext/><w:keepLines/>" * style.keep,
        "<w:widowControl/>",
        numbering,
        border * bool(style.border),
        f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{twips(page.text_width(False))}"/></w:tabs>'
        * listed,
        f'<w:spacing w:before="{twips(style.before)}" w:after="{twips(style.after)}" ',
        f'w:line="{round(240 * style.spacing)}" w:lineRule="auto"/>',
        f'<w:ind w:left="{twips(style.indent)}" w:hanging="{twips(style.hanging)}"/>',
        f'<w:jc w:val="{"right" if style.right else "left"}"/>',
        f'<w:outlineLvl w:val="{style.outline}"/>' * (style.outline is not None),
    ]
    # In a reference document, running text keeps the size and colour of its Normal style.
    character = [
        f'<w:rFonts w:ascii="{FONT}" w:hAnsi="{FONT}"/>'
        * name.startswith("Table"),  # as the columns are measured
        "<w:b/>" * style.bold,
        f'<w:color w:val="{style.colour}"/>' * (own or style.colour != INK),
        f'<w:sz w:val="{round(2 * style.size)}"/>' * (own or style.size != STYLES["Normal"].size),
    ]
    return f"<w:pPr>{''.join(paragraph)}</w:pPr><w:rPr>{''.join(character)}</w:rPr>"


def _bullet_numbering(document: Document) -> str:
    main = document.part
    if not any(item.reltype == RELATIONSHIP_TYPE.NUMBERING for item in main.rels.values()):
        empty = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        part = NumberingPart(PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, empty, main.package)
        main.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    numbering = main.numbering_part.element
    key = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    (definition,) = elements(
        f'<w:abstractNum w:abstractNumId="{key}"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
        '<w:numFmt w:val="bullet"/><w:lvlText w:val="•"/><w:lvlJc w:val="left"/></w:lvl></w:abstractNum>'
    )
    numbering.insert_element_before(definition, "w:num", "w:numIdMacAtCleanup")
    return f'<w:numPr><w:numId w:val="{numbering.add_num(key).numId}"/></w:numPr>'
