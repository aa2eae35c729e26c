"""Looking changes nothing, and everything has its place on a small screen."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, QRect
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QScrollArea

from tests.gui.helpers import (
    FRAMES,
    HEIGHT,
    WIDTH,
    lane_frames,
    lane_points,
    pixels_of,
    true_place,
    write_points,
    write_stack,
)
from trimgui.gui.widgets.basics import ClampedLabel, ElidedLabel


@pytest.fixture
def two_channels(user, tmp_path):
    user.open(write_stack(tmp_path / "two.tif", np.stack([lane_frames([0, 1, 3]), lane_frames([2])], axis=1), "TCYX"))
    user.track()
    assert len(user.tracks.ids) == 3
    return user


def cut_off(window):
    """The texts of controls that are narrower than their words, or lie outside their panel or the window."""
    found = []
    for widget in (each for kind in (QAbstractButton, QComboBox, QLabel) for each in window.findChildren(kind)):
        if not widget.isVisible() or isinstance(widget, ElidedLabel | ClampedLabel) or widget.width() == 0:
            continue
        text = widget.currentText() if isinstance(widget, QComboBox) else widget.text()
        if isinstance(widget, QLabel):
            cut = not widget.wordWrap() and widget.width() < widget.sizeHint().width()
        else:
            shown = "" if hasattr(widget, "toolButtonStyle") and not widget.icon().isNull() else text
            cut = widget.width() < widget.fontMetrics().horizontalAdvance(shown)
        parent, scrolls = widget.parentWidget(), False
        while parent is not None:
            scrolls |= isinstance(parent.parentWidget(), QScrollArea)
            box = QRect(widget.mapTo(parent, QPoint()), widget.size())
            cut |= box.right() > parent.width() or (box.bottom() > parent.height() and not scrolls)
            parent = parent.parentWidget()
        found += [text] * cut
    return found


@pytest.mark.parametrize("size", [(960, 480), (1366, 700)])
def test_every_control_is_on_the_screen_and_whole(user, movie_file, size):
    """The sizes are those of a screen of 960 by 540 and of 1366 by 768, less the title and the task bar."""
    user.window.resize(*size)
    user.wait()
    assert cut_off(user.window) == []
    user.open(movie_file)
    user.track()
    user.tick(user.sidebar.branching)
    user.click(user.sidebar.advanced_toggle)
    user.view.select(1)
    user.session.say("outcome", "warning", "A long warning. " * 30, ("A choice…", print))
    workspace = user.workspace
    for tabs in (workspace.details, workspace.tabs):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            user.wait()
            assert (user.window.width(), user.window.height()) == size and cut_off(user.window) == []
    assert workspace.details.tabBar().sizeHint().width() <= workspace.details.width()
    assert workspace.movie.width() > 330 and workspace.movie.height() > 170


def test_on_a_small_screen_titles_are_whole_and_a_hint_makes_way_once_followed(tracked):
    tracked.window.resize(960, 480)
    tracked.press("A")
    table = tracked.workspace.tracks.table
    assert table.columnWidth(2) > table.fontMetrics().horizontalAdvance("(px/frame)")
    assert table.horizontalHeader().length() == table.viewport().width()
    white = pixels_of(tracked.movie, "#ffffff")
    tracked.click_at(50, 20)
    assert pixels_of(tracked.movie, "#ffffff") < white - 50


def test_the_legend_does_not_cover_the_selected_organelle(tracked):
    def lettering_on_the_right():
        corner = QRect(tracked.movie.width() - 110, 0, 110, 25)
        return np.count_nonzero(np.array(tracked.movie.grab(corner).toImage().constBits())[::4] > 200)

    tracked.view.select(tracked.track_at(0, 0))
    assert lettering_on_the_right() > 30
    corner = tracked.movie.place_at(QPointF(tracked.movie.width() - 50, 55))
    tracked.movie.view_box.translateBy(tuple(true_place(0, 0) - corner))
    assert lettering_on_the_right() < 10


def test_messages_move_and_cover_nothing(tracked):
    def places():
        parts = (tracked.movie, tracked.workspace.tools, tracked.sidebar.track, tracked.workspace)
        return [QRect(part.mapTo(tracked.window, QPoint()), part.size()) for part in parts]

    before = places()
    tracked.session.say("reliability", "warning", "Very long. " * 80)
    tracked.session.say("outcome", "error", "Short.")
    tracked.wait()
    banners = tracked.window.banners
    assert places() == before and banners.mapTo(tracked.window, QPoint()).y() > before[-1].bottom()
    assert not banners.shown["outcome"].more.isVisible()
    tracked.session.withdrawn.emit("outcome")
    tracked.wait()
    tracked.click(banners.shown["reliability"].more)
    assert tracked.dialog().text() == "Very long. " * 80
    tracked.dialog().close()


def test_a_status_line_outlives_neither_an_undo_nor_its_file(tracked, tmp_path):
    assert tracked.status == "Found 4 tracks."
    tracked.view.select(1)
    tracked.press("Del")
    tracked.window.saving.export_to(tmp_path / "three.csv")
    tracked.wait()
    assert "Exported 3 tracks" in tracked.message()
    tracked.press("Ctrl+Z")
    assert (tracked.status, tracked.message()) == ("Undone: delete track 1.", "")
    tracked.session.document.open(tracked.project)
    assert tracked.status == ""


def test_looking_at_another_channel_keeps_the_tracks(two_channels):
    user, project = two_channels, two_channels.project
    user.choose(user.sidebar.data.choices["channel"], 1)
    assert user.project is project
    x, y = map(int, true_place(2, 0))
    assert user.workspace.loader.picture.copies[0][y, x] > 200
    assert user.sidebar.track_hint.text() == "The tracks are of channel 1; Track would use 2."


def test_tracking_another_channel_asks_about_corrections_and_can_be_undone(two_channels):
    user = two_channels
    user.click_at(*true_place(0, 3))
    user.press("Del")
    corrected = user.project.result
    user.choose(user.sidebar.data.choices["channel"], 1)
    user.track()
    user.answer("Track it")
    assert (user.project.movie.channel, len(user.tracks.ids), user.project.edits) == (2, 1, ())
    user.press("Ctrl+Z")
    assert user.project.result is corrected and len(user.project.edits) == 1
    assert user.project.movie.channel == 1 and user.sidebar.data.choices["channel"].currentIndex() == 0


def test_dim_objects_show_beside_a_bright_one_in_any_colour_table(user, tmp_path):
    frames = lane_frames().astype(np.float32)
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    frames += 6000 * np.exp(-((x - 100) ** 2 + (y - 39) ** 2) / (2 * 1.5**2))
    user.open(write_stack(tmp_path / "bright.tif", frames))
    loader, controls = user.workspace.loader, user.workspace.display_bar.contrast
    assert loader.picture.copies[0][30, 12] > 90 and np.median(loader.picture.copies[0]) < 55
    controls.gamma.setValue(100)
    user.wait()
    assert loader.picture.copies[0][30, 12] < 35
    assert pixels_of(user.movie, "#00ff00") == 0
    controls.colour_tables["Green"].trigger()
    user.wait()
    assert pixels_of(user.movie, "#00ff00") > 0


def test_the_view_closes_in_on_a_small_cell_and_leaves_out_no_spot(user, tmp_path):
    user.open(write_points(tmp_path / "corner.csv", [*lane_points(), (5, 140, 150, 9)]))
    user.window.sources.use_movie(write_stack(tmp_path / "wide.tif", np.zeros((FRAMES, 400, 400), np.uint8)))
    user.wait()
    whole = user.movie.pixel
    user.track()
    shown = user.movie.view_box.viewRect().adjusted(3, 3, -3, -3)
    assert user.tracks.xy[:, 1].max() < 80 and user.movie.pixel < whole / 2
    assert all(shown.contains(*xy) for xy in user.session.scene.spots.xy.tolist())
    user.press("F")
    assert user.movie.pixel == pytest.approx(whole, rel=0.02)


def test_with_no_reference_the_ospa_panel_says_so_and_its_cutoff_follows_the_scene(user, movie_file):
    user.open(movie_file)
    user.track()
    ospa = user.workspace.ospa
    assert (
        "not the tracking error" in ospa.scores.toolTip()
        and "Error" not in ospa.title.text().title()
        and ospa.add_reference.isVisible()
    )
    assert ospa.settings.text() == "Cutoff 2 µm "
    user.type(user.sidebar.data.fields["pixel_size_um"], "0.03")
    assert ospa.settings.text() == "Cutoff 0.2 µm " and ospa.plot.peaks.values.max() <= 0.2


def test_channels_are_shown_together_each_with_its_own_colour_and_contrast(user, tmp_path):
    """Lane 0 is in both channels. The second is a hundred times dimmer."""
    channels = np.stack([lane_frames([0, 1]), lane_frames([0, 2]) / 100], axis=1).astype(np.float32)
    user.open(write_stack(tmp_path / "two.tif", channels, "TCYX"))
    project, loader = user.project, user.workspace.loader

    def lit():
        """Whether red, green and blue are on, at the first three organelles."""
        pixels = [int(loader.picture.copies[0][int(true_place(lane, 0)[1]), 12]) for lane in range(3)]
        return [
            "".join(c for c, shift in zip("rgb", (16, 8, 0), strict=True) if p >> shift & 255 > 180) for p in pixels
        ]

    user.tick(user.sidebar.data.composite)
    assert lit() == ["rgb", "g", "rb"] and user.project is project
    rows = user.workspace.display_bar.contrast.channels
    user.choose(rows.colours[1], rows.colours[1].findText("Red"))
    assert lit() == ["rg", "g", "r"]
    rows.levels[0].bar.moved.emit((0, 10_000))
    user.wait()
    assert lit() == ["r", "", "r"]
    rows.ticks[1].click()
    user.wait()
    assert lit() == ["", "", ""] and not rows.ticks[0].isEnabled()
    user.tick(user.sidebar.data.composite)
    assert loader.picture.copies[0].dtype == np.uint8 and user.workspace.display_bar.contrast.channels is None
