"""Blank frames, skipped frames and jumps of the stage must not pass for something that the organelles did."""

from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import project_of, tracks_of
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.movie import Movie
from trimgui.data.project import Project
from trimgui.data.result import Cardinality
from trimgui.data.settings import Settings
from trimgui.data.spots import Spots
from trimgui.pipeline.marking import with_questions
from trimgui.pipeline.reporting import analyse, summarise
from trimgui.pipeline.tracking import track
from trimgui.report.asked.tables import contact_columns
from trimgui.report.figures.rendering import draw_figure
from trimgui.report.frames import frame_columns


@pytest.fixture
def with_a_blank_frame():
    tracks = tracks_of([(1, frame, frame, 0) for frame in range(5)], [1] * 5)
    measured = np.where(tracks.frame[:, None] == 2, np.nan, tracks.measured)
    project, ones = project_of(replace(tracks, measured=measured)), np.ones(4, np.int64)
    count = Cardinality(np.array([0, 1, 3, 4]), ones, 1.0 * ones, ones, ones)
    return replace(project, result=replace(project.result, cardinality=count, faults=FrameFaults(blank=(2,))))


def test_the_count_in_a_blank_frame_is_unknown_and_not_zero(with_a_blank_frame):
    analysis = analyse(with_a_blank_frame)
    columns = frame_columns(analysis)
    for name in ("count", "count_low", "count_high"):
        np.testing.assert_array_equal(columns[name], [1, 1, np.nan, 1, 1])
    assert list(draw_figure("count", analysis, "svg").figure.axes[0].lines[0].get_ydata()) == [1] * 4


def test_a_track_through_a_blank_frame_is_no_error_against_the_detections(with_a_blank_frame):
    assert summarise(with_a_blank_frame)["mean_ospa_px"] == 0


def test_points_in_every_third_frame_have_the_same_rows_with_a_movie_as_without():
    frames = np.arange(0, 30, 3)
    project = track(Project(spots=Spots(frames, np.column_stack([frames / 3, np.full(10, 5.0)]))))
    over_a_movie = replace(project, movie=Movie.from_array(np.zeros((30, 12, 12))))
    for each in (project, over_a_movie):
        columns = frame_columns(analyse(each))
        assert (list(columns["frame"]), list(columns["count"])) == (list(frames), [1] * 10)


@pytest.mark.parametrize(("subtract_drift", "x"), [(False, 51), (True, 1)])
def test_a_contact_after_a_jump_lies_where_its_tracks_are_written(subtract_drift, x):
    rows = [(1, 0, 0, 0), (1, 1, 50, 0), (1, 2, 50, 0), (2, 2, 52, 0), (2, 3, 52, 0)]
    project = project_of(tracks_of(rows, [0] * 5), settings=Settings(subtract_drift=subtract_drift))
    faults = FrameFaults(jump_frames=(1,), jumps=((50.0, 0.0),))
    analysis = analyse(with_questions(replace(project, result=replace(project.result, faults=faults)), contact=3.0))
    assert contact_columns(analysis)["x_px"] == [x] == analysis.tracks.xy[analysis.tracks.frame == 2, 0].mean()
