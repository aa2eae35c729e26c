import threading
import time
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import roifile
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from tests.gui.helpers import FRAMES, LEFT, lane_frames, lane_points, write_points, write_stack
from trimgui.cli import main as trim
from trimgui.gui.commands import tracking
from trimgui.gui.dialogs.columns import ColumnsDialog
from trimgui.gui.state.view import Tool


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier))
    user.wait()


@pytest.fixture
def endless_run(monkeypatch):
    """Track runs until it is cancelled; the event says that it has stopped."""
    stopped = threading.Event()

    def track(project, progress):
        try:
            while True:
                progress("Linking", 0.4)
                time.sleep(0.005)
        finally:
            stopped.set()

    monkeypatch.setattr(tracking, "track", track)
    return stopped


@pytest.mark.parametrize(
    ("name", "kind", "options"),
    [("out.csv", "CSV table", []), ("out.csv", "decimal", ["--decimal-comma"]), ("out.xml", "Simple", [])],
)
def test_three_actions_give_the_bytes_of_the_command_line(user, movie_file, tmp_path, name, kind, options):
    user.click(user.window.welcome.open_button)
    user.name_file(movie_file)
    user.track()
    user.click(user.sidebar.export)
    user.name_file(tmp_path / name, kind)
    assert user.message() == f"Exported 4 tracks to {name}."
    assert trim(["track", str(movie_file), "-o", str(tmp_path / f"cli_{name}"), *options]) == 0
    assert (tmp_path / name).read_bytes() == (tmp_path / f"cli_{name}").read_bytes()


