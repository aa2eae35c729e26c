import numpy as np
import pytest
from scipy.spatial import cKDTree

from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.simulation.observer import FALSE_SPOT, observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import diffusion, flow, paper_scene, stop_and_go, switching

FIELD = Field(count=150, frames=60, width=120, height=80)
SCENES = {
    "stop_and_go": lambda seed: stop_and_go(seed, FIELD, Gait()),
    "switching": lambda seed: switching(seed, FIELD, Gait()),
    "diffusion": lambda seed: diffusion(seed, FIELD, 0.4),
    "flow": lambda seed: flow(seed, FIELD, 3.0),
}


def steps(truth):
    source, target = truth.links()
    return truth.xy[target] - truth.xy[source], target


@pytest.mark.parametrize("scene", SCENES.values(), ids=SCENES)
def test_a_scene_keeps_its_number_within_its_field_and_depends_on_its_seed_alone(scene):
    truth = scene(1)
    assert np.bincount(truth.frame).tolist() == [150] * 60
    assert truth.xy.min() >= 0 and (truth.xy.max(axis=0) <= (120, 80)).all()
    assert (np.diff(truth.frame)[np.diff(truth.track_id) == 0] == 1).all()
    assert np.array_equal(truth.xy, scene(1).xy) and not np.array_equal(truth.xy, scene(2).xy)


@pytest.mark.parametrize("scene", [stop_and_go, switching])
def test_states_are_the_true_ones_and_switch_at_the_given_rates(scene):
    truth = scene(1, FIELD, Gait(speed=2, jiggle=0.05, start=0.1, stop=0.25))
    step, target = steps(truth)
    running = truth.state[target] == RUN
    assert np.mean((np.hypot(*step.T) > 0.4) == running) > 0.998
    assert np.hypot(*step[running].T).mean() == pytest.approx(2, rel=0.05)
    assert step[~running].std() == pytest.approx(0.05, rel=0.05)
    later = np.diff(target) == 1
    assert running[1:][later & ~running[:-1]].mean() == pytest.approx(0.1, abs=0.015)
    assert running[1:][later & running[:-1]].mean() == pytest.approx(0.75, abs=0.03)


def test_cables_leave_most_of_the_field_empty():
    def occupied(name):
        return len(np.unique(SCENES[name](1).xy // 2, axis=0))

    assert occupied("stop_and_go") < 0.6 * occupied("switching")


def test_diffusion_has_independent_steps_of_the_given_size():
    truth = SCENES["diffusion"](1)
    step = steps(truth)[0]
    assert (truth.state == PAUSE).all()
    assert step.std(axis=0) == pytest.approx([0.4, 0.4], rel=0.03)
    assert abs(np.corrcoef(step[1:, 0], step[:-1, 0])[0, 1]) < 0.04


def test_neighbours_in_a_flow_move_the_same_way():
    truth = SCENES["flow"](1)
    step, target = steps(truth)
    heading, start = step / np.hypot(*step.T)[:, None], truth.xy[target - 1]
    neighbour = cKDTree(start).query(start, 2)[1][:, 1]
    assert (truth.state == RUN).all() and (heading * heading[neighbour]).sum(axis=1).mean() > 0.98


def test_the_papers_scene_obeys_the_papers_dynamics():
    truth = paper_scene(4)
    assert np.bincount(truth.frame)[[0, 30, 79, 99]].tolist() == [1, 12, 12, 1]
    # A second difference of positions is the mean of two successive accelerations.
    bends = np.concatenate([np.diff(truth.xy[truth.rows_of(k)], 2, axis=0) for k in truth.ids])
    assert bends.std() == pytest.approx(2.33 / np.sqrt(2), rel=0.05)


def test_the_observer_blurs_misses_and_invents_as_told():
    truth = SCENES["switching"](1)
    seen = observe(truth, 1, noise=0.3, detection_probability=0.8, false_share=0.2)
    assert np.count_nonzero(seen.track_id == FALSE_SPOT) / len(truth) == pytest.approx(0.2, abs=0.015)
    assert len(seen.tracks) / len(truth) == pytest.approx(0.8, abs=0.015)
    rows = np.searchsorted(truth.track_id * 60 + truth.frame, seen.tracks.track_id * 60 + seen.tracks.frame)
    assert (seen.tracks.xy - truth.xy[rows]).std() == pytest.approx(0.3, rel=0.03)


def test_an_empty_scene_is_observed_as_no_spots():
    assert len(observe(Tracks.empty("um"), 1).spots) == 0
