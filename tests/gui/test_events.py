"""Fissions and fusions."""

import numpy as np
import pytest

from tests.gui.helpers import FRAMES, HEIGHT, WIDTH, lane_points, pixels_of, true_place, write_points, write_stack
from trimgui.data.links import FISSION
from trimgui.gui.canvas.layers import EVENT_COLOUR


def test_the_tick_brings_the_list_and_an_event_is_added_marked_and_removed(user, tmp_path):
    user.open(write_points(tmp_path / "late.csv", lane_points(skip=[(2, frame) for frame in range(6)])))
    user.track()
    details, panel = user.workspace.details, user.workspace.events
    assert not details.isTabVisible(details.indexOf(panel))
    user.tick(user.sidebar.branching)
    details.setCurrentWidget(panel)
    user.click(panel.add)
    user.click_at(*true_place(1, 9))
    user.click_at(*true_place(2, 9))
    scene = user.session.scene
    assert scene.events.kind.tolist() == [FISSION] and user.view.frame == 6
    assert scene.track_of(scene.events.target).tolist() == [user.track_at(2, 9)]
    assert [len(view.closeup.marks) for view in (panel.before, panel.after)] == [1, 2]
    user.view.select(None)
    user.view.set_display(legend=False, scale_bar=False)
    marked = pixels_of(user.movie, EVENT_COLOUR)
    user.press("X")
    assert not len(user.session.scene.events) and pixels_of(user.movie, EVENT_COLOUR) < marked
    user.press("Ctrl+Z")
    assert panel.summary.text() == "1 fission, 0 fusions"


def dividing_masks():
    """Three rods. The first two break in the middle, in frames 5 and 8, and their halves drift apart."""
    masks = np.zeros((FRAMES, HEIGHT, WIDTH), np.uint8)
    for y, breaks in ((15, 5), (40, 8), (65, FRAMES)):
        for frame in range(FRAMES):
            apart, x = max(frame - breaks + 1, 0), 50 + frame // 2
            masks[frame, y - 2 : y + 3, x - 18 - apart : x - apart] = 1
            masks[frame, y - 2 : y + 3, x + apart : x + 12 + apart] = 1
    return masks


def test_found_events_are_reviewed_least_sure_first_with_a_picture_before_and_after(user, tmp_path):
    user.open(write_stack(tmp_path / "dividing.tif", dividing_masks()))
    user.tick(user.sidebar.branching)
    user.track()
    panel, events = user.workspace.events, user.session.scene.events
    user.workspace.details.setCurrentWidget(panel)
    assert sorted(user.session.scene.spots.frame[events.target]) == [5, 8]
    assert panel.shown.probability == pytest.approx(events.probability.min())
    user.click_row(panel.table, 0)
    assert len(user.view.selection) == 2 and panel.before.closeup.frame < user.view.frame <= panel.after.closeup.frame
    assert panel.before.closeup.image is not None
    user.press("K")
    kept = user.session.scene.events
    assert len(kept) == len(events) and kept.probability[kept.target == events.target[0]].max() == 1


def test_the_branches_of_an_imported_trackmate_session_are_listed(user, tmp_path):
    user.open(write_stack(tmp_path / "dividing.tif", dividing_masks()))
    user.tick(user.sidebar.branching)
    user.track()
    user.window.saving.export_to(tmp_path / "cell.trackmate.xml")
    user.wait()
    user.open(tmp_path / "cell.trackmate.xml")
    user.workspace.details.setCurrentWidget(user.workspace.events)
    assert user.workspace.events.isVisible() and user.workspace.events.summary.text() == "2 fissions, 0 fusions"
