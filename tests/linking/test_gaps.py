"""Organelles that are gone for a while."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.linking.helpers import assert_well_formed, link_set, spots_of
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP
from trimgui.linking import Constraints, link_movie
from trimgui.linking.gaps.motion import gap_density
from trimgui.linking.gaps.tracklets import Tips
from trimgui.linking.inference.lifetimes import within_lifetimes
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import make_scene
from trimgui.linking.states.model import StateModel


def blinking(seed, side, count=60, frames=80, step=0.2, hide=0.06, back=0.15):
    """The spots, each one's organelle, and the (frames, organelles, 2) paths."""
    rng = np.random.default_rng(seed)
    paths = rng.uniform(0, side, (count, 2)) + np.cumsum(rng.normal(0, step, (frames, count, 2)), axis=0)
    visible = np.ones((frames, count), bool)
    for frame in range(1, frames):
        visible[frame] = rng.random(count) < np.where(visible[frame - 1], 1 - hide, back)
    frame, organelle = np.nonzero(visible)
    return Spots(frame, paths[visible] + rng.normal(0, 0.04, (len(frame), 2)), "um"), organelle, paths


def long_links(tracks, organelle):
    """Whether each is right, its probability, and the frames that it spans."""
    start, end = tracks.links()
    start, end = start[end - start > 3], end[end - start > 3]
    return organelle[tracks.spot[start]] == organelle[tracks.spot[end]], tracks.link_probability[end], end - start


def test_gaps_of_tens_of_frames_are_bridged_and_marked():
    spots, organelle, _ = blinking(0, side=120)
    result = link_movie(spots)
    assert_well_formed(result)
    tracks = result.tracks
    right, _, span = long_links(tracks, organelle)
    assert len(tracks.ids) <= 63 and right.mean() > 0.96 and span[right].max() > 25
    start, end = tracks.links()
    for first, last in zip(start, end, strict=True):
        assert ((tracks.state[first + 1 : last + 1] == GAP) == (last - first > 3)).all()


def test_the_rates_of_hiding_and_coming_back_are_learned():
    model = link_movie(blinking(1, side=200, count=100, back=0.2)[0]).model
    assert model["gap_back"][0] == pytest.approx(0.2, rel=0.2)
    assert model["gap_hide"][0] == pytest.approx(0.06 * 0.8**2, rel=0.2)


def test_in_a_crowd_long_links_are_fewer_and_their_probabilities_honest():
    spots, organelle, _ = blinking(2, side=16, count=120)
    right, stated, _ = long_links(link_movie(spots).tracks, organelle)
    true_count = sum((np.diff(spots.frame[organelle == k]) > 3).sum() for k in range(120))
    assert len(right) < 0.9 * true_count
    assert stated.mean() < 0.85
    assert stated.mean() == pytest.approx(right.mean(), abs=0.1)
    assert right[stated > 0.8].mean() > right[stated < 0.6].mean() + 0.2


def passing_through(seed, side, count, life):
    """Organelles that come and go for good, and are never missed."""
    rng = np.random.default_rng(seed)
    rows = []
    for born in rng.integers(-life, 80, count):
        path = rng.uniform(0, side, 2) + np.cumsum(rng.normal(0, 0.2, (life, 2)), axis=0)
        rows += [(born + age, *place) for age, place in enumerate(path) if 0 <= born + age < 80]
    return spots_of(rows)


def test_where_nothing_hides_a_death_is_not_joined_to_a_later_birth():
    spots = passing_through(0, side=60, count=300, life=20)
    assert len(long_links(link_movie(spots).tracks, np.arange(len(spots)))[0]) < 0.02 * 300


def test_a_run_is_followed_through_a_gap_past_a_nearer_start():
    rng = np.random.default_rng(0)
    rows = [(frame, frame, 8 * lane) for lane in range(6) for frame in range(40) if not 12 + lane <= frame < 22 + lane]
    rows += [(frame, 29 - frame, 0.5) for frame in range(17, 40)]
    tracks = link_movie(spots_of(rows + rng.normal(0, (0, 0.05, 0.05), (len(rows), 3)))).tracks
    assert sorted(np.diff(tracks.bounds).tolist()) == [23] + [40] * 6


def see_nothing(frame, _position):
    return np.full(len(frame), np.nan)


def test_in_a_movie_a_longer_gap_needs_better_odds():
    spots, organelle, _ = blinking(2, side=25, count=60)
    for look in (None, see_nothing):
        _, stated, span = long_links(link_movie(spots, look=look).tracks, organelle)
        assert (stated >= (span - 1) / (span + 1)).all() == (look is see_nothing)
        assert span.max() > 8


def test_a_faint_image_tells_the_hidden_from_the_gone_and_noise_does_no_harm():
    hiding, organelle, paths = blinking(3, side=60, back=0.2)
    passing = passing_through(3, side=60, count=500, life=6)
    spots = Spots.concatenate([hiding, passing])
    spots = replace(spots, features={"radius": np.full(len(spots), 0.5)})
    organelle = np.concatenate([organelle, -1 - np.arange(len(passing))])
    rng = np.random.default_rng(0)

    def faint(frame, position):
        distance2 = ((paths[frame] - position[:, None]) ** 2).sum(axis=2).min(axis=1)
        return 3 * np.exp(-distance2 / 0.5**2 / 2) + rng.normal(0, 1, len(frame))

    def wrong_and_right(look):
        return np.bincount(long_links(link_movie(spots, look=look).tracks, organelle)[0])

    blind, seeing = map(wrong_and_right, (see_nothing, faint))
    # One draw of noise moves a few links either way.
    noisy = np.mean([wrong_and_right(lambda frame, _: rng.normal(0, 1, len(frame))) for _ in range(4)], axis=0)
    np.testing.assert_allclose(noisy, blind, atol=0.05 * blind.sum())
    assert seeing[1] > 1.3 * blind[1] and seeing[0] / seeing.sum() < blind[0] / blind.sum()


