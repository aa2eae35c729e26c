import numpy as np
import pytest

from trimgui.io.movies.timing import frame_times


def interval(stated, times):
    return frame_times(stated, list(times).__getitem__, len(times))[::2]


def test_the_stated_interval_stands_where_the_stamps_agree_but_for_a_late_start():
    assert interval(5.0, [1.3, 5.26, 10.25, 15.26, 20.25, 25.25, 30.25])[0] == 5.0


def test_the_stamps_win_where_the_microscope_could_not_keep_up():
    seconds, notes = interval(0.1, np.arange(20) * 0.35)
    assert seconds == 0.35
    assert "0.1 s" in notes[0]


def test_a_pause_is_noted_and_does_not_lengthen_the_interval():
    seconds, notes = interval(None, [*range(10), *range(70, 80)])
    assert seconds == 1
    assert "unevenly" in notes[1]


@pytest.mark.parametrize("count", [100, 5000])
def test_stamps_rounded_to_milliseconds_give_the_true_interval(count):
    assert interval(None, np.round(np.arange(count) / 30, 3))[0] == pytest.approx(1 / 30, rel=5e-4)


def test_stamps_that_come_in_bursts_give_their_mean():
    assert interval(None, np.arange(200) // 3 * 0.03 + np.arange(200) % 3 * 0.001)[0] == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("times", [[None] * 4, [0.0] * 4, [3.0]])
def test_useless_stamps_change_nothing(times):
    assert interval(2.0, times) == (2.0, [])
    assert interval(None, times) == (None, [])
