from itertools import pairwise

import numpy as np

from trimgui.data.spots import Spots
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import stop_and_go


def spots_of(rows, **features):
    rows = np.array(rows, float).reshape(-1, 3)
    return Spots(rows[:, 0].astype(np.int64), rows[:, 1:], "um", {k: np.array(v, float) for k, v in features.items()})


def cables(seed=1, count=25, frames=40, side=50.0, **observing):
    truth = stop_and_go(seed, Field(count, frames, side, side), Gait(speed=2.0))
    return truth, observe(truth, seed, **observing)


def link_set(tracks):
    start, end = tracks.links()
    return set(zip(tracks.spot[start].tolist(), tracks.spot[end].tolist(), strict=True))


def true_links(seen):
    links = set()
    for track in np.unique(seen.track_id[seen.track_id >= 0]):
        rows = np.flatnonzero(seen.track_id == track)
        rows = rows[np.argsort(seen.spots.frame[rows])].tolist()
        links |= set(pairwise(rows))
    return links


def link_f1(tracks, seen):
    found, true = link_set(tracks), true_links(seen)
    return 2 * len(found & true) / (len(found) + len(true))


def assert_well_formed(result):
    tracks = result.tracks
    same = np.diff(tracks.track_id) == 0
    assert (np.diff(tracks.track_id) >= 0).all()
    assert (np.diff(tracks.frame)[same] == 1).all()
    assert np.isfinite(tracks.position).all() and np.isfinite(tracks.velocity).all()
    used = tracks.spot[tracks.seen]
    assert len(set(used.tolist())) == len(used)
    np.testing.assert_array_equal(result.spots.position[used], tracks.measured[tracks.seen])
    np.testing.assert_array_equal(result.spots.frame[used], tracks.frame[tracks.seen])
    has_probability = np.zeros(len(tracks), bool)
    has_probability[tracks.links()[1]] = True
    np.testing.assert_array_equal(~np.isnan(tracks.link_probability), has_probability)
    assert (np.abs(tracks.link_probability[has_probability] - 0.5) <= 0.5).all()
    rivals = result.candidates
    assert len(set(zip(rivals.source, rivals.target, strict=True))) == len(rivals.source)
    if result.parameters is not None:
        assert np.isfinite([value for value in vars(result.parameters).values() if value is not None]).all()
