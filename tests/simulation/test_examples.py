"""Saved projects simulate their example again by name, so the values here must never change."""

import numpy as np
import pytest

from trimgui.data.branches import branches_of
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.links import FISSION, FUSION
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


def test_the_stack_is_pinned_and_its_truth_lies_on_its_spots_in_depth_too():
    example = make_example("stack")
    movie, truth = example.movie, example.truth
    assert (movie.frame_count, *movie.read(0).shape) == (40, 16, 144, 192)
    assert example.calibration == movie.calibration == Calibration(0.16, 1.0, 0.5)
    assert (truth.unit, len(truth), len(truth.ids), truth.state.sum()) == ("px", 960, 46, 451)
    assert truth.position.mean(axis=0) == pytest.approx([71.34551035, 70.17453483, 22.62965790], rel=1e-9)
    assert movie.read(39)[8, 100, 100:105].tolist() == [81, 75, 107, 85, 88]
    assert movie.read(39).mean() == pytest.approx(98.49070, abs=1e-4)

    x, y, z = truth.position[truth.frame == 20].T
    brightest = movie.read(20)[:, y.round().astype(int), x.round().astype(int)].argmax(axis=0)
    assert np.median(np.abs(brightest * 0.5 - z * 0.16)) < 0.3 and np.ptp(z * 0.16) > 4


def test_the_mitochondria_are_pinned_and_their_events_conserve_length():
    example = make_example("mitochondria")
    movie, truth = example.movie, example.truth
    assert (movie.frame_count, movie.height, movie.width, example.branching) == (80, 224, 320, True)
    assert (truth.unit, len(truth), len(truth.ids)) == ("px", 1761, 33)
    assert truth.xy.mean(axis=0) == pytest.approx([212.38374045, 111.39802339], rel=1e-6)
    assert movie.read_frame(79)[100, 200:205].tolist() == [92, 103, 108, 96, 111]
    assert movie.read_frame(79).mean() == pytest.approx(103.45665, abs=1e-3)

    events = branches_of(truth)
    assert np.bincount(events.kind)[[FISSION, FUSION]].tolist() == [11, 11]
    total = np.bincount(truth.frame, truth.feature("length"))
    assert np.ptp(total) < 0.01 * total[0]


def test_the_papers_organelles_are_pinned():
    example = make_example("paper")
    spots, truth = example.spots, example.truth
    assert (example.movie, example.calibration) == (None, Calibration(interval_s=1.0))
    assert (truth.unit, spots.unit, len(truth.ids), len(truth), len(spots)) == ("um", "um", 12, 905, 890)
    assert truth.xy.mean(axis=0) == pytest.approx([-163.40104803, 147.83659757], rel=1e-9)
    assert spots.xy[400] == pytest.approx([-550.51524597, -62.43027659], rel=1e-9)


def test_an_unknown_example_is_refused():
    with pytest.raises(TrimError, match="no example called comets; choose cables, paper"):
        make_example("comets")


def test_simulating_can_be_cancelled():
    def cancel(stage, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        make_example("cables", cancel)