def test_a_cut_long_link_stays_cut():
    spots = blinking(0, side=120, count=10)[0]
    long = np.array([(a, b) for a, b in link_set(link_movie(spots).tracks) if spots.frame[b] - spots.frame[a] > 3])
    assert len(long) > 5
    assert not link_set(link_movie(spots, constraints=Constraints(cut=long)).tracks) & set(map(tuple, long.tolist()))


def test_objects_of_a_typical_lifetime_are_not_joined_to_their_successors():
    rng = np.random.default_rng(0)
    rows = []
    for born in rng.integers(-20, 80, 500):
        path = rng.uniform(0, 40, 2) + np.cumsum(rng.normal(0, 0.25, (rng.integers(17, 24), 2)), axis=0)
        rows += [(born + age, *place) for age, place in enumerate(path) if 0 <= born + age < 80]
    scene = make_scene(spots_of(rows))
    frame = np.array(rows)[scene.row, 0]
    index = np.argsort(scene.row)
    true = np.flatnonzero(np.linalg.norm(np.diff(rows, axis=0) - (1, 0, 0), axis=1) < 1.5)
    source, target = index[true], index[true + 1]
    ends = np.setdiff1d(target[frame[target] == 40], source)
    starts = np.setdiff1d(source[frame[source] == 41], target)
    chance = np.full(len(source) + 1, 1.0)
    chance[[-1, np.flatnonzero(frame[source] == 40)[0]]] = 0.8
    links = LinkPosterior(np.append(source, ends[0]), np.append(target, starts[0]), chance)
    kept = within_lifetimes(scene, links, links)
    np.testing.assert_array_equal(kept.source, source)
    assert kept.probability.min() > 0.8


def test_lifetimes_without_ageing_change_no_link():
    rng = np.random.default_rng(0)
    lives = zip(rng.integers(0, 60, 400), rng.geometric(0.08, 400), strict=True)
    rows = [(born + age, lane, 0) for lane, (born, life) in enumerate(lives) for age in range(life) if born + age < 80]
    scene = make_scene(spots_of(rows))
    index = np.argsort(scene.row)
    true = np.flatnonzero(np.diff(np.array(rows)[:, 1]) == 0)
    links = LinkPosterior(index[true], index[true + 1], np.full(len(true), 0.55))
    np.testing.assert_array_equal(within_lifetimes(scene, links, links).probability, links.probability)


def on_one_line(seed, count=14, frames=60, length=150.0, resolution=2.0):
    """Cargo that rests or passes both ways; two that are nearer than `resolution` are one spot, of organelle −1."""
    rng = np.random.default_rng(seed)
    velocity = np.resize([0.0, 1.6, -1.1], count) * rng.uniform(0.8, 1.2, count)
    x = np.linspace(0, length, count) + np.outer(np.arange(frames) - frames / 2, velocity)
    rows = []
    for frame, places in enumerate(x):
        order = np.argsort(places)
        for group in np.split(order, np.flatnonzero(np.diff(places[order]) > resolution) + 1):
            rows.append((frame, places[group].mean(), 0, group[0] if len(group) == 1 else -1))
    rows = np.array(rows)
    noisy = rows[:, :3] + rng.normal(0, (0, 0.08, 0.08), (len(rows), 3))
    return spots_of(noisy, radius=np.full(len(rows), 1.4)), rows[:, 3].astype(int)


def test_cargo_that_passes_on_one_line_keeps_its_identity_with_honest_probabilities():
    right, stated = [], []
    for seed in range(4):
        spots, organelle = on_one_line(seed)
        result = link_movie(spots)
        assert_well_formed(result)
        tracks = result.tracks
        alone = np.flatnonzero(tracks.seen & (organelle[tracks.spot] >= 0))
        for first, last in pairwise(alone):
            if tracks.track_id[first] == tracks.track_id[last] and last - first > 1:
                right.append(organelle[tracks.spot[first]] == organelle[tracks.spot[last]])
                stated.append(np.nanmin(tracks.link_probability[first + 1 : last + 1]))
    assert len(right) > 120 and np.mean(right) > 0.95
    assert np.mean(stated) == pytest.approx(np.mean(right), abs=0.05)


def test_a_start_that_is_far_too_fast_is_no_excuse_for_a_long_jump():
    model = StateModel(
        *(np.full(2, 0.003), np.zeros(2), np.full((2, 2), 0.1), np.array([0.98, 0.02])),
        velocity=np.full(2, 10.0),
        acceleration=np.full(2, 0.01),
        start=0.09,
        stop=0.07,
        turn=0.01,
    )

    def running(position, velocity):
        small = np.full((2, 1), 0.1)
        return Tips(np.zeros(1, int), np.ones(1), np.c_[position], small, np.c_[velocity], small, small, small)

    end = running([0.0, 0], [3.0, 1])
    on_its_way = gap_density(end, running([18.0, 6], [3.0, 1]), np.array([6.0]), model)
    far_off = gap_density(end, running([65.0, -70], [14.0, -19]), np.array([6.0]), model)
    assert far_off < 1e-4 * on_its_way
