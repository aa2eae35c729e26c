"""Links that are weighed again, alone, under the stored model."""

import numpy as np
import pytest

from tests.linking.test_gaps import blinking
from trimgui.linking import link_movie, weigh_proposals


@pytest.fixture(scope="module")
def result():
    return link_movie(blinking(0, side=60, count=40)[0])


@pytest.mark.parametrize(("shortest", "longest"), [(1, 1), (2, 3), (4, 40)])
def test_a_link_gets_the_probability_that_the_whole_movie_gave_it(result, shortest, longest):
    links, spots = result.links, result.spots
    pairs = np.column_stack([links.source, links.target])
    span = spots.frame[links.target] - spots.frame[links.source]
    chosen = np.flatnonzero((span >= shortest) & (span <= longest))
    chosen = chosen[:: len(chosen) // 6]
    again = [weigh_proposals(result, spots, np.delete(pairs, row, axis=0), pairs[[row]])[0] for row in chosen]
    np.testing.assert_allclose(again, links.probability[chosen], atol=0.1)


def test_long_proposals_compete_and_one_that_is_too_long_gets_nothing(result):
    links, spots = result.links, result.spots
    pairs = np.column_stack([links.source, links.target])
    one, *others = np.flatnonzero(spots.frame[links.target] - spots.frame[links.source] > 5)
    wait = spots.frame[links.target[others]] - spots.frame[links.source[one]]
    soon, late = np.array(others)[(wait > 5) & (wait < 20)][0], np.array(others)[wait > 40][0]
    proposals = np.column_stack([np.full(3, links.source[one]), links.target[[one, soon, late]]])
    own, far, too_long = weigh_proposals(result, spots, np.delete(pairs, [one, soon, late], axis=0), proposals)
    assert own > 0.9 and far < 0.01 and too_long == 0
