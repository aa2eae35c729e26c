from dataclasses import replace

import numpy as np
import pytest

from tests.linking.helpers import assert_well_formed, cables, link_f1, spots_of
from trimgui.linking import link_movie
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field
from trimgui.simulation.scenes import diffusion


@pytest.fixture(scope="module")
def crowd():
    seen = observe(diffusion(1, Field(60, 30, 35, 35), step=0.9), 1)
    return seen, link_f1(link_movie(seen.spots).tracks, seen)


@pytest.mark.parametrize("feature", ["intensity", "radius"])
def test_a_lasting_look_tells_organelles_apart(crowd, feature):
    seen, plain = crowd
    rng = np.random.default_rng(0)
    look = 0.1 * rng.lognormal(0, 0.4, 1000)[seen.track_id] * rng.lognormal(0, 0.03, len(seen.spots))
    assert link_f1(link_movie(replace(seen.spots, features={feature: look})).tracks, seen) > plain + 0.05


def test_a_flickering_look_does_no_harm(crowd):
    seen, plain = crowd
    noise = np.random.default_rng(0).lognormal(0, 0.4, len(seen.spots))
    assert link_f1(link_movie(replace(seen.spots, features={"intensity": noise})).tracks, seen) > plain - 0.01


def test_weak_spots_are_more_readily_false():
    seen = cables(false_share=1.0)[1]
    rng = np.random.default_rng(0)
    confidence = np.where(seen.track_id < 0, rng.beta(2, 4, len(seen.spots)), rng.beta(5, 1.5, len(seen.spots)))

    def false_spots_used(spots):
        tracks = link_movie(spots).tracks
        return (seen.track_id[tracks.spot[tracks.seen]] < 0).sum()

    assert false_spots_used(replace(seen.spots, features={"confidence": confidence})) < 0.6 * false_spots_used(
        seen.spots
    )


def passing(speed, seed):
    """Two organelles pass head on, and are one spot while nearer than 1.6 radii. Others sit far away."""
    rng, rows = np.random.default_rng(seed), []
    for frame in range(50):
        x = speed * (frame - 25)
        if abs(2 * x) < 3.2:
            rows.append((frame, x * 40 / 240, 0, 240))
        else:
            rows += [(frame, x, 0.2, 140), (frame, -x, -0.2, 100)]
        rows += [(frame, 30 * other - 60, 40, 80 + 20 * other) for other in range(5)]
    rows = np.array(rows) + rng.normal(0, (0, 0.05, 0.05, 3), (len(rows), 4))
    return spots_of(rows[:, :3], intensity=rows[:, 3], radius=np.full(len(rows), 2.0))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("speed", [0.25, 0.5, 1.0, 2.0])
def test_two_organelles_that_merge_come_out_as_two_tracks(speed, seed):
    result = link_movie(passing(speed, seed))
    assert_well_formed(result)
    pair = result.tracks.take(result.tracks.xy[:, 1] < 20)
    assert np.diff(pair.bounds).tolist() == [50, 50]
    first, last = pair.xy[pair.bounds[:-1], 0], pair.xy[pair.bounds[1:] - 1, 0]
    assert (first * last < 0).all()
