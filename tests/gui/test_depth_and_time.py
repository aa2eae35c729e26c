"""Stacks, and frames that have their own times."""

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPoint, QPointF

from tests.gui.helpers import FRAMES, HEIGHT, WIDTH, lane_points, pixels_of, true_place
from trimgui.gui.canvas.layers import PREVIEW_COLOUR
from trimgui.gui.state.colouring import RAMP
from trimgui.gui.state.view import ColourBy
from trimgui.io.project_file import write_project
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.tracking import track

SLICES, SPACING = 12, 2.0
LANE_SLICES = (2, 4, 7, 9)


@pytest.fixture(scope="module")
def stack_file(tmp_path_factory):
    """Each lane lies in a slice of its own. Slices are 0.5 µm apart, which is two pixels."""
    z, y, x = np.mgrid[:SLICES, :HEIGHT, :WIDTH]
    frames = np.full((FRAMES, SLICES, HEIGHT, WIDTH), 100.0)
    for frame, spot_x, spot_y, lane in lane_points():
        frames[frame] += 400 * np.exp(
            -((x - spot_x) ** 2 + (y - spot_y) ** 2) / 4.5 - (z - LANE_SLICES[lane]) ** 2 / 2.5
        )
    path = tmp_path_factory.mktemp("stack") / "stack.tif"
    metadata = {"axes": "TZYX", "unit": "um", "finterval": 0.5, "spacing": 0.5}
    pixels = np.random.default_rng(1).poisson(frames[:7, ..., :56]).astype(np.uint16)
    tifffile.imwrite(path, pixels, imagej=True, resolution=(4, 4), metadata=metadata)
    return path


@pytest.fixture(scope="module")
def stack_project(stack_file):
    write_project(track(open_input(stack_file), workers=1), stack_file.with_suffix(".trim"))
    return stack_file.with_suffix(".trim")


@pytest.fixture
def stack(user, stack_project):
    user.open(stack_project)
    assert (len(user.tracks.ids), user.tracks.dimensions) == (4, 3)
    return user


def measured(user, lane, frame):
    tracks = user.tracks
    return tracks.measured[(tracks.frame == frame) & (np.hypot(*(tracks.xy - true_place(lane, frame)).T) < 1.5)][0]


def test_nothing_of_z_shows_for_a_plane(user, movie_file):
    user.open(movie_file)
    data, workspace = user.sidebar.data, user.workspace
    assert not any(part.isVisible() for part in (data.fields["z_step_um"], data.project_z, workspace.slices))
    assert workspace.display_bar.colour_by.findText("Depth") < 0


def test_one_slice_shows_and_picks_only_what_lies_in_it(stack):
    stack.press("PgDown")
    stack.press("PgUp")
    assert stack.workspace.slices.text.text() == "Slice 8 of 12, z = 3.5 µm"
    picture = stack.workspace.loader.picture.copies[0]
    assert [picture[int(true_place(lane, 0)[1]), 12] > 150 for lane in range(4)] == [False, False, True, False]
    stack.click_at(*true_place(0, 0))
    assert stack.view.selected is None
    stack.click_row(stack.workspace.tracks.table, stack.tracks.ids.tolist().index(stack.track_at(0, 0)))
    assert stack.view.display.slice == LANE_SLICES[0]
    stack.tick(stack.workspace.slices.projection)
    assert stack.workspace.loader.picture.copies[0][66, 12] > 150


def test_tracks_are_coloured_by_depth(stack):
    stack.choose(stack.workspace.display_bar.colour_by, list(ColourBy).index(ColourBy.DEPTH))
    colouring = stack.session.scene.colouring
    assert colouring.legend.title == "Depth (µm)"
    assert [float(end) for end in colouring.legend.ends] == pytest.approx([1.0, 4.5], abs=0.15)
    assert set(colouring.of_row[stack.tracks.track_id == stack.track_at(3, 0)]) == {len(RAMP) - 1}


def test_side_views_cut_through_the_organelle_and_move_it_in_z(stack):
    stack.click_at(*true_place(1, 0))
    front, side = stack.workspace.selected.sides.views
    for view, across in zip((front, side), true_place(1, 0), strict=True):
        column = [view.closeup.image.pixelColor(int(across), row).lightness() for row in range(SLICES)]
        assert np.argmax(column) == LANE_SLICES[1]
    stack.press("M")
    stack.click(front, QPoint(front.width() // 2, (front.height() - front.fontMetrics().height()) // 2))
    assert measured(stack, 1, 0)[2] == pytest.approx((SLICES - 1) / 2 * SPACING, abs=0.6)


def test_a_spot_that_is_added_in_the_projection_finds_its_depth_and_its_track(stack):
    stack.go_to(5)
    stack.press("R")
    stack.click_at(*true_place(3, 5))
    assert stack.track_at(3, 5) is None
    stack.press("A")
    stack.click_at(*true_place(3, 5))
    for _ in range(2):
        assert stack.track_at(3, 5) == stack.track_at(3, 4)
        assert measured(stack, 3, 5)[2] == pytest.approx(LANE_SLICES[3] * SPACING, abs=0.5)
        stack.track()


def test_the_projection_can_be_tracked_and_the_z_step_typed(stack):
    depth = measured(stack, 3, 0)[2]
    stack.type(stack.sidebar.data.fields["z_step_um"], "1")
    stack.track()
    assert measured(stack, 3, 0)[2] == pytest.approx(2 * depth, rel=0.05)
    stack.tick(stack.sidebar.data.project_z)
    stack.track()
    assert (len(stack.tracks.ids), stack.tracks.dimensions) == (4, 2)


def test_the_plots_and_the_stamp_use_each_frames_own_time(user, tmp_path):
    times = np.arange(FRAMES) + 6 * (np.arange(FRAMES) > 7)
    rows = [f"{frame},{times[frame]},{x - 5 * frame + times[frame] - frame},{y}\n" for frame, x, y, _ in lane_points()]
    (tmp_path / "late.csv").write_text("frame,time_s,x,y\n" + "".join(rows))
    user.open(tmp_path / "late.csv")
    user.track()
    plot = user.workspace.count.plot
    user.click(plot.viewport(), plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(15, 4))))
    assert user.view.frame == 9 and plot.frame_line.value() == 15 and user.movie.stamp == "15.0 s"
    user.type(user.sidebar.data.fields["interval_s"], "2")
    assert user.movie.stamp == "18 s"
    user.type(user.sidebar.data.fields["interval_s"], "")
    assert user.movie.stamp == "15.0 s"


def test_the_preview_of_one_slice_circles_only_what_lies_in_it(user, stack_file):
    user.open(stack_file)
    in_all = pixels_of(user.movie, PREVIEW_COLOUR)
    user.session.show_slice(0)
    user.wait()
    assert in_all and not pixels_of(user.movie, PREVIEW_COLOUR)
    user.session.show_slice(LANE_SLICES[0])
    user.wait()
    assert pixels_of(user.movie, PREVIEW_COLOUR) == pytest.approx(in_all / 4, rel=0.5)
