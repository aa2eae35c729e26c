"""Objects that are no Gaussian are found whole, and measured."""

import numpy as np
import pytest
from scipy.special import expit

from tests.detection.helpers import bell, gaussians, match, paint, photograph, scatter, spots_in
from trimgui.detection.outlines.rings import ring_labels

SIDE = 144


def ring(offset, radius):
    return bell(abs(offset) - radius)


def rod(offset, length, turn):
    offset = offset * np.exp(-1j * turn)
    return bell(offset - np.clip(offset.real, -length / 2, length / 2))


def found_in(profile, ground=25, **settings):
    rng = np.random.default_rng(11)
    truth = scatter(rng, 4, SIDE, 48)
    spots = spots_in(photograph(rng, paint(truth, profile), ground), **settings)
    spots = spots.take(spots.confidence > 0.9)
    found = match(spots, truth, gate=1)
    assert (found.recall, found.precision) == (1, 1)
    return spots.take(found.rows), found.truth % 9


KINDS = {
    "small rings": lambda offset, i: 90 * ring(offset, 4.5),
    "large rings": lambda offset, i: 90 * ring(offset, 10),
    "uneven rings": lambda offset, i: 90 * ring(offset, 6) * (1 + 0.35 * np.cos(2 * np.angle(offset) + i)),
    "rods of all lengths": lambda offset, i: 90 * rod(offset, 3 * i, i),
    "saturated blobs": lambda offset, i: np.minimum(3000 * bell(offset, 2 + i / 5), 150),
    "two sizes": lambda offset, i: 90 * bell(offset, 6 if i % 4 == 0 else 1.2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_object_is_one_spot_at_its_centre(kind):
    found_in(KINDS[kind])


@pytest.mark.parametrize(("sought", "found"), [("none", False), ("whole", False), ("broken", True)])
def test_a_ring_whose_rays_meet_other_things_counts_where_rings_are_common(sought, found):
    def profile(offset, i):
        return ring(offset, 8) + sum(
            1.3 * bell(offset - 12.5 * np.exp(2j * np.pi * k / 16), 1.3) for k in (0, 2, 5, 8, 10, 13)
        )

    height = paint(np.array([[0, 32, 32]]), profile, 64)[None].astype(np.float32)
    labels = ring_labels(height, np.full((1, 1, 8, 8), 0.2, np.float32), sought)
    assert (labels.max(), labels[0, 0, 32, 32]) == (found, found)


def test_brightfield_objects_with_a_bright_core_in_a_dark_rim():
    found_in(lambda offset, i: 400 * bell(offset, 2) - 550 * ring(offset, 6), ground=2500)


def test_rods_have_their_length_width_and_angle():
    spots, number = found_in(lambda offset, i: 120 * rod(offset, 10 + 2 * i, 0.3 * i + 0.2))
    # The outline lies at half the height, after a smoothing of 1 px.
    width = 2 * np.sqrt(2 * np.log(2) * (1.4**2 + 1))
    assert spots.features["length"] == pytest.approx(10 + 2 * number + width, abs=1.6)
    assert spots.features["width"] == pytest.approx(width, abs=0.6)
    assert spots.features["angle"] == pytest.approx(np.degrees(0.3 * number + 0.2), abs=3)


def test_a_bent_tubule_is_as_long_as_its_middle_line():
    arc = 12 * np.exp(1j * np.linspace(0, np.pi, 80))
    arc -= arc.mean()
    spots, _ = found_in(lambda offset, i: 120 * bell(abs(offset[..., None] - arc * 1j**i).min(axis=-1)))
    assert spots.features["length"] == pytest.approx(12 * np.pi + 3.5, rel=0.08)


def test_discs_have_their_area_and_an_outline_on_their_edge():
    spots, number = found_in(lambda offset, i: 100 * expit(2 * (6 + i / 3 - abs(offset))))
    assert spots.features["area"] == pytest.approx(np.pi * (6 + number / 3) ** 2, rel=0.12)
    for row in range(len(spots)):
        distance = np.linalg.norm(spots.outlines[row] - spots.xy[row], axis=1)
        assert len(distance) > 8
        assert distance == pytest.approx(6 + number[row] / 3, abs=0.9)


@pytest.mark.parametrize(("objects", "outlined"), [(None, False), ("spots", False), ("outlines", True)])
def test_the_kind_of_object_can_be_overruled(objects, outlined):
    spots, _ = found_in(lambda offset, i: 150 * bell(offset, 2), objects=objects)
    assert (spots.outlines is not None and len(spots.outlines[0]) > 0) == outlined


def test_cargo_is_found_and_its_shaft_is_not():
    rng = np.random.default_rng(12)
    frame, start = np.divmod(np.arange(40), 5)
    x = 15 + 22 * start + 3.0 * frame
    truth = np.c_[frame, x, 40 + 0.4 * x]
    rows, columns = np.mgrid[:SIDE, :SIDE]
    shaft = 45 * bell((rows - 40 - 0.4 * columns) / np.hypot(1, 0.4), 1.5)
    spots = spots_in(photograph(rng, gaussians(truth, SIDE, 110), 15 + shaft))
    found = match(spots, truth)
    assert found.recall == 1
    assert found.precision > 0.9
