"""format_1.trim is never written again: it stands for the projects that users have.

It holds the movie of `tests.batch.helpers.save_movie`, tracked, with the top track cut after frame 11, the bottom one
deleted, and a filter for a duration of five frames or more.
"""

import shutil
from pathlib import Path

import numpy as np

from tests.batch.helpers import positions, save_movie
from tests.pipeline.scenes import save_stack
from trimgui.data.calibration import Calibration
from trimgui.data.settings import Settings
from trimgui.editing import join_tracks
from trimgui.pipeline.opening import open_input, with_settings
from trimgui.pipeline.results import export, shown_tracks
from trimgui.pipeline.tracking import track

FIXTURE = Path(__file__).with_name("format_1.trim")


def track_lengths(tracks):
    return sorted(np.diff(tracks.bounds).tolist())


def test_it_opens_without_its_movie():
    project = open_input(FIXTURE)
    assert (project.movie, project.source.name, project.calibration) == (None, "cell.tif", Calibration(0.1, 0.5))
    assert track_lengths(project.result.tracks) == [3, 12, 15, 15]
    tracks = shown_tracks(project)
    assert track_lengths(tracks) == [12, 15, 15]
    lanes = np.rint((tracks.xy[:, 1] - 8) / 12).astype(int)
    np.testing.assert_allclose(tracks.xy, positions(2.0, 15)[tracks.frame, lanes], atol=0.5)


def test_it_can_be_edited_further():
    project = open_input(FIXTURE)
    tracks = project.result.tracks
    first, second = (int(tracks.ids[np.diff(tracks.bounds) == length][0]) for length in (12, 3))
    assert track_lengths(join_tracks(project, first, second).result.tracks) == [15, 15, 15]


def test_it_finds_its_movie_and_its_edits_outlive_a_new_run(tmp_path):
    save_movie(tmp_path / "cell.tif")
    project = open_input(Path(shutil.copy(FIXTURE, tmp_path)))
    assert project.movie.frame_count == 15
    assert track_lengths(track(project).result.tracks) == [3, 12, 15, 15]


def test_a_reopened_project_exports_the_same_bytes(tmp_path):
    save_movie(tmp_path / "cell.tif")
    project = track(open_input(Path(shutil.copy(FIXTURE, tmp_path))))
    export(project, tmp_path / "saved.trim")
    for suffix in (".csv", ".xml"):
        export(project, tmp_path / f"before{suffix}")
        export(open_input(tmp_path / "saved.trim"), tmp_path / f"after{suffix}")
        assert (tmp_path / f"before{suffix}").read_bytes() == (tmp_path / f"after{suffix}").read_bytes()


def test_a_stack_stays_projected_so_that_its_corrections_hold(tmp_path):
    """format_1_stack.trim holds the stack of `tests.pipeline.scenes`, tracked, with the top track cut after frame 5."""
    save_stack(tmp_path / "cell.tif")
    project = open_input(Path(shutil.copy(FIXTURE.with_name("format_1_stack.trim"), tmp_path)))
    assert project.movie.slices == 9
    for tracks in (project.result.tracks, track(with_settings(project, Settings()), count=False).result.tracks):
        assert (tracks.dimensions, track_lengths(tracks)) == (2, [4, 6, 10, 10, 10])
