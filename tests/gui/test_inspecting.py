import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from tests.gui.helpers import (
    FRAMES,
    HEIGHT,
    STEP,
    WIDTH,
    lane_points,
    pixels_of,
    true_place,
    write_points,
    write_stack,
)
from trimgui.gui.state.colouring import RAMP, TRACK_COLOURS, speeds_of
from trimgui.gui.state.view import ColourBy
from trimgui.gui.theme import DARK, LIGHT, change_theme


def test_keys_step_and_play(qtbot, user, movie_file):
    user.open(movie_file)
    for keys, frame in (("Right", 1), ("Shift+Right", 11), ("Left", 10), ("End", FRAMES - 1), ("Right", FRAMES - 1)):
        user.press(keys)
        assert user.view.frame == user.workspace.loader.picture.frame == user.workspace.player.slider.value() == frame
    user.press("Space")
    qtbot.waitUntil(lambda: 1 <= user.view.frame < FRAMES - 1)
    user.press("Space")
    assert not user.window.commands.play.isChecked()


def test_huge_frame_numbers_and_long_gaps_can_be_stepped_through(user, tmp_path):
    first = 3_000_000_000
    rows = [(first + frame + 10**6 * (frame > 6), *rest) for frame, *rest in lane_points()]
    user.open(write_points(tmp_path / "late.csv", rows))
    user.track()
    assert user.view.frame == first
    user.go_to(first + 6)
    user.press("Right")
    assert user.view.frame == user.workspace.player.number.value() == first + 10**6 + 7
    user.window.grab()


def test_the_movie_and_the_table_share_the_selection(tracked):
    table = tracked.workspace.tracks.table
    tracked.click_at(*true_place(2, 8.5))
    assert tracked.view.selected == tracked.track_at(2, 0) == tracked.tracks.ids[table.item]
    assert tracked.workspace.count.plot.selected_span.getRegion() == (0, FRAMES - 1)
    table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    assert tracked.tracks.ids[table.item] == tracked.track_at(2, 0)
    tracked.click_row(table, 0)
    assert tracked.view.selected == tracked.tracks.ids.max()
    tracked.click_at(50, 21)
    assert tracked.view.selected is None and table.item is None


def test_the_film_strip_follows_the_organelle_and_the_speed_has_its_unit(user, movie_file):
    user.open(movie_file)
    user.track()
    user.click_at(*true_place(1, 0))
    panel = user.workspace.selected
    for frame, tile in enumerate(panel.tiles):
        assert tile.closeup.centre == pytest.approx(true_place(1, frame), abs=0.6)
        middle = (QPointF(*tile.closeup.centre) - tile.closeup.image_area.topLeft() - QPointF(0.5, 0.5)).toPoint()
        assert tile.closeup.image.pixelColor(middle).lightness() > 170
    assert panel.plot.curves[-1].values == pytest.approx(STEP * 0.25 / 0.5, rel=0.1)
    user.click(panel.tiles[4])
    assert user.view.frame == 4


def test_a_click_near_a_peak_of_the_ospa_curve_shows_its_frame(user, tmp_path):
    """The file's track has a lone far point in one frame, which no estimate follows."""
    rows = [(frame, 2.0 * frame, 5.0 + 0.1 * (frame % 3), 0) for frame in range(200)] + [(120, 9.0, 300.0, 1)]
    user.open(write_points(tmp_path / "stray.csv", rows, with_tracks=True))
    user.track()
    plot = user.workspace.ospa.plot
    user.click(plot.viewport(), plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(120, 1))) + QPoint(3, 0))
    assert user.view.frame == 120 == user.workspace.count.plot.frame_line.value()
    assert user.workspace.ospa.settings.text() == "Cutoff 20 px "
    assert plot.peaks.values.max() == pytest.approx(20 / 2, abs=0.2)
    user.type(user.workspace.ospa.cutoff, "10")
    user.type(user.workspace.ospa.order, "2")
    assert plot.peaks.values.max() == pytest.approx(10 / 2**0.5, abs=0.2)


def test_a_filter_hides_tracks_and_the_export_says_so(user, tmp_path):
    user.open(write_points(tmp_path / "short.csv", lane_points(skip=[(0, frame) for frame in range(6, FRAMES)])))
    user.track()
    filters = user.workspace.filters
    user.workspace.details.setCurrentWidget(filters)
    bar = filters.rows["duration"].bar
    assert bar.counts.sum() == 4
    user.drag(bar, QPoint(int(bar.handle_x(0)), 10), QPoint(int(0.6 * bar.width()), 10))
    assert user.workspace.tracks.title.text() == "3 of 4 tracks"
    user.press("Ctrl+E")
    user.name_file(tmp_path / "long.csv")
    assert user.message() == "Exported 3 tracks to long.csv; the filters left out 1."
    assert len((tmp_path / "long.csv").read_text().splitlines()) == 1 + 3 * FRAMES
    user.click(filters.reset)
    assert len(user.tracks.ids) == 4


