import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from trimgui.frame_quality.unusable import empty_frames, structure_power, unusable_frames

RANDOM = np.random.default_rng(0)
SCENE = 2000 * gaussian_filter((RANDOM.uniform(size=(96, 96)) < 0.003) * 1.0, 1.5)


def judged(scenes, counts):
    read = []

    def frame(number):
        read.append(number)
        return np.random.default_rng(number).poisson(50 + scenes[number])

    blank, blurred = unusable_frames(np.array(counts), np.full(len(counts), 2.0), frame, 2.1)
    return blank.tolist(), blurred.tolist(), set(read)


def test_the_power_is_that_of_the_scene_whatever_the_noise():
    clean = structure_power(SCENE, 2.1)
    noisy = [structure_power(SCENE + RANDOM.normal(0, 20, SCENE.shape), 2.1) for _ in range(20)]
    assert np.mean(noisy) == pytest.approx(clean, rel=0.03)
    assert abs(structure_power(RANDOM.normal(0, 20, SCENE.shape), 2.1)) < 0.03 * clean


def test_blank_and_blurred_frames_are_told_apart():
    scenes, counts = [SCENE] * 30, [25] * 30
    scenes[5:7], counts[5:7] = [0 * SCENE] * 2, [0, 90]
    scenes[15:18], counts[15:18] = [gaussian_filter(SCENE, 4)] * 3, [4, 2, 7]
    assert judged(scenes, counts)[:2] == ([5, 6], [15, 16, 17])


def test_a_sound_movie_is_not_read_and_a_sharp_frame_with_few_spots_is_kept():
    assert judged([SCENE] * 30, [25, 22, 27] * 10) == ([], [], set())
    blank, blurred, read = judged([SCENE] * 30, [25] * 12 + [8] + [25] * 17)
    assert blank == blurred == [] and 12 in read


def test_bleaching_is_no_fault_but_a_shutter_that_closes_early_is():
    fading = 0.85 ** np.maximum(np.arange(30) - 18, 0)
    assert judged([SCENE * share for share in fading], (25 * fading).astype(int))[:2] == ([], [])
    assert judged([SCENE] * 27 + [0 * SCENE] * 3, [25] * 27 + [0] * 3)[:2] == ([27, 28, 29], [])


def test_a_tables_frame_is_blank_only_where_chance_would_not_empty_it():
    assert empty_frames(np.array([40] * 10 + [0, 0, 2] + [40] * 10)).tolist() == [10, 11]
    assert empty_frames(np.array([3] * 10 + [0] + [3] * 10)).tolist() == []
