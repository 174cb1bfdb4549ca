"""Draws each figure once, as SVG. Every format starts from that drawing."""

import gc
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sap.progress import Progress
from sap.report.document import Document, Figure, walk
from sap.report.writers.characters import printable

# Verdana has DejaVu Sans's widths, and is found where DejaVu is not.
_FONTS = "'DejaVu Sans', Verdana, sans-serif"
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class Drawing(NamedTuple):
    svg: str
    width: float  # points
    height: float


def draw_all(document: Document, progress: Progress) -> dict[str, Drawing]:
    figures = [block for block in walk([*document.summary, *document.sections]) if isinstance(block, Figure)]
    if not figures:
        return {}
    import matplotlib as mpl

    from sap.report.style import house_style

    drawings = {}
    with house_style(), mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        # Labels are saved as text, so no glyph is needed yet. The typesetter reports those that it lacks.
        warnings.filterwarnings(
            "ignore", r"(?s)Glyph \d+ .* missing from|Matplotlib currently does not support"
        )
        for done, figure in enumerate(figures):
            progress("Drawing figures", done, len(figures))
            with _one_collection():
                drawings[figure.name] = _draw(figure)
    progress("Drawing figures", len(figures), len(figures))
    return drawings


@contextmanager
def _one_collection() -> Iterator[None]:
    """A figure's many small objects would set off searches of all memory. Search them alone, once."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.collect(0)
            gc.enable()


def _draw(figure: Figure) -> Drawing:
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    drawn = figure.draw()
    drawn.set_dpi(300)  # of any rasterised layer
    buffer = io.StringIO()
    # savefig would draw a figure with automatic layout twice.
    FigureCanvasSVG(drawn).print_svg(buffer, metadata=_NO_METADATA)
    svg = buffer.getvalue()
    svg = re.sub(r"""(?<=style=")[^"<>]*'DejaVu Sans'(?=[^<>]*>)""", _with_fallback, svg[svg.index("<svg") :])
    svg = re.sub(r'(?<=<path )[^<>]*?\bd="[^"]*"', _shortened, svg)
    width, height = drawn.get_size_inches() * 72
    return Drawing(printable(svg), float(width), float(height))


def _shortened(path: re.Match[str]) -> str:
    """A hundredth of a point is finer than any printer, and paths are most of a report's size."""
    return re.sub(r"(?<=\.\d\d)\d+| (?=\n)", "", path[0])


def _with_fallback(match: re.Match[str]) -> str:
    return match[0].replace("'DejaVu Sans'", _FONTS)
