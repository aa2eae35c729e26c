"""Outlines, masks, and choosing objects by example."""

import numpy as np
import pytest

from tests.gui.helpers import FRAMES, HEIGHT, WIDTH, lane_frames, pixels_of, true_place, write_stack
from trimgui.gui.canvas.layers import PREVIEW_COLOUR
from trimgui.gui.panels.count import count_curves
from trimgui.gui.state.colouring import TRACK_COLOURS
from trimgui.io.settings_file import read_settings

ROD_ROWS, ROD_LENGTH = (20, 55), 31


def rod_masks():
    """Two rods that creep to the right, by a pixel a frame."""
    masks = np.zeros((FRAMES, HEIGHT, WIDTH), np.uint16)
    for frame in range(FRAMES):
        for label, y in enumerate(ROD_ROWS, 1):
            masks[frame, y - 2 : y + 3, 20 + frame : 20 + frame + ROD_LENGTH] = label
    return masks


@pytest.fixture
def rods(user, tmp_path):
    from scipy.ndimage import gaussian_filter

    light = 100 + 300 * gaussian_filter((rod_masks() > 0) * 1.0, (0, 0.8, 0.8))
    user.open(write_stack(tmp_path / "rods.tif", np.random.default_rng(0).poisson(light).astype(np.uint16)))
    return user


def painted_width(user, colour):
    """In the movie's pixels: how far from left to right that colour reaches."""
    image = user.movie.grab().toImage()
    pixels = np.array(image.constBits()).reshape(image.height(), -1, 4)[..., 2::-1].astype(int)
    columns = np.flatnonzero((np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 40).any(axis=0))
    return np.ptp(columns) * user.movie.pixel


def test_outlines_are_drawn_in_the_preview_and_on_the_tracks_and_can_be_clicked(rods):
    rods.choose(rods.sidebar.spots.objects, 2)
    assert rods.project.settings.spots.objects == "outlines" and len(rods.workspace.preview.spots) == 2
    assert painted_width(rods, PREVIEW_COLOUR) == pytest.approx(ROD_LENGTH, abs=5)
    rods.track()
    rods.press("W")
    assert pixels_of(rods.movie, PREVIEW_COLOUR) == 0
    assert painted_width(rods, TRACK_COLOURS[1]) == pytest.approx(ROD_LENGTH, abs=5)
    rods.click_at(22, ROD_ROWS[1])
    assert rods.session.scene.track(rods.view.selected).xy[0] == pytest.approx((35, ROD_ROWS[1]), abs=1)


def test_masks_are_added_through_the_add_menu(rods, tmp_path):
    rods.window.commands.add_masks.trigger()
    rods.name_file(write_stack(tmp_path / "masks.tif", rod_masks() * (rod_masks() == 2)))
    assert "masks.tif" in rods.sidebar.data.summary.text() and not rods.sidebar.spots.objects.isVisible()
    assert rods.sidebar.spots.found.text() == "1 masked object in this frame"
    rods.window.saving.save_to(tmp_path / "work.trim")
    rods.wait()
    rods.open(tmp_path / "work.trim")
    rods.track()
    assert len(rods.tracks.ids) == 1 and rods.tracks.measured[:, 1] == pytest.approx(ROD_ROWS[1], abs=0.2)
    rods.click(rods.sidebar.spots.drop_masks)
    rods.track()
    assert len(rods.tracks.ids) == 2 and "masks.tif" not in rods.sidebar.data.summary.text()


def test_a_mask_is_opened_alone(user, tmp_path):
    user.open(write_stack(tmp_path / "masks.tif", rod_masks()))
    assert user.workspace.preview.spots.xy.tolist() == [[35, y] for y in ROD_ROWS]
    assert not user.sidebar.spots.sensitivity.isVisible()
    user.track()
    assert len(user.tracks.ids) == 2 and "is a mask" in user.sidebar.data.notes.text()
    user.choose(user.sidebar.spots.objects, 1)
    assert user.workspace.preview.survey is not None and user.sidebar.spots.sensitivity.isVisible()


def test_the_preview_turns_to_the_channel_that_track_would_choose(user, tmp_path):
    user.open(write_stack(tmp_path / "two.tif", np.stack([lane_frames([]), lane_frames()], axis=1), "TCYX"))
    assert user.sidebar.data.choices["channel"].currentIndex() == 1 and len(user.workspace.preview.spots) == 4
    user.choose(user.sidebar.data.choices["channel"], 0)
    user.track()
    assert user.project.channel == 1 and "stands out from the noise" in user.message("reliability")


def test_clicked_examples_set_the_search_and_are_undone_and_saved(user, tmp_path):
    """The wanted objects are dark, in the second channel."""
    channels = np.stack([lane_frames(), 1000 - lane_frames([1, 2])], axis=1)
    user.open(write_stack(tmp_path / "two.tif", channels, "TCYX"))
    user.choose(user.sidebar.data.choices["channel"], 1)
    user.click(user.sidebar.spots.click_examples)
    for lane in (1, 2):
        user.click_at(*true_place(lane, 0))
    learned = user.project.settings.spots
    assert (len(learned.examples), learned.polarity, user.project.movie.channel) == (2, "dark", 2)
    assert learned.threshold is not None and len(user.workspace.preview.spots) == 2
    user.window.commands.save_settings.trigger()
    user.name_file(tmp_path / "mine.toml")
    assert read_settings(tmp_path / "mine.toml")[0].spots == learned
    user.click_at(*true_place(2, 0))
    assert len(user.project.settings.spots.examples) == 1
    user.press("Ctrl+Z")
    assert user.project.settings.spots == learned
    user.track()
    assert len(user.tracks.ids) == 2
    user.click(user.sidebar.spots.clear_examples)
    assert user.project.settings.spots.threshold is None


def test_the_count_skips_frames_that_only_repeat(user, tmp_path):
    user.open(write_stack(tmp_path / "twice.tif", lane_frames().repeat(np.resize([2, 2, 1], FRAMES), axis=0)))
    user.track()
    in_tracks = count_curves(user.session.scene)[-1]
    assert in_tracks.values.tolist() == [4] * FRAMES
