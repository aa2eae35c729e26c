"""The review of doubtful links, checked tracks, and several tracks at once."""

import csv
from dataclasses import replace

import numpy as np

from tests.gui.helpers import FRAMES, SHIFT, crowded_points, pixels_of, true_place, write_points
from trimgui.data.progress import no_progress
from trimgui.data.result import Candidates
from trimgui.gui.canvas.layers import CHANGE_COLOUR
from trimgui.gui.panels.doubt import Link, lay_out_doubt


def listed(user):
    links = user.workspace.doubtful.links
    return list(zip(links.source.tolist(), links.target.tolist(), strict=True))


def exported_rows(user, path, kind=""):
    user.name_file(path, kind)
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_count_and_the_expected_wrong_links_fall(reviewing):
    panel, probability = reviewing.workspace.doubtful, reviewing.tracks.link_probability
    count, wrong = int((probability < 0.8).sum()), np.nansum(1 - probability)
    assert panel.summary.text().startswith(f"{count} of {np.isfinite(probability).sum()} links left")
    assert panel.summary.text().endswith(f"{wrong:.1f}")
    reviewing.press("K")
    assert reviewing.status == "Done: keep link. No other link changed."
    assert int(panel.summary.text().split()[0]) < count and float(panel.summary.text().split()[-1]) < wrong - 0.2


def test_a_skipped_link_stays_skipped_in_the_saved_project_until_it_is_asked_for(reviewing, tmp_path):
    first, second = listed(reviewing)[:2]
    reviewing.press("S")
    assert listed(reviewing)[0] == second
    reviewing.window.saving.save_to(tmp_path / "work.trim")
    reviewing.wait()
    reviewing.open(tmp_path / "work.trim")
    assert first not in listed(reviewing)
    reviewing.click(reviewing.workspace.doubtful.unskip)
    assert listed(reviewing)[0] == first


def test_one_track_can_be_reviewed(reviewing):
    panel, scene = reviewing.workspace.doubtful, reviewing.session.scene
    numbers, counts = np.unique(scene.track_of(panel.links.target), return_counts=True)
    reviewing.view.select(int(numbers[np.argmax(counts)]))
    reviewing.tick(panel.one_track)
    assert len(listed(reviewing)) == counts.max() > 1
    while listed(reviewing):
        reviewing.press("K")
    assert reviewing.tracks.take(reviewing.tracks.track_id == reviewing.view.selected).link_probability[1:].min() >= 0.8
    assert len(reviewing.session.scene.review.links.source)


def test_what_else_a_correction_changed_is_counted_and_shown_until_it_is_undone(reviewing):
    assert "may instead have" in reviewing.workspace.doubtful.explanation.text()
    reviewing.press("1")
    count = len(reviewing.session.changes)
    assert count and f"{count} other link" in reviewing.status
    reviewing.view.select(None)
    assert pixels_of(reviewing.movie, CHANGE_COLOUR) > 0
    reviewing.press("Ctrl+Z")
    assert reviewing.status == "Undone: pick rival link." and pixels_of(reviewing.movie, CHANGE_COLOUR) == 0


def test_a_rival_that_is_likelier_than_the_link_says_why_it_lost(tracked):
    result, tracks = tracked.project.result, tracked.tracks
    rows = [tracks.rows_of(tracked.track_at(lane, 0)).start + frame for lane, frame in ((0, 4), (0, 5), (1, 5))]
    source, _, other = tracks.spot[rows]
    probability = tracks.link_probability.copy()
    probability[rows[1:]] = 0.4, 0.55
    rivals = Candidates(np.array([source]), np.array([other]), np.array([0.45]))
    doubted = replace(result, tracks=replace(tracks, link_probability=probability), candidates=rivals)
    tracked.session.document.change(result=doubted)
    tracked.wait()
    assert f"would take its spot from track {tracked.track_at(1, 0)}" in tracked.workspace.doubtful.explanation.text()


def test_a_rival_in_another_frame_than_its_picture_names_that_frame(user, tmp_path):
    user.open(write_points(tmp_path / "gaps.csv", [row for k, row in enumerate(crowded_points()) if k % 7]))
    user.track()
    scene, links = user.session.scene, user.workspace.doubtful.links
    details = []
    for source, target, probability in zip(links.source, links.target, links.probability, strict=True):
        doubt = lay_out_doubt(scene, Link(int(source), int(target), float(probability)), no_progress)
        for closeup in (doubt.before, doubt.after):
            for mark in closeup.marks[1:]:
                (frame,) = scene.spots.frame[(scene.spots.xy == mark.xy).all(axis=1)]
                assert mark.detail == ("" if frame == closeup.frame else f": frame {frame}")
                details.append(mark.detail)
    assert any(details) and not all(details)


def test_a_number_is_not_used_again_even_after_undo(tracked):
    tracked.press("C")
    tracked.click_at(*true_place(1, 6.5))
    tracked.press("Ctrl+Z")
    tracked.click_at(*true_place(2, 6.5))
    assert tracked.tracks.ids.tolist() == [1, 2, 3, 4, 6]


def test_a_checked_track_refuses_corrections_and_is_exported_alone(tracked, tmp_path):
    number = tracked.track_at(1, 0)
    tracked.right_click_at(*true_place(1, 3), "Checked")
    assert tracked.workspace.tracks.title.text() == "4 tracks, 1 checked"
    tracked.press("Del")
    assert "marked as checked" in tracked.message() and len(tracked.tracks.ids) == 4
    tracked.track()
    tracked.window.commands.export_checked.trigger()
    assert [row["track_id"] for row in exported_rows(tracked, tmp_path / "checked.csv")] == [str(number)] * FRAMES
    tracked.workspace.details.setCurrentWidget(tracked.workspace.filters)
    tracked.tick(tracked.workspace.filters.checked_only)
    assert tracked.tracks.ids.tolist() == [number]


def test_a_lasso_selects_tracks_to_export_check_and_delete(tracked, tmp_path):
    wanted = {tracked.track_at(1, 0), tracked.track_at(2, 0)}
    tracked.press("L")
    tracked.drag_along((30, 22), (60, 22), (60, 56), (30, 56))
    assert set(tracked.view.selection) == wanted == set(tracked.tracks.ids[tracked.workspace.tracks.table.items])
    tracked.window.commands.export_selected.trigger()
    rows = exported_rows(tracked, tmp_path / "two.csv", "one row per track")
    assert {(int(row["track_id"]), int(row["points"])) for row in rows} == {(each, FRAMES) for each in wanted}
    assert len(rows) == 2
    tracked.press("D")
    assert tracked.workspace.tracks.title.text() == "4 tracks, 2 checked, 2 selected"
    tracked.press("D")
    tracked.press("Del")
    assert len(tracked.tracks.ids) == 2 and not wanted & set(tracked.tracks.ids)
    tracked.press("Ctrl+Z")
    assert len(tracked.tracks.ids) == 4


def test_shift_selects_several_in_the_table_and_on_the_movie(tracked):
    table = tracked.workspace.tracks.table
    tracked.click_row(table, 0)
    tracked.click_row(table, 2, held=SHIFT)
    assert sorted(tracked.view.selection) == [1, 2, 3]
    lane = next(lane for lane in range(4) if tracked.track_at(lane, 0) == 2)
    tracked.click_at(*true_place(lane, 3), held=SHIFT)
    assert sorted(tracked.view.selection) == [1, 3] and table.items == [0, 2]
