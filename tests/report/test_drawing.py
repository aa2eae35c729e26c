import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tests.analysis.motion import project_of, stop_and_go
from trimgui.data.movie import Movie
from trimgui.pipeline.reporting import analyse, write_figure
from trimgui.report import drawing
from trimgui.report.figures.helpers import Helper, order_figures
from trimgui.report.figures.rendering import DrawnFigure
from trimgui.report.pages import Pages


class SlowHelper(list):
    """Gives these answers in turn, and then none."""

    def next_figure(self, seconds):
        return self.pop(0) if self else None


class Sheets(list):
    """Takes the place of a PDF."""

    def savefig(self, page, dpi):
        self.append(page)


@pytest.fixture(scope="module")
def analysis():
    return analyse(project_of(stop_and_go(count=12, frames=30)))


@pytest.mark.parametrize(
    ("answers", "here"),
    [([], "dcba"), (["a", None, "b"], "dc"), ([None, None, None, "a"], "dcb"), (list("abcd"), "")],
)
def test_what_a_helper_does_not_finish_is_drawn_here_once_and_all_is_saved_in_order(
    monkeypatch, tmp_path, answers, here
):
    drawn_here = []

    def draw(name, *_):
        drawn_here.append(name)
        return DrawnFigure(name, name.encode())

    monkeypatch.setattr(drawing, "draw_figure", draw)
    helper = SlowHelper(name and DrawnFigure(name, name.encode()) for name in answers)
    wanted = {name: name.upper() for name in "abcd"}
    saved = drawing.saved_figures(None, wanted, tmp_path, "png", dict.fromkeys(wanted, helper), lambda *_: None)
    assert list(saved) == [(name.upper(), name) for name in wanted]
    assert [(tmp_path / f"{name}.png").read_text() for name in wanted] == list(wanted)
    assert "".join(drawn_here) == here


def test_a_figure_is_the_same_when_another_process_draws_it(analysis, tmp_path):
    movie = Movie(40, 100, 100, lambda frame: np.zeros((100, 100)))
    with pytest.raises((pickle.PicklingError, AttributeError)):
        pickle.dumps(movie)
    analysis = replace(analysis, project=replace(analysis.project, movie=movie))
    names, helper = ["runs", "count"], Helper()
    try:
        assert order_figures([helper], analysis, names, "png") == dict.fromkeys(names, helper)
        contents = [helper.next_figure(60).content for _ in names]
    finally:
        helper.stop()
    assert helper.next_figure(60) is None
    for name, content in zip(names, contents, strict=True):
        write_figure(analysis, name, tmp_path / "here.png")
        assert content == (tmp_path / "here.png").read_bytes()
    with Image.open(tmp_path / "here.png") as image:
        assert (image.size, image.info["dpi"]) == ((2100, 1320), pytest.approx((300, 300), abs=0.01))


def test_long_text_goes_on_over_the_pages():
    pages = Pages(sheets := Sheets())
    for number in range(100):
        pages.paragraph(f"note {number}")
    pages.finish_page()
    notes = [text for page in sheets for text in page.artists if text.get_text().startswith("note")]
    assert (len(sheets), len(notes)) == (2, 100)
    assert all(0.04 < note.get_position()[1] < 0.96 for note in notes)


def test_figures_lie_one_below_the_other_at_their_own_size():
    pages = Pages(sheets := Sheets())
    for colour in ("#ff0000", "#0000ff"):
        pages.figure("Title", "Caption", Figure((7, 4), dpi=300, facecolor=colour))
    pages.finish_page()
    sheets[0].set_dpi(72)
    canvas = FigureCanvasAgg(sheets[0])
    canvas.draw()
    red, blue = (
        np.argwhere((np.array(canvas.buffer_rgba()) == rgba).all(axis=2))
        for rgba in ([255, 0, 0, 255], [0, 0, 255, 255])
    )
    assert [len(red), len(blue)] == pytest.approx([7 * 4 * 72**2] * 2, rel=0.01)
    assert red[:, 0].max() < blue[:, 0].min()