def test_trails_colours_and_whole_tracks_change_what_is_drawn(tracked):
    colour, bar = TRACK_COLOURS[1], tracked.workspace.display_bar
    tracked.press("W")
    tracked.press("End")
    long = pixels_of(tracked.movie, colour)
    tracked.type(bar.trail, "2")
    assert 0 < pixels_of(tracked.movie, colour) < long
    tracked.choose(bar.colour_by, list(ColourBy).index(ColourBy.TIME))
    assert pixels_of(tracked.movie, colour) == 0 < pixels_of(tracked.movie, RAMP[0])


def test_contrast_can_be_dragged_and_set_again(user, movie_file):
    user.open(movie_file)
    loader, contrast = user.workspace.loader, user.workspace.display_bar.contrast
    levels, handle = loader.exposure(1).contrast.levels, int(contrast.bar.handle_x(1))
    user.drag(contrast.bar, QPoint(handle, 10), QPoint(handle - 25, 10))
    assert loader.exposure(1).contrast.levels[1] < levels[1]
    contrast.automatic.trigger()
    user.wait()
    assert loader.exposure(1).contrast.levels == levels


def test_the_empty_count_plot_says_when_it_fills(user, movie_file):
    user.open(movie_file)
    key = user.workspace.count.plot.key
    assert key.text() == "Appears after tracking."
    user.track()
    assert "Estimate" in key.text() and "Appears" not in key.text()


def test_the_count_plot_promises_nothing_once_a_blank_movie_is_tracked(user, tmp_path):
    user.open(write_stack(tmp_path / "blank.tif", np.full((FRAMES, HEIGHT, WIDTH), 100, np.uint16)))
    user.track()
    assert user.workspace.count.plot.key.text() == ""
    assert "as the images are blank" in user.message("reliability")


def test_zoom_and_fit(tracked):
    fitted = tracked.movie.pixel
    tracked.press("+")
    assert tracked.movie.pixel == pytest.approx(fitted / 1.5)
    tracked.press("F")
    assert tracked.movie.pixel == pytest.approx(fitted)


def test_the_analysis_follows_edits_and_its_drift_box_reaches_the_settings(tracked):
    analysis = tracked.workspace.analysis
    tracked.click_at(*true_place(0, 3))
    tracked.workspace.tabs.setCurrentWidget(analysis)
    tracked.press("Del")
    assert analysis.analysis.project.result is tracked.project.result
    tracked.tick(analysis.drift_box)
    assert tracked.project.settings.subtract_drift
    assert not tracked.sidebar.track_hint.isVisible()


def test_the_plots_follow_the_theme(user, movie_file):
    user.open(movie_file)
    user.track()
    for name, look in (("Dark", DARK), ("Light", LIGHT)):
        change_theme(user.window, name)
        user.wait()
        plot = user.workspace.count.plot
        assert pixels_of(plot, look.base) > plot.width() * plot.height() / 2


def test_the_view_can_be_saved_as_a_picture(tracked, tmp_path):
    tracked.window.commands.save_picture.trigger()
    tracked.name_file(tmp_path / "view")
    assert (tmp_path / "view.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_gap_is_drawn_dashed_and_has_no_speed(user, tmp_path):
    user.open(write_points(tmp_path / "gap.csv", lane_points(skip=[(2, frame) for frame in range(4, 11)])))
    user.track()
    assert user.track_at(2, 0) == user.track_at(2, 13)
    user.view.select(user.track_at(2, 0))
    image = user.movie.grab().toImage()

    def share_drawn(first, last):
        places = [user.movie.position_of(*true_place(2, frame)) for frame in np.linspace(first, last, 60)]
        columns = [[image.pixelColor(at.x(), at.y() + dy).lightness() for dy in range(-3, 4)] for at in places]
        return np.mean(np.max(columns, axis=1) > 200)

    assert share_drawn(1, 3) == 1 and 0.3 < share_drawn(3.2, 10.8) < 0.6
    track = user.session.scene.track(user.view.selected)
    assert np.isnan(speeds_of(track, user.project.units)[4:11]).all()
