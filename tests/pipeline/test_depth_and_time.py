import json

import numpy as np
import pytest

import trimgui
from tests.pipeline.scenes import climbing, save_stack, save_table
from trimgui.cli import main
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.reporting import summarise

LATE = np.r_[0, np.resize([0.2, 0.2, 0.7, 0.2, 0.2, 0.2, 0.45], 24).cumsum()].round(6)


def runners(times, velocity):
    """Six organelles that all keep one velocity, measured with a small error."""
    start = np.outer(np.arange(6), [0, 10, 1])[:, : len(velocity)]
    position = start + times[:, None, None] * np.array(velocity)
    return position + np.random.default_rng(0).normal(0, 0.005, position.shape)


def info(capsys, *arguments):
    assert main(["info", "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def table(tmp_path):
    return save_table(tmp_path / "points.csv", runners(LATE, (2, 1, 2)), LATE)


def test_speeds_use_z_and_each_frames_own_time_and_survive_the_csv(table, tmp_path):
    tracked = trimgui.track(trimgui.load(table))
    assert list(tracked.tracks)[-3:] == ["z_um", "measured_z_um", "vz_um_s"]
    np.testing.assert_allclose(tracked.tracks["speed_um_s"], 3, rtol=0.03)
    trimgui.save(tracked, tmp_path / "tracks.csv")
    again = trimgui.load(tmp_path / "tracks.csv").tracks
    np.testing.assert_allclose(again["time_s"], np.tile(LATE, 6), atol=1e-9)
    for name in ("z_um", "measured_z_um", "vz_um_s"):
        np.testing.assert_allclose(again[name], tracked.tracks[name], rtol=1e-6)
    summary = summarise(open_input(tmp_path / "tracks.csv"))
    assert (summary["dimensions"], summary["run_speed_um_s"]) == (3, pytest.approx(3, rel=0.01))


def test_an_interval_overrides_the_stamps(table):
    tracks = trimgui.track(trimgui.load(table, interval=2)).tracks
    np.testing.assert_equal(tracks["time_s"], 2 * tracks["frame"])


@pytest.mark.parametrize("command", ["track points.csv", "convert points.csv", "convert tracked.trim"])
def test_project_z_leaves_z_out(table, monkeypatch, command):
    monkeypatch.chdir(table.parent)
    if "tracked" in command:
        trimgui.save(trimgui.track(trimgui.load(table)), "tracked.trim")
    assert main([*command.split(), "-o", "flat.csv", "--project-z"]) == 0
    tracks = trimgui.load("flat.csv").tracks
    assert "z_um" not in tracks
    np.testing.assert_allclose(tracks["speed_um_s"], np.sqrt(5), rtol=0.05)


def test_a_jittering_clock_makes_speeds_no_noisier(tmp_path):
    even = 0.2 * np.arange(40)
    stamps = even + np.random.default_rng(1).normal(0, 0.03 * 0.2, 40)
    steady, jittered = (
        trimgui.track(trimgui.load(save_table(tmp_path / "a.csv", runners(even, (2, 0)), times))).tracks
        for times in (even, stamps)
    )
    assert np.std(jittered["speed_um_s"]) == pytest.approx(np.std(steady["speed_um_s"]), rel=0.05)
    np.testing.assert_allclose(jittered["time_s"][:40], stamps, atol=1e-9)


def test_scores_count_z_where_both_sides_have_it(table, tmp_path):
    lifted = save_table(tmp_path / "lifted.csv", runners(LATE, (2, 1, 2)) + np.array([0.3, 0, 0.4]), LATE)
    assert trimgui.score(trimgui.load(table), trimgui.load(lifted))["ospa"] == pytest.approx(0.5)
    assert trimgui.score(trimgui.load(table), trimgui.load(lifted, project_z=True))["ospa"] == pytest.approx(0.3)


def test_slices_of_a_table_in_pixels_are_spaced_by_the_z_step(tmp_path, capsys):
    path = save_table(tmp_path / "a.csv", climbing(), np.arange(10), "px")
    assert info(capsys, path, "--pixel-size", 0.2, "--z-step", 0.5)["z_range"] == pytest.approx([1, 2.8])
    trimgui.save(trimgui.load(path, pixel_size=0.2, z_step=0.5), tmp_path / "a.trim")
    corrected = trimgui.load(tmp_path / "a.trim", z_step=2).tracks
    np.testing.assert_allclose(corrected["measured_z_um"][:10], 2 * climbing()[:, 0, 2])


@pytest.mark.parametrize(
    ("slices", "z_step", "options", "note"),
    [
        (4, 0.5, "", "tracked in three dimensions"),
        (3, 0.5, "", "three dimensions take 4 or more"),
        (9, None, "", "give the z step"),
        (9, None, "--z-step 0.3", "0.3 µm apart"),
        (9, 0.5, "--project-z", "projected by maximum."),
    ],
)
def test_info_says_whether_a_stack_is_tracked_in_depth(tmp_path, capsys, slices, z_step, options, note):
    facts = info(capsys, save_stack(tmp_path / "a.tif", slices, z_step), *options.split())
    assert (facts["slices"], facts["z_step_um"]) == (slices, 0.3 if "--z-step" in options else z_step)
    assert note in facts["notes"][-1]
