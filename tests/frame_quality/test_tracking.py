"""Faults from the input to the tracks, the notes and the project file."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from trimgui.data.calibration import Calibration, Units
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.settings import Settings
from trimgui.data.tracks import GAP, RUN
from trimgui.editing.actions import cut_link
from trimgui.frame_quality import fault_notes
from trimgui.io.project_file import read_project, write_project
from trimgui.pipeline.results import tracks_with_states
from trimgui.pipeline.tracking import track
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import diffusion

TRUTH = diffusion(1, Field(30, 24, 30, 30, survival=1), 0.08)
SEEN = observe(TRUTH, 1, 0.03, 1.0, 0.0)
JUMP = np.array([4.0, -3.0])


def table(method="whole-movie"):
    """Frames 5 and 6 are empty, and the stage jumps at 15."""
    spots = replace(SEEN.spots, position=SEEN.spots.position + np.outer(SEEN.spots.frame >= 15, JUMP))
    spots = spots.take(~np.isin(spots.frame, [5, 6]))
    return track(Project(calibration=Calibration(interval_s=1.0), settings=Settings(method), spots=spots))


@pytest.fixture(scope="module")
def tracked():
    return table()


def assert_follows_the_truth(tracks, least_share):
    whole = [each for each in tracks.ids if len(tracks.frame[tracks.rows_of(each)]) == 24]
    assert len(whole) >= least_share * np.count_nonzero(np.diff(TRUTH.bounds) == 24) > 20
    for each in whole:
        path = tracks.xy[tracks.rows_of(each)] - np.outer(np.arange(24) >= 15, JUMP)
        assert np.linalg.norm(path - path.mean(axis=0), axis=1).max() < 1.2


@pytest.mark.parametrize("method", ["whole-movie", "filter"])
def test_tracks_go_through_empty_frames_and_a_jump_which_is_never_a_run(method, tracked):
    project = tracked if method == "whole-movie" else table(method)
    result, tracks = project.result, tracks_with_states(project)
    assert_follows_the_truth(tracks, 0.9)
    assert (np.diff(tracks.frame)[np.diff(tracks.track_id) == 0] == 1).all()
    assert not tracks.seen[np.isin(tracks.frame, [5, 6])].any()
    assert tracks.measured[tracks.seen] == pytest.approx(result.spots.position[tracks.spot[tracks.seen]])
    assert result.spots.position == pytest.approx(project.spots.position)
    assert not (tracks.state[tracks.frame == 15] == RUN).any() and np.abs(tracks.velocity).max() < 0.5
    assert "Frames 5 to 6 are blank" in result.notes[0] and "µm at frame 15" in result.notes[1]


def test_only_the_step_across_the_jump_is_a_gap(tracked):
    tracks = tracked.result.tracks
    assert set(tracks.frame[tracks.state == GAP].tolist()) <= {14, 15}
    assert np.mean(tracks.state[tracks.frame == 15] == GAP) > 0.9 > 0.1 > np.mean(tracks.state == GAP)


def test_a_saved_project_keeps_its_faults_and_a_correction_heeds_them(tracked, tmp_path):
    write_project(tracked, tmp_path / "a.trim")
    project = read_project(tmp_path / "a.trim")
    assert project.result.faults == tracked.result.faults
    tracks = project.result.tracks
    spots = tracks.spot[tracks.rows_of(tracks.ids[np.diff(tracks.bounds).argmax()])]
    after = cut_link(project, spots[1], spots[2]).result.tracks
    rest = after.take(after.track_id == after.track_id[after.spot == spots[2]])
    assert rest.frame.tolist() == list(range(2, 24)) and not (rest.state == RUN).any()
    assert np.abs(rest.xy - rest.measured)[rest.seen].max() < 0.15


def test_a_movie_that_loses_focus_and_jumps():
    camera = Camera(200, 200, snr=10)
    moved = replace(TRUTH, position=TRUTH.position + 4 + np.outer(TRUTH.frame >= 15, JUMP))
    movie = render(moved, 1, camera)
    frames = np.array([movie.read_frame(frame) for frame in range(24)])
    frames[6:10] = np.random.default_rng(0).poisson(gaussian_filter(frames[6:10] * 1.0, (0, 6, 6)))
    result = track(Project(calibration=movie.calibration, movie=Movie.from_array(frames)), count=False).result
    assert (result.faults.blank, result.faults.blurred, result.faults.jump_frames) == ((), (6, 7, 8, 9), (15,))
    tracks = result.tracks.scaled(camera.pixel_size_um, "um")
    assert_follows_the_truth(tracks, 0.8)
    assert (tracks.state[np.isin(tracks.frame, [6, 7, 8, 9])] == GAP).all()


def test_the_notes_name_the_frames_in_the_users_units_and_count_what_is_too_much():
    faults = FrameFaults((3,), (5, 6, 7, *range(10, 24, 2)), (30, 41), ((30.0, 40.0), (0.0, -1.0)))
    blank, blurred, jumps = fault_notes(faults, Units("um", "s", 0.2))
    assert blank.startswith("Frame 3 is blank")
    assert blurred.startswith("Frames 5 to 7, 10, 12, 14, 16, 18 and 2 more are out of focus")
    assert jumps.startswith("The stage jumped by 10 µm at frame 30 and by 0.2 µm at frame 41;")
