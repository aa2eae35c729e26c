import pickle
from concurrent.futures import Executor, Future
from concurrent.futures.process import BrokenProcessPool
from functools import partial

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tests.analysis.motion import project_of, stop_and_go
from trimgui.pipeline.reporting import analyse, write_figure
from trimgui.report.figures.helpers import SharedWork
from trimgui.report.figures.rendering import drawn, painted
from trimgui.report.pages import Pages


class Helpers(Executor):
    """Each task meets the next of the `fates`."""

    def __init__(self, fates):
        self.fates = iter(fates)

    def submit(self, task):
        future, fate = Future(), next(self.fates)
        if fate == "refused":
            raise BrokenProcessPool
        if fate == "done":
            future.set_result("helper")
        if fate == "died":
            future.set_exception(BrokenProcessPool())
        return future


class Sheets(list):
    """Takes the place of a PDF."""

    def savefig(self, page, dpi):
        self.append(page)


@pytest.fixture(scope="module")
def analysis():
    return analyse(project_of(stop_and_go(count=12, frames=30)))


def test_what_the_helpers_do_not_finish_is_done_here_once_and_in_order():
    work, done = SharedWork(Helpers(["done", "waiting", "died", "waiting", "refused"])), []
    for number in range(5):
        work.add(partial(lambda number: done.append(number) or number, number))
    assert list(work.results()) == ["helper", 1, 2, 3, 4]
    assert sorted(done) == [1, 2, 3, 4]


@pytest.mark.parametrize("name", ["msd", "flow"])
def test_a_figure_is_the_same_when_another_process_draws_it(analysis, tmp_path, name):
    write_figure(analysis, name, tmp_path / "here.png")
    assert drawn(pickle.loads(pickle.dumps(painted(name, analysis))), "png")[1] == (tmp_path / "here.png").read_bytes()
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
