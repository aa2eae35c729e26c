import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.tables.helpers import noted, read


def timed(folder, title, times):
    return read(folder, f"{title},x,y\n" + "".join(f"{time},1,2\n" for time in times))


@given(interval=st.floats(1e-3, 1e3), start=st.integers(0, 50), missing=st.sets(st.integers(1, 28), max_size=8))
def test_times_give_back_their_frames(tmp_path_factory, interval, start, missing):
    frames = [start + frame for frame in range(30) if frame not in missing][::-1]
    table = timed(tmp_path_factory.mktemp("times"), "Time (s)", [frame * interval for frame in frames])
    assert table.spots.frame.tolist() == frames
    assert table.calibration.interval_s == pytest.approx(interval)
    assert noted(table, "no rows") == bool(missing)


@pytest.mark.parametrize(
    ("title", "times", "frames", "interval"),
    [
        ("t [ms]", [0, 50, 150], [0, 1, 3], 0.05),
        ("time_s", [0, 0.03, 0.07, 0.1, 0.13, 0.17, 0.2], [0, 1, 2, 3, 4, 5, 6], 0.2 / 6),
        ("time_s", [0.2, 0.3, 0.1 + 0.2, 0.4], [2, 3, 3, 4], 0.1),
        ("time_s", [1.7e9, 1.7e9 + 2, 1.7e9 + 4], [0, 1, 2], 2),
        ("time_s", [0, 2, 4, 6, 8, 10, 11], [0, 2, 4, 6, 8, 10, 11], 1),
        ("time_s", [5, 5], [0, 0], None),
        ("time", ["0:00:58", "0:01:00", "0:01:02"], [29, 30, 31], 2),
        ("time", [4, 5, 7], [4, 5, 7], None),
        ("time", [0, 0.5, 1.5], [0, 1, 3], None),
        ("time", [0, 10, 20], [0, 1, 2], None),
        ("t [frames]", [0, 10, 20], [0, 10, 20], None),
    ],
)
def test_time_in_place_of_frames(tmp_path, title, times, frames, interval):
    table = timed(tmp_path, title, times)
    assert table.spots.frame.tolist() == frames
    assert table.calibration.interval_s == pytest.approx(interval)


def test_uneven_times_stay_in_frames_of_their_own(tmp_path):
    table = timed(tmp_path, "time_s", [0, 1, 2, 3, 3.3, 4.3, 5.3, 6.3])
    assert table.spots.frame.tolist() == list(range(8))
    assert noted(table, "unevenly spaced")


def test_frames_are_kept_and_times_give_the_interval(tmp_path):
    table = read(tmp_path, "frame,t (min),x,y\n11,0,1,1\n12,0.5,1,1\n15,2,1,1\n")
    assert (table.spots.frame.tolist(), table.calibration.interval_s) == ([11, 12, 15], 30)


def test_a_pause_in_the_recording_does_not_stretch_the_interval(tmp_path):
    table = read(tmp_path, "frame,time_s,x,y\n0,0,1,1\n1,2,1,1\n2,4,1,1\n3,100,1,1\n")
    assert table.calibration.interval_s == 2
    assert noted(table, "unevenly spaced")
    assert table.calibration.units("px").time_of(table.spots.frame).tolist() == [0, 2, 4, 100]
