from dataclasses import replace

import numpy as np
import pytest
import tifffile

from tests.analysis.motion import project_of, tracks_of
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.movie import Movie
from trimgui.data.settings import TrackFilter
from trimgui.pipeline.reporting import write_tracks_movie
from trimgui.report import overlay
from trimgui.report.overlay import PAUSE_COLOUR, RUN_COLOUR

FRAMES = np.broadcast_to(np.arange(60, dtype=np.uint16) * 100, (4, 40, 60))
ROWS = [(0, 0, 10, 10), (0, 1, 30, 10), (0, 2, 70, 10), (1, 1, 20, 30), (1, 2, 20, 30)]
PROJECT = project_of(tracks_of(ROWS, [1, 1, 1, 0, 0]), Calibration(0.25, 2), movie=Movie.from_array(FRAMES))


def test_tracks_are_drawn_where_and_when_they_are(tmp_path):
    write_tracks_movie(PROJECT, tmp_path / "m.tif")
    with tifffile.TiffFile(tmp_path / "m.tif") as file:
        stack, metadata, resolution = file.asarray(), file.imagej_metadata, file.pages[0].resolution
    assert stack.shape == (4, 40, 60, 3)
    assert (metadata["frames"], metadata["finterval"], resolution) == (4, 2, (4, 4))
    assert np.ptp(stack[0, 10, 20]) == 0
    assert (stack[1, 10, 10:31] == RUN_COLOUR).all()
    assert (stack[1, 30, 20] == PAUSE_COLOUR).all()
    assert 0 < np.ptp(stack[3, 10, 20]) < np.ptp(stack[1, 10, 20])
    assert stack[0, 39, [0, 59], 0].tolist() == [0, 255]


def test_filtered_tracks_are_left_out_and_blank_frames_do_no_harm(tmp_path):
    movie = Movie.from_array(np.full((4, 40, 60), np.nan))
    write_tracks_movie(replace(PROJECT, movie=movie, filter=TrackFilter(duration=(2, None))), tmp_path / "m.tif")
    stack = tifffile.imread(tmp_path / "m.tif")
    assert stack[:, :20].any()
    assert not stack[:, 20:].any()


def test_a_huge_movie_is_a_big_tiff(tmp_path, monkeypatch):
    monkeypatch.setattr(overlay, "CLASSIC_TIFF_BYTES", 100)
    write_tracks_movie(PROJECT, tmp_path / "m.tif")
    with tifffile.TiffFile(tmp_path / "m.tif") as file:
        assert file.is_bigtiff
        assert file.asarray().shape == (4, 40, 60, 3)


def test_cancelling_leaves_the_old_file_and_nothing_else(tmp_path):
    def cancel_late(stage, share):
        if share > 0.5:
            raise Cancelled

    (path := tmp_path / "m.tif").write_text("old")
    with pytest.raises(Cancelled):
        write_tracks_movie(PROJECT, path, cancel_late)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_no_movie_is_refused(tmp_path):
    with pytest.raises(TrimError, match="no movie"):
        write_tracks_movie(replace(PROJECT, movie=None), tmp_path / "m.tif")
