"""Each question, asked in the window."""

import gc

import numpy as np
import pytest
import tifffile
from PySide6.QtWidgets import QInputDialog
from roifile import ROI_TYPE

from tests.gui.helpers import FRAMES, LANES, STEP, lane_frames, lane_points, true_place, write_points, write_stack
from tests.questions.helpers import box, write_marks
from trimgui.gui.state.view import Tool


@pytest.fixture
def importing(user, tmp_path):
    """Looks at a table's own tracks."""
    user.open(write_points(tmp_path / "lanes.csv", lane_points(), with_tracks=True))
    return user


def draw(user, tool, *places):
    user.window.commands.tools[tool].trigger()
    user.drag_along(*places)


def answers(user):
    """For each measure, its number in each column."""
    user.window.asking.show_answers.trigger()
    user.wait()
    table = user.workspace.answers.table
    return {
        table.verticalHeaderItem(row).text(): [
            float(item.text().split()[0].rstrip("%").replace("–", "nan"))
            for column in range(table.columnCount())
            if (item := table.item(row, column))
        ]
        for row in range(table.rowCount())
    }


def listed(table, title):
    model = table.model()
    column = [column.title for column in model.columns].index(title)
    return [model.index(row, column).data() for row in range(model.rowCount())]


def test_nothing_shows_until_it_is_asked_and_undo_takes_it_away(importing):
    workspace = importing.workspace

    def shown():
        return workspace.kymograph.isVisible(), workspace.tabs.isTabVisible(workspace.tabs.indexOf(workspace.answers))

    assert shown() == (False, False)
    draw(importing, Tool.LINE, (10, 30), (50, 30), (95, 30))
    assert shown() == (True, True)
    importing.press("Ctrl+Z")
    assert shown() == (False, False)


def test_a_drawn_line_gives_a_kymograph_that_shares_frame_and_selection(user, movie_file, tmp_path):
    user.open(movie_file)
    user.track()
    draw(user, Tool.LINE, (100, 30), (50, 30), (5, 30))
    panel = user.workspace.kymograph
    user.click(panel.plot.viewport(), panel.plot.position_of(100 - true_place(1, 6)[0], 6))
    assert (user.view.frame, user.view.selected) == (6, user.track_at(1, 6))
    user.click(panel.save)
    user.name_file(tmp_path / "kymograph.tif")
    with tifffile.TiffFile(tmp_path / "kymograph.tif") as file:
        assert file.asarray().argmax(axis=1) == pytest.approx(88 - STEP * np.arange(FRAMES), abs=1)
        assert file.pages[0].resolution == (4, 2) and file.imagej_metadata["unit"] == "um"
    assert answers(user)["Retrograde speed"] == pytest.approx([3], rel=0.02)
    user.click(user.workspace.answers.marks.reverse)
    assert answers(user)["Anterograde"] == [100]


def test_a_small_window_has_the_kymograph_among_the_details(importing):
    importing.view.pick(2)
    importing.window.asking.line_from_track.trigger()
    workspace = importing.workspace
    for size, among_details in (((960, 540), True), ((1366, 700), False)):
        importing.window.resize(*size)
        importing.wait()
        importing.view.pick(1)
        assert workspace.kymograph.isVisible() and workspace.details.isAncestorOf(workspace.kymograph) == among_details
    assert answers(importing)["Anterograde speed"] == pytest.approx([STEP], rel=0.02)


def test_regions_and_a_landmark_are_named_answered_and_saved(importing, new_user, tmp_path):
    cells = {"top": box(0, 0, 110, 20), "rest": box(0, 20, 110, 80)}
    importing.window.commands.load_region.trigger()
    importing.name_file(write_marks(tmp_path / "cells.zip", ROI_TYPE.POLYGON, cells, pixel=1))
    draw(importing, Tool.LANDMARK, (93, 14), (98, 14), (98, 64), (93, 64))
    found = answers(importing)
    assert (found["Tracks"], found["Running toward"]) == ([4, 1, 3], [100] * 3)
    importing.workspace.answers.marks.names.item(1).setText("<b>other")
    importing.wait()
    assert listed(importing.workspace.answers.tracks, "Region") == ["top", *["<b>other"] * 3]
    importing.window.saving.save_to(tmp_path / "cells.trim")
    importing.wait()
    later = new_user()
    later.open(tmp_path / "cells.trim")
    assert answers(later)["Distance to landmark"] == found["Distance to landmark"]
    assert later.workspace.answers.table.horizontalHeaderItem(2).text() == "<b>other"


def test_contacts_are_listed_and_a_click_shows_the_pair(importing):
    importing.window.asking.find_contacts.trigger()
    dialog, tab = importing.dialog(QInputDialog), importing.workspace.answers
    dialog.setDoubleValue(LANES[1] - LANES[0] + 2)
    dialog.accept()
    assert answers(importing)["Pairs that met"] == [3] and listed(tab.tracks, "Partners") == ["1", "2", "2", "1"]
    tab.pages.setCurrentWidget(tab.contacts)
    importing.click_row(tab.contacts, 1)
    assert set(importing.view.selection) == {1, 2} and importing.movie.isVisible()
    answers(importing)
    importing.type(tab.marks.contact, "-1")
    assert "above zero" in importing.message("problem") + importing.message()
    importing.type(tab.marks.contact, "")
    assert not tab.isVisible()


def test_a_second_channel_is_plotted_tracked_and_saved(user, new_user, tmp_path, points_file):
    user.open(write_stack(tmp_path / "two.tif", np.stack([lane_frames(), lane_frames([0, 2, 3])], axis=1), "TCYX"))
    user.track()
    user.view.pick(user.track_at(1, 0))
    user.click(user.workspace.selected.channels)
    assert "Channel 2" in user.workspace.selected.intensities.key.text()
    menu = user.window.asking.channels
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    user.wait()
    user.window.saving.save_to(tmp_path / "two.trim")
    user.wait()
    user.open(points_file)  # Windows deletes no open file.
    gc.collect()
    (tmp_path / "two.tif").unlink()
    later = new_user()
    later.open(tmp_path / "two.trim")
    found = answers(later)
    assert (found["Travelling together"], found["Second-channel tracks"]) == ([75], [3])
    assert found["Intensity, channel 2"][0] / found["Intensity, channel 1"][0] == pytest.approx(0.75, abs=0.02)
