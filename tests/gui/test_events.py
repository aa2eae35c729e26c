"""Fissions and fusions."""

from tests.gui.helpers import lane_points, pixels_of, true_place, write_points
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
