from itertools import combinations, pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox

from sap.report.figures.consort import Entry, Step, consort_diagram
from sap.report.style import house_style

LABELS = (
    "Withdrawn by the investigator because of a concern about cardiac safety (n = 123456)",
    "W" * 45,
    "ЩЖЮ — @@@ ‰‰ Œ $x^2$\nsecond line",
)


def box(size):
    return [Entry(LABELS[0], bold=True), *(Entry(text, 1) for text in LABELS[1 : 1 + size % 3])]


@pytest.mark.parametrize("count", range(1, 7))
def test_boxes_hold_their_text_and_nothing_collides(count):
    steps = [Step(box(0), box(2)), Step(box(1), box(0)), Step(box(2))]
    arms = [[box(arm + stage) for stage in range(3)] for arm in range(count)]
    with house_style():
        figure = consort_diagram(steps, arms)
        figure.set_dpi(300)
        renderer = FigureCanvasAgg(figure).get_renderer()
        texts = [text.get_window_extent(renderer) for text in figure.texts]
    boxes = [each.get_window_extent(renderer) for each in figure.artists if isinstance(each, Rectangle)]

    def within(inner, outer):
        return outer.contains(*inner.min) and outer.contains(*inner.max)

    assert len(boxes) == 5 + 3 * count
    assert all(within(each, figure.bbox) for each in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(any(within(text, each) for each in boxes) for text in texts)
    assert not any(one.overlaps(other) for one, other in pairwise(texts))
    for line in (each for each in figure.artists if isinstance(each, Line2D)):
        for ends in pairwise(line.get_transform().transform(line.get_xydata())):
            assert not any(Bbox(ends).overlaps(each.padded(-1)) for each in boxes)

    wanted = (
        [step.box for step in steps] + [step.leaving for step in steps] + [b for arm in arms for b in arm]
    )
    letters = "".join(entry.text for each in wanted for entry in each)
    assert sorted("".join(letters.split())) == sorted(
        "".join(t.get_text() for t in figure.texts).replace(" ", "")
    )
