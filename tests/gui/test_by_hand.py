"""Tracking by hand, and correcting another program's tracks."""

import pytest
from PySide6.QtTest import QTest

from tests.gui.helpers import FRAMES, LEFT, SHIFT, lane_points, true_place, write_points


def follow(user, lane, frames):
    """Each click misses the organelle by two pixels."""
    for frame in frames:
        assert user.view.frame == frame
        x, y = true_place(lane, frame)
        user.click_at(x + 1.5, y - 1.5)


@pytest.fixture
def tracing(user, movie_file):
    user.open(movie_file)
    user.press("H")
    return user


def test_clicks_snap_advance_and_make_tracks_from_nothing(tracing, tmp_path):
    follow(tracing, 1, range(3))
    tracing.press("Right")
    follow(tracing, 1, [4])
    tracing.press("Return")
    follow(tracing, 2, range(FRAMES))
    assert tracing.view.frame == 0 and tracing.tracks.ids.tolist() == [1, 2]
    first = tracing.session.scene.track(1)
    assert first.frame.tolist() == [0, 1, 2, 4]
    assert abs(first.xy - [true_place(1, frame) for frame in first.frame]).max() < 0.6
    tracing.workspace.tabs.setCurrentWidget(tracing.workspace.analysis)
    tracing.press("Ctrl+E")
    tracing.name_file(tmp_path / "hand.csv")
    assert len((tmp_path / "hand.csv").read_text().splitlines()) == 1 + 4 + FRAMES
    assert len(tracing.workspace.analysis.analysis.tracks.ids) == 2


def test_undo_takes_a_click_back_and_shift_does_not_snap(tracing):
    follow(tracing, 0, range(3))
    tracing.press("Ctrl+Z")
    x, y = true_place(0, 2)
    tracing.click_at(x + 2, y, held=SHIFT)
    assert tracing.tracks.frame.tolist() == [0, 1, 2] and tracing.tracks.xy[2] == pytest.approx((x + 2, y), abs=0.3)
    QTest.mouseDClick(tracing.movie.viewport(), LEFT, pos=tracing.movie.position_of(*true_place(0, 3)))
    tracing.wait()
    assert tracing.tracks.frame.tolist() == [0, 1, 2, 3]
    for _ in range(4):
        tracing.press("Ctrl+Z")
    assert tracing.project.result is None and not len(tracing.tracks)


def test_tracks_by_hand_become_the_reference_of_the_ospa_panel(tracing):
    follow(tracing, 1, range(FRAMES))
    ospa = tracing.workspace.ospa
    assert ospa.add_reference.isVisible()
    ospa.add_reference.menu().actions()[1].trigger()
    tracing.wait()
    assert len(tracing.tracks.ids) == 4 and tracing.project.edits == ()
    assert ospa.title.text() == "Error against your tracks by hand (OSPA, covered part)"
    assert ospa.scores.text().endswith("link F1 1.000")
    tracing.press("Ctrl+Z")
    assert len(tracing.tracks.ids) == 1 and tracing.project.reference is None


def test_a_files_own_tracks_are_corrected_without_a_run(user, tmp_path):
    user.open(write_points(tmp_path / "theirs.csv", lane_points(), with_tracks=True))
    numbers = set(user.tracks.ids)
    user.press("C")
    user.click_at(*true_place(1, 6.5))
    assert set(user.tracks.ids) == {*numbers, max(numbers) + 1}
    user.press("Ctrl+E")
    user.name_file(tmp_path / "mended.csv")
    assert user.message() == "Exported 5 tracks to mended.csv."
    user.press("Ctrl+Z")
    assert set(user.tracks.ids) == numbers and user.message() == ""
