import numpy as np
import pytest

from tests.cphd.helpers import count_of, mixture_of, sensor_of, vectors
from trimgui.cphd.association import one_spot_each
from trimgui.cphd.likelihood import gated_likelihoods
from trimgui.cphd.update import update

SENSOR = sensor_of(0.1, 0.9, false_per_frame=1.0, volume=500.0, gate=4.5)


def test_one_organelle_does_not_vouch_for_two_spots():
    mixture, spots = mixture_of([0.6, 0.3], [0, 0], label=[4, 4]), vectors(0.5, (0, -1))
    links = one_spot_each(gated_likelihoods(mixture, spots, SENSOR), mixture, 0.0, SENSOR, 0.99)[1]
    # Either the first spot is the organelle's, or the second, or neither.
    gave = 0.9 * 0.9 * np.exp(-np.array([0.25, 1]) / 2.2) / (2 * np.pi * 1.1) * 500
    assert links.label.tolist() == [4, 4]
    assert links.probability == pytest.approx(gave / (gave.sum() + 1 - 0.9 * 0.9))


def test_a_missed_organelle_keeps_the_weight_that_the_plain_update_spreads_over_all():
    mixture, spots = mixture_of(np.full(4, 0.99), [0, 20, 40, 60]), vectors(0, 20, 40)
    prior, plain = count_of([1e-8, 4e-6, 6e-4, 0.0388, 0.9606]), gated_likelihoods(mixture, spots, SENSOR)
    assert update(plain, 0.0, prior, SENSOR)[0].missed == pytest.approx(np.full(4, 0.23), abs=0.01)
    exclusive = one_spot_each(plain, mixture, 0.0, SENSOR, 0.99)[0]
    assert update(exclusive, 0.0, prior, SENSOR)[0].missed == pytest.approx([0, 0, 0, 0.91], abs=0.01)
