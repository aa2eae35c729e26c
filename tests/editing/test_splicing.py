from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.editing.splicing import differing_ids, spliced


def some_tracks(random, ids):
    """On whole pixels, so that different tracks share many values."""
    track_id = np.repeat(ids, random.integers(1, 4, len(ids)))
    spots = Spots(random.permutation(len(track_id)), random.integers(0, 2, (len(track_id), 3)) * 1.0)
    tracks = Tracks.from_spots(spots, track_id)
    return replace(tracks, measured=np.where(random.random((len(tracks), 1)) < 0.2, np.nan, tracks.measured))


def by_id(tracks):
    table = np.column_stack([tracks.frame, np.nan_to_num(tracks.measured, nan=-1)])
    return {number: table[tracks.rows_of(number)].tolist() for number in tracks.ids.tolist()}


@pytest.mark.parametrize("seed", range(30))
def test_splicing_and_comparing_agree_with_dictionaries(seed):
    random = np.random.default_rng(seed)
    old, new = (some_tracks(random, np.flatnonzero(random.random(20) < share)) for share in random.random(2) ** 2)
    without = random.choice(20, 3, replace=False)
    edited = spliced(old, without, new)
    before, after = by_id(old), by_id(edited)
    assert after == {number: rows for number, rows in before.items() if number not in without} | by_id(new)
    assert (np.diff(edited.track_id) >= 0).all()
    assert differing_ids(old, edited).tolist() == [n for n in range(20) if before.get(n) != after.get(n)]
