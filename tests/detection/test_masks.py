import numpy as np
import pytest
from scipy import ndimage

from tests.detection.helpers import gaussians, photograph, scatter
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.detection import is_mask, spots_of_masks


@pytest.fixture
def labels():
    frames = np.zeros((3, 60, 80), np.uint16)
    for frame, plane in enumerate(frames):
        plane[10:14, 5 + frame : 30 + frame] = 7
        plane[30:40, 20:30], plane[30:40, 30:36] = 2, 300
        plane[48:55, 60:67] = 9
    return frames


def objects(masks, movie=None, **options):
    return spots_of_masks(Movie.from_array(masks), None if movie is None else Movie.from_array(movie), **options)[0]


def test_touching_labels_stay_apart(labels):
    spots = objects(labels)
    last = spots.take(spots.frame == 2)
    assert last.xy[:, ::-1] == pytest.approx(np.array(ndimage.center_of_mass(labels[2], labels[2], [2, 7, 9, 300])))
    assert last.features["area"].tolist() == [100, 100, 49, 60]
    assert last.features["length"][1] == pytest.approx(25, abs=1)


@pytest.mark.parametrize(("ground", "piece"), [(0, 255), (255, 0), (1, 2), (False, True), (0.0, 1.0)])
def test_a_binary_mask_gives_its_pieces_whatever_its_two_values(labels, ground, piece):
    masks = np.where(labels > 0, piece, ground)
    assert is_mask(Movie.from_array(masks))
    assert sorted(objects(masks).features["area"][:3]) == [49, 100, 160]


def test_intensity_is_the_movies_above_its_background(labels):
    spots = objects(labels, 50 + 10 * (labels > 0))
    assert spots.intensity == pytest.approx(10 * spots.features["area"])


def test_masks_of_a_stack_give_z(labels):
    stack = np.stack([0 * labels, labels, labels, 0 * labels], axis=1)
    assert objects(stack, z_scale=3.0).position[:, 2] == pytest.approx(4.5)


def test_a_cameras_frames_are_no_mask():
    rng = np.random.default_rng(51)
    light = gaussians(scatter(rng, 2, 96), 96, 3000)
    for frames in (photograph(rng, light), np.minimum(light, 255).astype(np.uint8), rng.random((2, 96, 96)) < 0.3):
        assert not is_mask(Movie.from_array(frames))


def test_masks_that_do_not_fit_are_refused(labels):
    with pytest.raises(TrimError, match="80 x 60 pixels and the movie is 70 x 60"):
        objects(labels, labels[..., :70])
    with pytest.raises(TrimError, match="3 and 2"):
        objects(labels, labels[:2])
    with pytest.raises(TrimError, match="grey levels"):
        objects(np.random.default_rng(52).poisson(90, labels.shape))
