"""Typst, with the fonts that ship in Python packages and any in the user's templates folder."""

import html
import io
import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import typst
from matplotlib.ft2font import FT2Font
from PIL import Image

from sap.output.errors import OutputError
from sap.progress import Progress
from sap.report.writers.characters import code_point
from sap.report.writers.errors import TemplateError
from sap.report.writers.figures import Drawing

_SHIPPED = Path(mpl.get_data_path()) / "fonts" / "ttf"
_PIXELS_PER_INCH = 300
_FIGURE_ALONE = b'#page(width: auto, height: auto, margin: 0pt, image("figure.svg"))'
_BEYOND_ASCII = re.compile("[^\x00-\x7f]+")
_SVG_TEXT = re.compile("(?<=>)[^<>]+(?=</t(?:ext|span)>)")
LACKING_NOTE = (
    "Characters that the fonts lack are shown by their Unicode numbers, in the form [U+…]. "
    "The HTML report has them as written. To print them here, put a font that has them in fonts/ "
    "within the templates folder."
)


class Picture(NamedTuple):
    png: bytes
    width: float  # points
    height: float
    pixels: tuple[int, int]
    note: str  # LACKING_NOTE if it applies


class Typesetter:
    def __init__(self, own_fonts: Sequence[Path]) -> None:
        self.fonts = typst.Fonts(False, True, [_SHIPPED, *{font.parent for font in own_fonts}])
        self.shipped = set(FT2Font(str(_SHIPPED / "DejaVuSans.ttf")).get_charmap())
        self.own: dict[int, str] = {}  # code point to family
        self.families: list[str] = []
        names = {Path(font.path): font.family for font in reversed(self.fonts.fonts()) if font.path}
        for path in own_fonts:
            if path not in names:
                raise TemplateError(path, None, "this is not a font", "Use a TrueType or OpenType file.")
            self.own = dict.fromkeys(FT2Font(str(path)).get_charmap(), names[path]) | self.own
            self.families.append(names[path])

    def spelt(self, text: str) -> str:
        """The text with each character that no font has as its code point."""
        if text.isascii():
            return text
        return "".join(
            c if c.isascii() or ord(c) in self.shipped or ord(c) in self.own else code_point(c) for c in text
        )

    def svg(self, drawing: Drawing) -> tuple[bytes, bool]:
        """The drawing as Typst can set it, and whether any character had to be spelt out."""
        spelt = _SVG_TEXT.sub(lambda match: self.spelt(match[0]), drawing.svg)
        named = _SVG_TEXT.sub(lambda match: _BEYOND_ASCII.sub(self._in_own_font, match[0]), spelt)
        return named.encode(), spelt != drawing.svg

    def _in_own_font(self, match: re.Match[str]) -> str:
        # Left to choose, Typst may take matplotlib's font of placeholder boxes.
        family = next((self.own[ord(c)] for c in match[0] if ord(c) not in self.shipped), None)
        return f'<tspan font-family="{html.escape(repr(family))}">{match[0]}</tspan>' if family else match[0]

    def compile(self, files: Mapping[str, bytes], folder: Path | None = None, **options: Any) -> Any:
        """`files` holds main.typ. It can read the others, those in `folder`, and no file of the user's."""
        sources: Any = dict(files)
        try:
            return typst.compile(
                sources, font_paths=self.fonts, ignore_system_fonts=True, root=folder or _SHIPPED, **options
            )
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # no Exception, and in no module to import
                raise
            raise OutputError(
                f"Typst {version('typst')}, which sets the PDF and the figures of DOCX and RTF, crashed "
                f"({error}). Nothing was written. The fault is not in your plan or data: please report it. "
                "Meanwhile, ask for another format; HTML does not use Typst."
            ) from None

    def pictures(self, drawings: Mapping[str, Drawing], progress: Progress) -> dict[str, Picture]:
        """Rasterised from the SVG, so they cannot differ from it. Typst lets threads run side by side."""
        pictures: dict[str, Picture] = {}
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            for name, picture in zip(drawings, pool.map(self._picture, drawings.values()), strict=True):
                pictures[name] = picture
                progress("Preparing figures for Word", len(pictures), len(drawings))
        return pictures

    def _picture(self, drawing: Drawing) -> Picture:
        svg, lacking = self.svg(drawing)
        png = self.compile({"main.typ": _FIGURE_ALONE, "figure.svg": svg}, format="png", ppi=_PIXELS_PER_INCH)
        with Image.open(io.BytesIO(png)) as image:
            return Picture(png, drawing.width, drawing.height, image.size, LACKING_NOTE if lacking else "")
