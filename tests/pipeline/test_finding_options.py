"""What the search for objects is told, and what it has to say, from the command to the files."""

from pathlib import Path

import numpy as np
import pytest
import tifffile

import trimgui
from tests.batch.helpers import batch, rows_of
from tests.pipeline.scenes import LANES, PIXEL_UM, Z_STEP_UM, climbing, light, save_masks, save_stack
from trimgui.cli import main
from trimgui.data.errors import TrimError
from trimgui.data.settings import Settings


@pytest.fixture
def trim(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_stack(tmp_path / "cell.tif")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr().err

    return run


def track_count(name):
    return len({row["track_id"] for row in rows_of(Path(name))})


def test_a_stack_is_tracked_in_depth_and_follows_a_corrected_z_step(trim):
    assert "three dimensions" in trim("track cell.tif -o cell.trim")
    slices = np.tile(climbing()[:, 0, 2], LANES)
    np.testing.assert_allclose(trimgui.load("cell.trim").tracks["z_um"], slices * Z_STEP_UM, atol=0.1)
    np.testing.assert_allclose(trimgui.load("cell.trim", z_step=2).tracks["z_um"], slices * 2, atol=0.4)


def test_a_project_that_was_projected_stays_so(trim):
    trim("track cell.tif -o cell.trim --project-z")
    assert "projected by maximum" in trim("track cell.trim -o again.csv")
    assert "z_um" not in rows_of(Path("again.csv"))[0]


def test_masks_take_the_place_of_the_search_also_in_the_saved_project(trim):
    masks = save_masks(Path("cell_masks.tif"))
    trim("track cell.tif -o cell.trim --masks cell_masks.tif")
    trim("track cell.trim -o again.csv")
    assert track_count("again.csv") == LANES - 1
    area = np.count_nonzero(tifffile.imread(masks)) * PIXEL_UM**2
    assert sum(float(row["area_um2"]) for row in rows_of(Path("again.csv"))) == pytest.approx(area)
    masks.unlink()
    assert "cell_masks.tif are not in" in trim("track cell.trim -o again.csv", 2)


def test_a_batch_gives_each_movie_its_own_masks(tmp_path):
    save_masks(tmp_path / "wt" / "a_masks.tif")
    movies = [save_stack(tmp_path / "wt" / name) for name in ("a.tif", "b.tif")]
    outcome = batch([tmp_path / "wt"], tmp_path / "out", Settings(masks="*_masks.tif"), workers=1)
    assert (outcome.done, [path for path, _ in outcome.failures]) == (1, movies[1:])
    assert track_count(tmp_path / "out" / "wt" / "a" / "tracks.csv") == LANES - 1
    with pytest.raises(TrimError, match="masks of its own"):
        batch([tmp_path / "wt"], tmp_path / "out", Settings(masks="a_masks.tif"))


@pytest.mark.parametrize("objects", ["spots", "outlines"])
def test_the_kind_of_object_can_be_overruled(trim, objects):
    summary = trimgui.measure(trimgui.track(trimgui.load("cell.tif", project_z=True), objects=objects))
    assert (summary["spot_search"]["objects"], summary["tracks"]) == (objects, LANES)
    assert summary["mean_length_um"] > 0


def test_frames_that_are_stored_twice_are_tracked_once_and_noted(trim):
    frames = np.random.default_rng(0).poisson(20 + 300 * light(9).max(axis=1)).astype(np.uint16)
    tifffile.imwrite("twice.tif", np.repeat(frames, 2, axis=0), imagej=True, metadata={"axes": "TYX"})
    said = trim("track twice.tif -o twice.trim")
    tracked = trimgui.load("twice.trim")
    assert sorted(set(tracked.tracks["frame"])) == list(range(0, 20, 2))
    np.testing.assert_allclose(tracked.tracks["speed_px_frame"], 1, rtol=0.1)
    (note,) = (note for note in trimgui.measure(tracked)["notes"] if "distinct" in note)
    assert note in said
