"""The report as RTF, in plain ASCII."""

import re
import struct
from collections.abc import Mapping
from itertools import accumulate

from sap.report.writers.flow import (
    ALERT,
    FONT,
    GREY,
    INK,
    RULE,
    STYLES,
    Flow,
    RowFormat,
    Style,
    bookmark_name,
    row_formats,
    twips,
)
from sap.report.writers.nodes import Figure, Report, Table
from sap.report.writers.paging import A4, INDENT, PADDING
from sap.report.writers.typesetter import Picture

_COLOURS = {colour: index for index, colour in enumerate((INK, GREY, RULE, ALERT), 1)}
_NUMBERS = {name: index for index, name in enumerate(STYLES)}
_SPECIAL = re.compile(r"[\\{}]|[^ -~]")
_BULLETS = (
    r"{\*\listtable{\list\listtemplateid1\listsimple{\listlevel\levelnfc23\leveljc0\levelfollow0\levelstartat1"
    r"{\leveltext\'01\u8226 ?;}{\levelnumbers;}\fi-240\li320}{\listname ;}\listid1}}"
    r"{\*\listoverridetable{\listoverride\listid1\listoverridecount0\ls1}}"
)


def write(report: Report, pictures: Mapping[str, Picture]) -> bytes:
    flow = _Rtf(report, pictures, A4)
    colours = "".join(r"\red{}\green{}\blue{};".format(*bytes.fromhex(colour)) for colour in _COLOURS)
    styles = "".join(f"{{{_FORMATS[name]} {name};}}" for name in STYLES)
    margins = {side[0]: twips(getattr(A4, side)) for side in ("left", "right", "top", "bottom")}
    sections = []
    for landscape, source in flow.sections():
        width, height = sorted(map(twips, A4[:2]), reverse=landscape)
        setup = (
            r"\sectd\sbkpage"
            + r"\lndscpsxn" * landscape
            + rf"\pgwsxn{width}\pghsxn{height}\headery720\footery600"
        )
        setup += "".join(rf"\marg{side}sxn{margin}" for side, margin in margins.items())
        running = rf"{{\header {flow.header()}}}{{\footer {flow.footer()}}}"
        sections.append(setup + running + "\n" + source.removesuffix("\\par\n"))  # \sect ends the paragraph
    parts = [
        r"{\rtf1\ansi\ansicpg1252\deff0\deflang2057\uc1",
        rf"{{\fonttbl{{\f0\fswiss\fcharset0 {FONT};}}}}{{\colortbl;{colours}}}",
        rf"{{\stylesheet{styles}}}{_BULLETS}",
        rf"{{\info{{\title {_escaped(report.running_title)}}}}}",
        rf"\paperw{twips(A4.width)}\paperh{twips(A4.height)}\widowctrl\htmautsp",
        "".join(rf"\marg{side}{margin}" for side, margin in margins.items()),
        "\\sect\n".join(sections),
        r"\par}",
    ]
    return "\n".join(parts).encode("ascii")


def _escaped(text: str) -> str:
    def escape(match: re.Match[str]) -> str:
        if match[0] == "\n":
            return r"\line "
        if match[0].isascii():
            return "\\" + match[0]
        return "".join(rf"\u{unit}\'3f" for (unit,) in struct.iter_unpack("<h", match[0].encode("utf-16-le")))

    return _SPECIAL.sub(escape, text)


def _border(word: str, rule: tuple[float, str] | None) -> str:
    return rf"\{word}\brdrs\brdrw{twips(rule[0])}\brdrcf{_COLOURS[rule[1]]}" if rule else ""


