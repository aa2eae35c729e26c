"""Each edit is made with the mouse and the keys, undone and redone."""

import numpy as np

from tests.gui.helpers import FRAMES, lane_points, true_place, write_points
from trimgui.gui.state.view import Tool


def undo_and_redo(user, is_done):
    assert is_done(), user.message()
    user.press("Ctrl+Z")
    assert not is_done() and user.project.edits == ()
    user.press("Ctrl+Shift+Z")
    assert is_done() and len(user.project.edits) == 1
    assert user.workspace.tracks.table.model().rowCount() == len(user.tracks.ids)


def cut_lane(user):
    user.press("C")
    user.click_at(*true_place(1, 6.5))
    user.press("Esc")


def is_cut(user):
    return user.track_at(1, 6) != user.track_at(1, 7)


def links(user):
    start, end = user.tracks.links()
    return set(zip(user.tracks.spot[start].tolist(), user.tracks.spot[end].tolist(), strict=True))


def test_cut(tracked):
    cut_lane(tracked)
    undo_and_redo(tracked, lambda: is_cut(tracked))
    assert len(tracked.tracks.ids) == 5


def test_join(user, tmp_path):
    rows = lane_points(skip=[(2, frame) for frame in range(5, 10)])
    parted = [(frame, x, y, 9 if lane == 2 and frame > 5 else lane) for frame, x, y, lane in rows]
    user.open(write_points(tmp_path / "gap.csv", parted, with_tracks=True))
    user.press("J")
    user.click_at(*true_place(2, 11.5))
    user.click_at(*true_place(2, 2.5))
    undo_and_redo(user, lambda: user.track_at(2, 0) == user.track_at(2, 12))
    assert user.view.tool is Tool.SELECT


def test_tracks_that_overlap_in_time_are_not_joined(tracked):
    tracked.press("J")
    tracked.click_at(*true_place(0, 3))
    tracked.click_at(*true_place(1, 3))
    assert "overlap in time" in tracked.message()
    assert not tracked.window.commands.undo.isEnabled()


def test_delete_and_the_count_follows(tracked):
    tracked.click_at(*true_place(3, 4.5))
    tracked.press("Del")
    undo_and_redo(tracked, lambda: tracked.track_at(3, 4) is None)
    in_tracks = next(curve for curve in tracked.workspace.count.plot.curves if "tracks" in curve.name)
    assert set(in_tracks.values) == {3}
    assert tracked.view.selected is None


def test_add_spot(user, tmp_path):
    user.open(write_points(tmp_path / "gap.csv", lane_points(skip=[(1, 5)])))
    user.track()
    user.go_to(5)
    user.press("A")
    user.click_at(*true_place(1, 5))
    undo_and_redo(user, lambda: user.track_at(1, 5) == user.track_at(1, 4))


def test_a_spot_cannot_be_added_beside_the_movie(user, movie_file):
    user.open(movie_file)
    user.track()
    user.press("-")
    user.press("A")
    user.click_at(-8, 20)
    assert "outside the movie" in user.message() and user.project.edits == ()


def test_move_spot(tracked):
    x, y = true_place(0, 5)
    tracked.go_to(5)
    tracked.press("M")
    tracked.drag_along((x, y), (x, y + 1), (x, y + 2))
    undo_and_redo(tracked, lambda: np.hypot(*(tracked.session.scene.spots.xy - (x, y + 2)).T).min() < 0.3)
    assert len(tracked.session.scene.spots) == 4 * FRAMES


def test_remove_spot(tracked):
    tracked.go_to(5)
    tracked.press("R")
    tracked.click_at(*true_place(2, 5))
    undo_and_redo(tracked, lambda: tracked.track_at(2, 5) is None)
    assert tracked.track_at(2, 4) == tracked.track_at(2, 6)


def test_keep_a_doubtful_link_and_move_on(reviewing):
    panel, doubtful = reviewing.workspace.doubtful, reviewing.session.scene.review.links
    link = panel.doubt.link
    assert link.target == doubtful.target[0]

    def is_settled():
        listed = reviewing.session.scene.review.links
        return not ((listed.source == link.source) & (listed.target == link.target)).any()

    reviewing.press("K")
    assert (link.source, link.target) in links(reviewing)
    assert panel.doubt.link != link
    assert reviewing.view.frame == panel.doubt.after.frame
    undo_and_redo(reviewing, is_settled)


def test_cut_a_doubtful_link(reviewing):
    reviewing.press("N")
    assert reviewing.workspace.doubtful.table.item == 1
    link = reviewing.workspace.doubtful.doubt.link
    reviewing.press("X")
    undo_and_redo(reviewing, lambda: (link.source, link.target) not in links(reviewing))


def test_pick_a_rival(reviewing):
    rival = reviewing.workspace.doubtful.doubt.rivals[0]
    reviewing.press("1")
    undo_and_redo(reviewing, lambda: (rival.source, rival.target) in links(reviewing))


def test_review_keys_do_nothing_while_the_list_is_hidden(reviewing):
    reviewing.workspace.details.setCurrentWidget(reviewing.workspace.filters)
    reviewing.press("X")
    assert reviewing.project.edits == ()


def test_an_edit_survives_a_new_run(tracked):
    cut_lane(tracked)
    edited = tracked.project.result
    tracked.track()
    assert tracked.project.result is not edited and is_cut(tracked)


def test_undo_leaves_a_later_calibration_and_filter(tracked):
    cut_lane(tracked)
    tracked.type(tracked.sidebar.data.fields["interval_s"], "2")
    tracked.workspace.details.setCurrentWidget(tracked.workspace.filters)
    tracked.type(tracked.workspace.filters.rows["duration"].fields[0], "4")
    tracked.press("Ctrl+Z")
    assert not is_cut(tracked)
    assert (tracked.project.calibration.interval_s, tracked.project.filter.duration) == (2, (2, None))


def test_steps_beyond_the_memory_budget_are_tracked_again(tracked):
    history = tracked.session.document.history
    history.budget_bytes = 0
    for lane in range(3):
        tracked.click_at(*true_place(lane, 3))
        tracked.press("Del")
    assert history.done[0].after.released
    for deleted in (2, 1, 0):
        tracked.press("Ctrl+Z")
        assert len(tracked.tracks.ids) == 4 - deleted
    for deleted in (1, 2, 3):
        tracked.press("Ctrl+Y")
        assert len(tracked.tracks.ids) == 4 - deleted