def test_the_chosen_format_decides_where_the_name_is_left_as_suggested(tracked, tmp_path):
    def export(kind):
        tracked.click(tracked.sidebar.export)
        tracked.name_file(tmp_path / "points_tracks.csv", kind)
        return tracked.message()

    assert export("TrackMate session") == "Exported 4 tracks to points_tracks.trackmate.xml."
    assert len(ElementTree.parse(tmp_path / "points_tracks.trackmate.xml").findall("Model/AllTracks/Track")) == 4
    assert export("ImageJ ROIs") == "Exported 4 tracks to points_tracks.zip."
    assert len(roifile.roiread(tmp_path / "points_tracks.zip")) >= 4
    assert export("one row per track") == "Exported 4 tracks to points_tracks.csv."
    assert len((tmp_path / "points_tracks.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + 4


def test_a_geff_is_exported_opened_as_a_folder_and_dropped_on_a_movie(tracked, movie_file, tmp_path):
    tracked.click(tracked.sidebar.export)
    tracked.name_file(tmp_path / "out", "GEFF")
    assert tracked.message() == "Exported 4 tracks to out.geff."
    tracked.window.commands.open_folder.trigger()
    tracked.name_file(tmp_path / "out.geff")
    assert tracked.project.source.name == "out.geff" and len(tracked.tracks.ids) == 4
    tracked.open(movie_file)
    drop(tracked, tmp_path / "out.geff")
    tracked.answer("A reference")
    assert tracked.project.movie is not None and len(tracked.project.reference.ids) == 4


def test_a_name_with_a_dot_gets_the_suffix_and_asks_before_replacing(tracked, tmp_path):
    (tmp_path / "dose_0.5.csv").write_text("mine")
    tracked.press("Ctrl+E")
    tracked.name_file(tmp_path / "dose_0.5")
    assert (tmp_path / "dose_0.5.csv").read_text() == "mine"
    tracked.answer("Replace")
    assert (tmp_path / "dose_0.5.csv").read_text().startswith("track_id,")


def test_the_input_is_never_overwritten(tracked, points_file):
    before = points_file.read_bytes()
    tracked.window.saving.export_to(points_file)
    tracked.wait()
    assert "points.csv" in tracked.message()
    assert points_file.read_bytes() == before


def test_an_example_is_scored_against_its_truth(user):
    user.click(user.window.welcome.examples["paper"])
    assert not len(user.tracks) and not user.sidebar.export.isEnabled()
    user.track()
    assert user.workspace.ospa.title.text() == "Error against the truth (OSPA)"
    assert "link F1" in user.workspace.ospa.scores.text()
    assert {"95%", "Estimate", "True"} <= {curve.name for curve in user.workspace.count.plot.curves}


def test_a_refused_file_leaves_the_open_one(tracked, tmp_path):
    (tmp_path / "empty.csv").touch()
    result = tracked.project.result
    drop(tracked, tmp_path / "empty.csv")
    assert "empty.csv" in tracked.message()
    assert tracked.project.result is result
    tracked.track()
    assert tracked.message() == ""


def test_cancel_stops_the_run(qtbot, user, points_file, endless_run):
    user.open(points_file)
    QTest.mouseClick(user.sidebar.track, LEFT)
    qtbot.waitUntil(lambda: user.window.status.cancel.isVisible() and user.window.status.bar.value() == 400)
    assert user.window.status.text.text() == "Linking…"
    user.click(user.window.status.cancel)
    assert endless_run.wait(5)
    assert user.project.result is None and user.sidebar.track.isEnabled()


def test_opening_or_closing_during_a_run_is_safe(user, points_file, movie_file, endless_run):
    user.open(points_file)
    QTest.mouseClick(user.sidebar.track, LEFT)
    user.open(movie_file)
    assert endless_run.is_set() and user.project.source.name == "cell.tif"
    endless_run.clear()
    QTest.mouseClick(user.sidebar.track, LEFT)
    assert user.window.close()
    assert endless_run.is_set()


def test_a_calibration_typed_during_a_run_is_kept(user, points_file):
    user.open(points_file)
    QTest.mouseClick(user.sidebar.track, LEFT)
    user.type(user.sidebar.data.fields["pixel_size_um"], "0,2")
    assert user.project.result is not None
    assert user.project.calibration.pixel_size_um == 0.2


@pytest.mark.parametrize("typed", ["0", "-1", "big", "nan"])
def test_an_impossible_calibration_is_refused(user, movie_file, typed):
    user.open(movie_file)
    user.type(user.sidebar.data.fields["pixel_size_um"], typed)
    assert user.message()
    assert user.project.calibration.pixel_size_um == 0.25
    assert user.sidebar.data.fields["pixel_size_um"].text() == "0.25"


def test_choosing_a_channel_reads_it_and_keeps_a_typed_calibration(user, tmp_path):
    channels = np.stack([lane_frames([0]), lane_frames([1, 2])], axis=1)
    user.open(write_stack(tmp_path / "two.tif", channels, "TCYX"))
    assert user.sidebar.data.notes.isVisible() and "hannel" in user.sidebar.data.notes.text()
    user.type(user.sidebar.data.fields["interval_s"], "2")
    user.choose(user.sidebar.data.choices["channel"], 1)
    user.track()
    assert (user.project.movie.channel, len(user.tracks.ids), user.project.calibration.interval_s) == (2, 2, 2)


def test_a_sheet_for_each_organelle_is_one_choice(user, tmp_path):
    book = openpyxl.Workbook()
    for lane, sheet in enumerate((book.active, book.create_sheet("Second"))):
        for row in (("frame", "x", "y"), (0, 1, 9 * lane), (1, 2, 9 * lane)):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    user.open(tmp_path / "book.xlsx")
    sheets = user.sidebar.data.choices["sheet"]
    assert (sheets.currentIndex(), sheets.placeholderText()) == (-1, "One for each track")
    assert len(user.project.reference.ids) == 2


def test_choosing_a_sheet_reads_it(user, tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, lane_points()), (book.create_sheet("Second"), lane_points()[:FRAMES])):
        for row in [("frame", "x", "y"), *rows]:
            sheet.append(row[:3])
    book.save(tmp_path / "book.xlsx")
    user.open(tmp_path / "book.xlsx")
    assert len(user.project.spots) == 4 * FRAMES
    user.choose(user.sidebar.data.choices["sheet"], 1)
    assert len(user.project.spots) == FRAMES
    assert user.sidebar.data.choices["sheet"].currentText() == "Second"


def test_unknown_columns_are_asked_for(user, tmp_path, monkeypatch):
    path = tmp_path / "odd.csv"
    path.write_text("alpha,beta,gamma\n" + "".join(f"{x},{y},{frame}\n" for frame, x, y, _ in lane_points()))
    user.open(path)
    monkeypatch.setattr(ColumnsDialog, "columns", lambda _: {"x": "alpha", "y": "beta", "frame": "gamma"})
    user.dialog(ColumnsDialog).accept()
    user.wait()
    assert user.project.spots.frame.max() == FRAMES - 1


def test_a_table_dropped_on_a_movie_can_be_its_points(user, movie_file, tmp_path):
    user.open(movie_file)
    drop(user, write_points(tmp_path / "two.csv", lane_points()[: 2 * FRAMES]))
    user.answer("Points to link")
    user.track()
    assert user.project.movie is not None and len(user.tracks.ids) == 2


def test_a_table_can_be_shown_over_its_movie(user, movie_file, points_file):
    user.open(points_file)
    user.window.commands.add_movie.trigger()
    user.name_file(movie_file)
    assert user.workspace.loader.picture is not None and len(user.session.scene.spots) == 4 * FRAMES


def test_a_reference_of_some_organelles_is_scored_on_those_alone(user, movie_file, tmp_path):
    user.open(movie_file)
    user.track()
    assert user.workspace.ospa.title.text() == "Distance from tracks to spots (OSPA)"
    drop(user, write_points(tmp_path / "hand.csv", lane_points()[:FRAMES], with_tracks=True))
    user.answer("A reference")
    assert user.view.display.reference
    assert user.workspace.ospa.title.text() == "Error against hand.csv (OSPA, covered part)"
    assert user.workspace.ospa.scores.text().endswith("link F1 1.000")


def test_a_tables_own_tracks_stay_when_a_reference_is_added(user, tmp_path):
    user.open(write_points(tmp_path / "theirs.csv", lane_points(), with_tracks=True))
    user.window.commands.add_reference.trigger()
    user.name_file(write_points(tmp_path / "hand.csv", lane_points()[:FRAMES], with_tracks=True))
    assert len(user.tracks.ids) == 4 and len(user.session.scene.reference.ids) == 1
    assert user.workspace.ospa.scores.text().endswith("link F1 1.000")
    user.window.saving.save_to(tmp_path / "both.trim")
    user.wait()
    user.open(tmp_path / "both.trim")
    assert len(user.tracks.ids) == 4 and len(user.session.scene.reference.ids) == 1


def test_a_movie_of_noise_says_that_nothing_was_found(user, tmp_path):
    user.open(write_stack(tmp_path / "noise.tif", lane_frames([])))
    user.track()
    assert "stands out from the noise" in user.message("reliability")
    user.click(user.window.banners.shown["reliability"].buttons["Click examples"])
    assert user.view.tool is Tool.EXAMPLES and user.view.display.preview
    assert user.workspace.tracks.title.text() == "No tracks"


def test_opened_files_are_offered_next_time(new_user, points_file):
    new_user().open(points_file)
    later = new_user()
    later.click(later.window.welcome.recent[0])
    assert later.project.source.table_path == points_file
    assert later.dialog(QMessageBox) is None
