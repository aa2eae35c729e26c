from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.axes import Axes
from trimgui.data.clock import Clock
from trimgui.data.frame_faults import NO_FAULTS
from trimgui.data.spots import Spots
from trimgui.frame_quality import find_faults
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, flow, in_depth, paper_scene, stop_and_go, switching

FIELD = Field(60, 30, 40, 40)


def jumped(spots, jumps):
    offset = sum(np.outer(spots.frame >= frame, jump) for frame, jump in jumps.items())
    return replace(spots, position=spots.position + offset)


def faults_of(spots):
    return find_faults(spots, Axes.of_table(spots.frame))


@pytest.mark.parametrize("truth", [diffusion(1, FIELD, 0.2), stop_and_go(1, FIELD, Gait())])
def test_jumps_are_found_among_misses_false_spots_and_runs(truth):
    jumps = {9: (6, -4), 10: (-6, 4), 22: (0, 2.5)}
    faults = faults_of(jumped(observe(truth, 1, 0.05, 0.9, 0.1).spots, jumps))
    assert faults.jump_frames == tuple(jumps)
    assert np.array(faults.jumps) == pytest.approx(np.array(list(jumps.values())), abs=0.2)


@pytest.mark.parametrize("jump", [(3, 1, -2), (0, 0, 3)])
def test_a_jump_in_depth_is_found_too(jump):
    spots = observe(in_depth(1, diffusion(1, FIELD, 0.1), 0, 10, 0.2), 1).spots
    faults = faults_of(jumped(spots, {12: jump}))
    assert faults.jump_frames == (12,) and faults.jumps[0] == pytest.approx(jump, abs=0.15)


def test_a_jump_is_found_when_part_of_the_cell_leaves_the_field_and_on_top_of_drift():
    spots = jumped(observe(diffusion(2, Field(200, 30, 80, 40), 0.1), 2).spots, {15: (14, 0)})
    spots = replace(spots, position=spots.position + np.outer(spots.frame, [0.5, 0]))
    faults = faults_of(spots.take(np.abs(spots.xy[:, 0] - 55) < 20))
    assert faults.jump_frames == (15,) and faults.jumps[0] == pytest.approx((14, 0), abs=0.15)


def test_the_answer_does_not_depend_on_unit_origin_first_frame_or_row_order():
    spots = jumped(observe(diffusion(1, FIELD, 0.2), 1).spots, {9: (6, -4)})
    other = spots.take(np.random.default_rng(0).permutation(len(spots)))
    one, two = faults_of(spots), faults_of(Spots(other.frame + 10**12, other.position * 137 - 5e4))
    assert two.jump_frames == (10**12 + 9,) and np.divide(two.jumps[0], 137) == pytest.approx(one.jumps[0])


@pytest.mark.parametrize("seed", range(4))
def test_no_kind_of_motion_is_taken_for_a_jump(seed):
    few = replace(FIELD, count=4)
    scenes = [flow(seed, FIELD, 3.0), switching(seed, FIELD, Gait()), switching(seed, few, Gait()), paper_scene(seed)]
    assert [faults_of(observe(truth, seed).spots) for truth in scenes] == [NO_FAULTS] * 4


def test_half_of_the_organelles_leaping_together_is_no_jump():
    seen = observe(diffusion(1, FIELD, 0.1), 1)
    leap = np.outer((seen.spots.frame >= 15) & (seen.track_id % 2 == 0), [3, 0])
    assert faults_of(replace(seen.spots, position=seen.spots.position + leap)) == NO_FAULTS


def test_a_late_frame_in_a_steady_drift_is_no_jump():
    times = np.arange(30) + 5.0 * (np.arange(30) >= 15)
    spots = observe(diffusion(1, FIELD, 0.05), 1, 0.02).spots
    spots = replace(spots, position=spots.position + np.outer(times[spots.frame], [0.6, 0]))
    assert find_faults(spots, Axes.of_table(spots.frame, Clock.of(np.arange(30), times))) == NO_FAULTS
    assert faults_of(spots).jump_frames == (15,)


@pytest.mark.parametrize("rows", [[(0, 1, 1)], [(0, 1, 1), (1, 1, 1)], [(0, 0, 0), (0, 5, 0), (10**15, 9, 0)]])
def test_next_to_nothing_has_no_faults(rows):
    table = np.array(rows)
    assert faults_of(Spots(table[:, 0], table[:, 1:].astype(float))) == NO_FAULTS
