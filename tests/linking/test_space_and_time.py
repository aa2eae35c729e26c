from dataclasses import replace

import numpy as np
import pytest

from tests.linking.helpers import assert_well_formed, cables, link_set
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, RUN
from trimgui.linking import link_movie


def spots_on(paths):
    """From (frames, organelles, axes); spot `frame * organelles + k` is organelle k."""
    frames, count, axes = paths.shape
    return Spots(np.repeat(np.arange(frames), count), paths.reshape(-1, axes), "um")


def share_linked_right(tracks, frames, count):
    return sum(b - a == count for a, b in link_set(tracks)) / ((frames - 1) * count)


@pytest.fixture(scope="module")
def flat():
    spots = cables()[1].spots
    return spots, link_movie(spots).tracks


def test_a_flat_scene_gives_the_links_of_two_dimensions(flat):
    spots, plain = flat
    result = link_movie(replace(spots, position=np.column_stack([spots.xy, np.full(len(spots), 3.7)])))
    assert_well_formed(result)
    assert link_set(result.tracks) == link_set(plain)
    np.testing.assert_array_equal(result.tracks.state, plain.state)
    np.testing.assert_allclose(result.tracks.xy, plain.xy, atol=1e-9)
    np.testing.assert_allclose(result.tracks.position[:, 2], 3.7)


@pytest.mark.parametrize("deep", [False, True])
@pytest.mark.parametrize("degrees", [17, 90, 211])
def test_turning_a_scene_about_z_changes_no_link(flat, degrees, deep):
    spots = flat[0]
    if deep:
        z = np.sin(spots.xy[:, 0] / 7) * 4 + np.random.default_rng(0).normal(0, 0.3, len(spots))
        spots = replace(spots, position=np.column_stack([spots.xy, z]))
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])[: spots.dimensions, : spots.dimensions]
    plain, turned = link_movie(spots).tracks, link_movie(replace(spots, position=spots.position @ turn.T)).tracks
    assert link_set(turned) == link_set(plain)
    np.testing.assert_array_equal(turned.state, plain.state)
    np.testing.assert_allclose(turned.position, plain.position @ turn.T, atol=5e-3)


def test_the_unit_and_origin_of_time_change_no_link(flat):
    seconds = np.cumsum(np.random.default_rng(0).choice([0.2, 0.2, 0.2, 0.3, 0.5], 40))
    in_seconds, in_minutes = (
        link_movie(flat[0], times=times).tracks for times in (seconds / 0.2, (seconds / 60 + 5) / (0.2 / 60))
    )
    assert link_set(in_minutes) == link_set(in_seconds) != link_set(flat[1])


def test_depth_tells_organelles_apart_and_each_axis_is_learned():
    rng = np.random.default_rng(0)
    paths = rng.uniform(0, (7, 7, 20), (120, 3)) + np.cumsum(rng.normal(0, (0.2, 0.2, 0.1), (40, 120, 3)), axis=0)
    paths += rng.normal(0, (0.07, 0.07, 0.2), paths.shape)
    result = link_movie(spots_on(paths))
    assert share_linked_right(result.tracks, 40, 120) > 0.96
    assert share_linked_right(link_movie(spots_on(paths[..., :2])).tracks, 40, 120) < 0.8
    np.testing.assert_allclose(np.sqrt(result.model["variance_error"]), (0.07, 0.07, 0.2), rtol=0.2)
    np.testing.assert_allclose(np.sqrt(result.model["variance_pause"]), (0.2, 0.2, 0.1), rtol=0.3)
    assert result.parameters.position_error_z == pytest.approx(0.2, rel=0.2)
    assert result.parameters.diffusion_z == pytest.approx(0.1**2 / 2, rel=0.6)


@pytest.mark.parametrize("slice_um", [0.02, 1.0])
def test_a_thin_cell_and_whole_slices_are_linked_as_well_as_their_projection(slice_um):
    rng = np.random.default_rng(0)
    paths = rng.uniform(0, (30, 30, 3), (60, 3)) + np.cumsum(rng.normal(0, (0.4, 0.4, 0.1), (30, 60, 3)), axis=0)
    paths[..., 2] = np.round(paths[..., 2]) * slice_um
    deep, projected = (share_linked_right(link_movie(spots_on(p)).tracks, 30, 60) for p in (paths, paths[..., :2]))
    assert deep >= projected > 0.9


def test_late_frames_leave_runs_and_their_speed_alone():
    rng = np.random.default_rng(0)
    times = np.cumsum(np.where(rng.random(30) < 0.3, rng.uniform(2, 4, 30), 1))
    angle = rng.uniform(0, 2 * np.pi, 40)
    paths = rng.uniform(0, 60, (40, 2)) + (times - 25)[:, None, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    tracks = link_movie(spots_on(paths + rng.normal(0, 0.05, paths.shape)), times=times).tracks
    assert share_linked_right(tracks, 30, 40) > 0.99
    assert (tracks.state == RUN).mean() > 0.99
    assert np.abs(np.linalg.norm(tracks.velocity, axis=1) - 1).mean() < 0.03


@pytest.mark.parametrize(("step", "least", "most"), [(0.002, 36, 40), (0.4, 0, 2)], ids=["resting", "diffusing"])
def test_after_a_long_pause_only_what_can_be_known_is_linked(step, least, most):
    rng = np.random.default_rng(0)
    elapsed = np.where(np.arange(40) == 20, 200.0, 1.0)
    moves = rng.normal(0, step, (40, 40, 2)) * np.sqrt(elapsed)[:, None, None]
    paths = rng.uniform(0, 50, (40, 2)) + np.cumsum(moves, axis=0) + rng.normal(0, 0.03, moves.shape)
    tracks = link_movie(spots_on(paths), times=np.cumsum(elapsed)).tracks
    across = [(a, b) for a, b in link_set(tracks) if a < 800 <= b]
    assert least <= len(across) <= most
    assert (tracks.state == GAP).sum() >= len(across)
    assert sum((b - a) % 40 != 0 for a, b in across) <= 1
