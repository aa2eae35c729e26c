import multiprocessing
import shutil
from dataclasses import replace

import pytest
from roifile import ROI_TYPE, ImagejRoi

from tests.batch.helpers import ORGANELLES, batch, contents, rows_of, save_movie, save_points
from trimgui.batch.job import Job, Recipe, run_job
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.settings import ReadOptions, Settings
from trimgui.editing import delete_track
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.results import export
from trimgui.pipeline.tracking import track


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    """Tracked once, into a folder inside the input, with the shares of progress that were reported."""
    root, shares = tmp_path_factory.mktemp("batch") / "experiment", []
    save_movie(root / "control" / "cell.tif", step=3.0)
    save_movie(root / "=drug" / "cell.tif", step=2.0)
    save_points(root / "control" / "day 2" / "cell.csv")
    (root / "control" / "broken.tif").write_bytes((root / "control" / "cell.tif").read_bytes()[:5000])
    outcome = batch([root], root / "results", workers=2, progress=lambda stage, share: shares.append(share))
    return root, outcome, shares


@pytest.fixture
def moved(experiment, tmp_path):
    return shutil.copytree(experiment[0], tmp_path / "moved")


def test_each_input_has_a_row_with_its_measurements_or_its_reason(experiment):
    root, outcome, shares = experiment
    assert (outcome.done, outcome.skipped, [path.name for path, _ in outcome.failures]) == (3, 0, ["broken.tif"])
    drug, broken, control, points = rows = rows_of(root / "results" / "movies.csv")
    assert [row["condition"] for row in rows] == ["'=drug", "control", "control", "control"]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok", "ok"]
    assert "cut short" in broken["reason"] and not broken["tracks"]
    assert [float(row["run_speed_um_s"]) for row in (drug, control)] == pytest.approx([0.4, 0.6], rel=0.05)
    assert (points["run_speed_um_s"], float(points["run_speed_px_frame"])) == ("", pytest.approx(2, rel=0.05))
    assert (control["results"], points["results"]) == ("control/cell", "control/cell-2")
    assert (root / "results" / "conditions.png").read_bytes().startswith(b"\x89PNG")
    assert shares == sorted(shares) and shares[-1] > 0.9


def test_a_movie_gets_the_same_tracks_as_when_tracked_alone(experiment, tmp_path):
    movie, results = experiment[0] / "control" / "cell.tif", experiment[0] / "results" / "control" / "cell"
    export(track(open_input(movie)), tmp_path / "alone.csv")
    assert (results / "tracks.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()
    assert open_input(results / "project.trim").movie.frame_count == 15


def test_a_second_run_does_only_what_changed_even_after_a_move(moved):
    kept = moved / "results" / "control" / "cell" / "tracks.csv"
    written, before = kept.stat().st_mtime_ns, rows_of(moved / "results" / "movies.csv")
    save_movie(moved / "control" / "broken.tif")
    save_movie(moved / "=drug" / "cell.tif", step=3.0)
    (moved / "results" / "control" / "cell-2" / "runs.csv").unlink()
    outcome = batch([moved], moved / "results", workers=1)
    assert (outcome.done, outcome.skipped, outcome.failures) == (3, 1, ())
    assert kept.stat().st_mtime_ns == written
    rows = rows_of(moved / "results" / "movies.csv")
    assert rows[2] == before[2] | {"input": str(moved / "control" / "cell.tif")}
    assert rows[0]["run_speed_um_s"] == rows[2]["run_speed_um_s"]


def test_corrections_and_other_settings_each_track_a_movie_again(moved):
    movie, saved = moved / "control" / "cell.tif", moved / "results" / "control" / "cell" / "project.trim"
    project = open_input(saved)
    export(delete_track(project, int(project.result.tracks.ids[0])), saved)
    for calibration, interval in ((Calibration(), "0.5"), (Calibration(interval_s=1.0), "1")):
        assert batch([movie], moved / "results", calibration=calibration).done == 1
        (row,) = rows_of(moved / "results" / "movies.csv")
        assert (int(row["tracks"]), row["pixel_size_um"], row["interval_s"]) == (ORGANELLES - 1, "0.1", interval)


def test_a_worker_that_dies_costs_only_its_movie(tmp_path):
    inputs, killed = [save_points(tmp_path / f"{name}.csv") for name in "abc"], []

    def kill_the_first_worker(stage, share):
        for worker in [] if killed else multiprocessing.active_children():
            worker.kill()
            killed.append(worker)

    outcome = batch([*inputs, tmp_path / "absent.tif"], tmp_path / "out", workers=1, progress=kill_the_first_worker)
    assert outcome.done == 2
    (first, died), (_, absent) = outcome.failures
    assert first == inputs[0] and "worker died" in died and "was not found" in absent


def test_cancelling_ends_the_workers_and_keeps_what_is_finished(tmp_path):
    inputs = [save_points(tmp_path / "a.csv"), save_points(tmp_path / "b.csv", frames=5000)]

    def cancel_after_one(stage, share):
        if "1 of 2" in stage:
            raise Cancelled

    with pytest.raises(Cancelled):
        batch(inputs, tmp_path / "out", workers=1, progress=cancel_after_one)
    assert not multiprocessing.active_children()
    assert not list((tmp_path / "out").glob("*/b/summary.json"))
    save_points(inputs[1])
    outcome = batch(inputs, tmp_path / "out")
    assert (outcome.done, outcome.skipped) == (1, 1)


def test_an_unusable_folder_is_refused_before_any_work(tmp_path):
    points = save_points(tmp_path / "movies.csv")
    before = contents(tmp_path)
    with pytest.raises(TrimError, match="would overwrite an input"):
        batch([tmp_path], tmp_path)
    with pytest.raises(TrimError, match="could not be made"):
        batch([points], points)
    assert contents(tmp_path) == before


@pytest.fixture
def job(tmp_path):
    recipe = Recipe(Settings(), Calibration(), ReadOptions())
    return Job(save_points(tmp_path / "a.csv"), tmp_path / "out", recipe, "")


def test_a_job_applies_the_region_and_the_decimal_comma(job, tmp_path):
    (tmp_path / "a.roi").write_bytes(ImagejRoi(roitype=ROI_TYPE.RECT, right=70, bottom=26).tobytes())
    recipe = replace(job.recipe, region_path=tmp_path / "a.roi", decimal_comma=True)
    assert run_job(replace(job, recipe=recipe)).summary["tracks"] == 2
    assert (job.folder / "tracks.csv").read_text().startswith("track_id;")


def test_a_job_answers_an_unexpected_error_and_another_version_with_a_sentence(job, monkeypatch):
    assert "same version" in run_job(replace(job, recipe=replace(job.recipe, version="0"))).reason
    monkeypatch.setattr("trimgui.batch.job.track", lambda *arguments, **options: 1 / 0)
    assert "ZeroDivisionError" in run_job(job).reason


def test_a_job_never_overwrites_corrections_that_it_cannot_keep(job):
    run_job(job)
    project = open_input(job.folder / "project.trim")
    export(delete_track(project, int(project.result.tracks.ids[0])), job.folder / "project.trim")
    before = contents(job.folder)
    answer = run_job(replace(job, recipe=replace(job.recipe, options=ReadOptions(position=2))))
    assert "holds corrections" in answer.reason
    assert contents(job.folder) == before
