"""The questions and the comparison, through a whole batch."""

from dataclasses import replace

import numpy as np
import pytest
from roifile import ROI_TYPE

from tests.batch.helpers import rows_of
from tests.questions.helpers import walk, write_marks, write_tracks
from trimgui.batch.job import Job, Recipe, run_job
from trimgui.cli import main
from trimgui.data.calibration import Calibration
from trimgui.data.questions import Landmark
from trimgui.data.settings import ReadOptions, Settings
from trimgui.editing import delete_track
from trimgui.io.project_file import read_project, write_project
from trimgui.pipeline.marking import with_questions


def save_cell(path, step):
    """Four runners, of which the file's own tracks break one in two."""
    path.parent.mkdir(parents=True, exist_ok=True)
    tracks = [walk((20, 5 * lane), (15, (step, 0))) for lane in (0, 0, 1, 2, 3)]
    tracks[0][8:] = tracks[1][:8] = np.nan
    return write_tracks(path, tracks, noise=0.01)


def test_imported_tracks_are_compared_as_they_are_each_from_its_own_landmark(tmp_path):
    for condition, steps, x in (("mutant", (1.4, 1.6), 0), ("wt", (0.9, 1.1), 100)):
        for number, step in enumerate(steps):
            cell = save_cell(tmp_path / "in" / condition / f"cell{number}.csv", step)
            write_marks(cell.with_name(f"{cell.stem}_soma.zip"), ROI_TYPE.POINT, {"soma": [(x, 8)]})
    options = ["--keep-tracks", "--landmark", "*_soma.zip", "--pixel-size", "0.2", "--interval", "1", "--workers", "1"]
    assert main(["batch", str(tmp_path / "in"), "-o", str(tmp_path / "out"), *options]) == 0
    movies = rows_of(tmp_path / "out" / "movies.csv")
    assert [(row["tracks"], float(row["toward_share"])) for row in movies] == [("5", 0)] * 2 + [("5", 1)] * 2
    compared = {row["measure"]: row for row in rows_of(tmp_path / "out" / "comparisons.csv")}
    assert compared["mean_speed_um_s"]["control"] == "wt"
    assert float(compared["mean_speed_um_s"]["ratio"]) == pytest.approx(1.5, rel=0.01)


def test_marks_drawn_in_a_movies_project_hold_in_the_next_run(tmp_path):
    recipe = Recipe(Settings(), Calibration(), ReadOptions())
    job, saved = Job(save_cell(tmp_path / "a.csv", 1), tmp_path / "out", recipe, ""), tmp_path / "out" / "project.trim"
    assert run_job(job).summary["tracks"] == 4
    write_project(with_questions(read_project(saved), landmarks=(Landmark("tip", (((100, 8),),)),)), saved)
    for again in (job, replace(job, recipe=replace(recipe, keep_tracks=True))):
        assert run_job(again).summary["toward_share"] == 1


def test_corrections_to_kept_tracks_hold_until_the_file_changes(tmp_path):
    recipe = Recipe(Settings(), Calibration(), ReadOptions(), keep_tracks=True)
    job, saved = Job(save_cell(tmp_path / "a.csv", 1), tmp_path / "out", recipe, ""), tmp_path / "out" / "project.trim"
    assert run_job(job).summary["tracks"] == 5
    write_project(delete_track(read_project(saved), 3), saved)
    assert [run_job(job).summary["tracks"] for _ in range(2)] == [4, 4]
    save_cell(job.source, 2)
    assert "holds corrections to other tracks" in run_job(job).reason
