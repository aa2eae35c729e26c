"""Saved projects simulate their example again by name, so the values here must never change."""

import pytest

from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.simulation.examples import make_example


def test_the_movie_on_cables_is_pinned():
    example = make_example("cables")
    movie, truth = example.movie, example.truth
    assert (movie.frame_count, movie.height, movie.width, example.spots) == (80, 256, 384, None)
    assert example.calibration == movie.calibration == Calibration(0.16, 0.5)
    assert (truth.unit, len(truth), len(truth.ids), truth.state.sum()) == ("px", 2880, 79, 1418)
    assert truth.xy.mean(axis=0) == pytest.approx([198.32360498, 121.30618723], rel=1e-9)
    assert movie.read_frame(0)[100, 200:205].tolist() == [100, 102, 94, 113, 103]
    assert movie.read_frame(79)[100, 200:205].tolist() == [84, 81, 101, 103, 111]
    assert movie.read_frame(79).mean() == pytest.approx(99.55013, abs=1e-4)


def test_the_truth_lies_on_the_movies_spots():
    example = make_example("cables")
    x, y = example.truth.xy[example.truth.frame == 40].round().astype(int).T
    assert example.movie.read_frame(40)[y, x].min() > 170


def test_the_papers_organelles_are_pinned():
    example = make_example("paper")
    spots, truth = example.spots, example.truth
    assert (example.movie, example.calibration) == (None, Calibration(interval_s=1.0))
    assert (truth.unit, spots.unit, len(truth.ids), len(truth), len(spots)) == ("um", "um", 12, 905, 890)
    assert truth.xy.mean(axis=0) == pytest.approx([-163.40104803, 147.83659757], rel=1e-9)
    assert spots.xy[400] == pytest.approx([-550.51524597, -62.43027659], rel=1e-9)


def test_an_unknown_example_is_refused():
    with pytest.raises(TrimError, match="no example called comets; choose cables or paper"):
        make_example("comets")


def test_simulating_can_be_cancelled():
    def cancel(stage, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        make_example("cables", cancel)