def _format(name: str, style: Style) -> str:
    """A style's control words, which RTF repeats in every paragraph."""
    rule = (1.25, ALERT if style.border == "left" else INK)
    words = [
        rf"\s{_NUMBERS[name]}\sb{twips(style.before)}\sa{twips(style.after)}",
        rf"\sl{round(240 * style.spacing)}\slmult1" * (style.spacing != 1),
        rf"\li{twips(style.indent)}\fi{-twips(style.hanging)}" * bool(style.indent),
        r"\keepn" * style.keep,
        r"\qr" * style.right,
        rf"\outlinelevel{style.outline}" * (style.outline is not None),
        _border(f"brdr{style.border[0]}", rule) + r"\brsp140" if style.border else "",
        rf"\tx{twips(style.indent)}" * name.startswith("toc"),
        rf"\tqr\tldot\tx{twips(A4.text_width(False))}" * name.startswith(("toc", "table of")),
        r"\ls1" * (name == "List Bullet"),
        rf"\f0\fs{round(2 * style.size)}\cf{_COLOURS[style.colour]}" + r"\b" * style.bold,
    ]
    return "".join(words)


_FORMATS = {name: _format(name, style) for name, style in STYLES.items()}


class _Rtf(Flow):
    TAB = r"\tab "

    def text(self, text: str, *, bold: bool = False, colour: str = "", size: float = 0) -> str:
        look = (
            r"\b" * bold
            + (rf"\cf{_COLOURS[colour]}" if colour else "")
            + rf"\fs{round(2 * size)}" * bool(size)
        )
        return f"{{{look} {_escaped(text)}}}" if look else _escaped(text)

    def field(self, code: str, result: str) -> str:
        return rf"{{\field{{\*\fldinst {_escaped(code)}}}{{\fldrslt {result}}}}}"

    def contents_field(self, code: str) -> tuple[str, str]:
        return "", ""  # within a TOC field, LibreOffice would leave the page numbers blank

    def bookmark(self, anchor: str, content: str) -> str:
        name = bookmark_name(anchor)
        return rf"{{\*\bkmkstart {name}}}{content}{{\*\bkmkend {name}}}"

    def link(self, anchor: str, content: str) -> str:
        return rf'{{\field{{\*\fldinst HYPERLINK \\l "{bookmark_name(anchor)}"}}{{\fldrslt {content}}}}}'

    def paragraph(self, style: str, content: str, *, keep: bool = False, new_page: bool = False) -> str:
        look = _FORMATS[style] + r"\keepn" * keep + r"\pagebb" * new_page
        return rf"\pard\plain{look} {content}\par" + "\n"

    def table(self, table: Table) -> str:
        edges = list(accumulate(map(twips, table.widths)))
        return "".join(self._row(table, row, edges) for row in row_formats(table))

    def _row(self, table: Table, look: RowFormat, edges: list[int]) -> str:
        row, header = look.row, look.row.style == "header"
        padding = twips(PADDING)
        shape = [rf"\trowd\trgaph{padding}\trleft0\trpaddl{padding}\trpaddfl3\trpaddr{padding}\trpaddfr3"]
        shape += [r"\trkeep" * (not row.long), r"\trhdr" * header]
        contents = []
        for index, cell in enumerate(row.cells):
            shape += [
                r"\clvertalb" * header,
                _border("clbrdrt", look.rule_above),
                _border("clbrdrb", look.rule_below),
            ]
            shape.append(rf"\cellx{edges[cell.column + cell.span - 1]}")
            words = _FORMATS[look.style] + rf"\intbl\q{cell.align[0]}" + r"\keepn" * look.keep
            words += rf"\li{twips(INDENT)}" * (row.style == "indent" and index == 0)
            if look.underlines(cell):
                words += _border("brdrb", (0.5, GREY)) + r"\brsp40"
            contents.append(rf"\pard\plain{words} {self.cell_text(table, row, index)}\cell")
        return "".join(shape + contents) + "\\row\n"

    def picture(self, figure: Figure, picture: Picture, width: float, height: float) -> str:
        alt = _escaped(" ".join(figure.alt.split()))
        size = r"\picw{}\pich{}".format(*picture.pixels) + rf"\picwgoal{twips(width)}\pichgoal{twips(height)}"
        digits = picture.png.hex("\n", -64)
        return rf"{{\pict{{\*\picprop{{\sp{{\sn wzDescription}}{{\sv {alt}}}}}}}\pngblip{size} {digits}}}"
