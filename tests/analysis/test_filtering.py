from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import tracks_of
from trimgui.analysis.filtering import filter_tracks, track_extents
from trimgui.data.settings import TrackFilter
from trimgui.data.tracks import Tracks

CORNER = [(2, 0, 0, 0), (2, 1, 3, 0), (2, 4, 3, 4)]
TRACKS = tracks_of([*CORNER, (5, 7, 1, 1), (9, 0, 0, 0), (9, 1, 10, 0)])


def test_extents_of_a_corner_a_lone_point_and_a_dash():
    extents = track_extents(replace(TRACKS, link_probability=np.array([np.nan, 0.9, 0.6, np.nan, np.nan, 0.8])))
    assert extents.duration.tolist() == [4, 0, 1]
    assert extents.path.tolist() == [7, 0, 10]
    assert extents.displacement.tolist() == [5, 0, 10]
    assert extents.speed.tolist() == [1.75, 0, 10]
    np.testing.assert_equal(extents.weakest_link, [0.6, np.nan, 0.8])


def test_a_repeated_frame_adds_no_path():
    assert track_extents(tracks_of([*CORNER, (2, 4, 50, 50)])).path.tolist() == [7]


@pytest.mark.parametrize(
    ("limits", "ids"),
    [
        (TrackFilter(), [2, 5, 9]),
        (TrackFilter(duration=(1, None)), [2, 9]),
        (TrackFilter(displacement=(None, 5)), [2, 5]),
        (TrackFilter(duration=(1, 4), speed=(2, None)), [9]),
        (TrackFilter(speed=(11, None)), []),
    ],
)
def test_filter_keeps_whole_tracks_within_every_range(limits, ids):
    kept = filter_tracks(TRACKS, limits)
    assert kept.track_id.tolist() == [track for track in TRACKS.track_id if track in ids]


def test_no_tracks():
    assert len(filter_tracks(Tracks.empty(), TrackFilter(duration=(1, None)))) == 0
