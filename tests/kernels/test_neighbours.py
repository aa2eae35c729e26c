"""Both kinds of k-d tree against the distances of all pairs."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from trimgui.neighbours import Neighbours, pairs_within


@st.composite
def points(draw):
    """In no order, with frames left out; on a coarse grid, many coincide."""
    rng, count = np.random.default_rng(draw(st.integers(0, 99))), draw(st.sampled_from([0, 1, 5, 40, 300]))
    places = rng.uniform(0, 10, (count, draw(st.integers(2, 3))))
    return rng.choice([-1, 0, 3], count), np.floor(places / 2) if draw(st.booleans()) else places


def distances(frame, places, other_frame, others):
    return np.where(frame[:, None] == other_frame, np.linalg.norm(places[:, None] - others, axis=2), np.inf)


@given(scene=points(), count=st.sampled_from([1, 2, 12]))
def test_nearest(both_ways, scene, count):
    frame, places = scene
    asked, queries = frame + (np.arange(len(frame)) % 3 == 0), places + 0.5
    table = np.pad(distances(asked, queries, frame, places), ((0, 0), (0, count)), constant_values=np.inf)
    for distance, row in both_ways(lambda: Neighbours(frame, places.T).nearest(asked, queries.T, count)):
        assert_allclose(distance, np.sort(table, axis=1)[:, :count])
        assert_allclose(np.take_along_axis(table, row, axis=1), distance)
        assert all(len(set(each[each < len(frame)])) == np.sum(each < len(frame)) for each in row)


def test_many_queries_are_shared_among_threads(both_ways):
    position = np.random.default_rng(0).random((2, 3001))
    frame = np.arange(3001) % 7
    for fast, reference in zip(
        *both_ways(lambda: Neighbours(frame, position).nearest(frame, position, 9)), strict=True
    ):
        assert_allclose(fast, reference)


def test_a_query_far_outside_finds_nothing(both_ways):
    frame, places = np.arange(2).repeat(2), np.array([[0.0, 1, 0, 1], [0, 1, 0, 1]])
    for distance, row in both_ways(lambda: Neighbours(frame, places).nearest(frame[:1], np.full((2, 1), 99.0), 1)):
        assert (distance.item(), row.item()) == (np.inf, 4)


@given(scene=points(), reach=st.sampled_from([0.3, 1.0, 2.5, 50.0]))
def test_pairs_within(both_ways, scene, reach):
    expected = np.nonzero((distances(*scene, *scene) <= reach) & ~np.eye(len(scene[0]), dtype=bool))
    for pairs in both_ways(pairs_within, *scene, reach):
        assert_array_equal(pairs, expected)
