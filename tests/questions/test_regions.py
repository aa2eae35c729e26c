from dataclasses import replace

import numpy as np
import pytest
from roifile import ROI_TYPE

import trimgui
from tests.analysis.motion import project_of, tracks_of
from tests.questions.helpers import INTERVAL_S, box, imported, walk, write_marks
from trimgui.data.questions import NamedRegion
from trimgui.data.region import Region
from trimgui.pipeline.marking import with_questions
from trimgui.pipeline.reporting import summarise
from trimgui.questions.regions import area_of

CELLS = {"left": box(0, 0, 40, 30), "=right": box(50, 0, 100, 30)}


def cell(left, step, dimensions, resting):
    runners = [walk((left, y, y / 5), (15, (step, 0, 0)), (15, (0, 0, 0))) for y in (3, 6, 9, 12)]
    still = [walk((left, 20 + y, y), (30, (0, 0, 0))) for y in range(resting)]
    return [track[:, :dimensions] for track in runners + still]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_each_region_has_every_measure_of_its_own_tracks(tmp_path, dimensions):
    data = imported(tmp_path, cell(5, 0.6, dimensions, 4) + cell(55, 1.5, dimensions, 1), noise=0.01)
    asked = trimgui.ask(data, region=write_marks(tmp_path / "cells.zip", ROI_TYPE.POLYGON, CELLS), contact=1.6)
    summary = trimgui.measure(asked)
    names = ("region_area_um2", "tracks", "run_speed_um_s", "run_share", "motile_share")
    left, right = ([row[name] for name in (*names, "pairs_met")] for row in summary["regions"])
    assert left == pytest.approx([1200, 8, 1.2, 0.25, 0.5, 3], rel=0.02)
    assert right == pytest.approx([1500, 5, 3.0, 0.4, 0.8, 0], rel=0.02)
    places = np.column_stack([asked.tracks[f"{axis}_um"] for axis in "xyz"[:dimensions]]).reshape(13, 31, -1)
    speed = np.linalg.norm(np.diff(places, axis=1), axis=2) / INTERVAL_S
    means = [row["mean_speed_um_s"] for row in (summary, *summary["regions"])]
    assert means == pytest.approx([speed.mean(), speed[:8].mean(), speed[8:].mean()], rel=0.01)
    assert {key.removesuffix("_low") for key in summary if key.endswith("_low")} <= set(summary["regions"][0])
    assert list(asked.tracks["region"]) == ["left"] * 8 * 31 + ["=right"] * 5 * 31


def test_time_spent_outside_a_region_counts_toward_nothing_in_it(tmp_path):
    there_and_back = walk((20.5, 5), (19, (1, 0)), (10, (2, 0)), (10, (-2, 0)), (19, (-1, 0)))
    region = write_marks(tmp_path / "cell.zip", ROI_TYPE.POLYGON, {"left": CELLS["left"]})
    tracks = [np.add(there_and_back, [0, y]) for y in range(4)]
    row = trimgui.measure(trimgui.ask(imported(tmp_path, tracks, noise=0.01), region=region))["regions"][0]
    assert (row["tracks"], row["points"]) == (4, 4 * 40)
    assert row["mean_speed_um_s"] == pytest.approx(2, rel=0.02)


def test_a_row_belongs_to_the_smallest_region_that_holds_it(tmp_path):
    marks = {"nucleus": box(10, 0, 20, 10), "cell": box(0, 0, 30, 10)}
    data = imported(tmp_path, [walk((5, 5), (3, (10, 0)))])
    asked = trimgui.ask(data, region=write_marks(tmp_path / "cell.zip", ROI_TYPE.POLYGON, marks))
    assert list(asked.tracks["region"]) == ["cell", "nucleus", "cell", ""]


def test_the_area_leaves_out_holes():
    region = Region((tuple(box(0, 0, 30, 20)), ((5, 5), (15, 5), (5, 15)), tuple(box(40, 0, 45, 4))))
    grid = np.mgrid[0.013:46:0.1, 0.05:21:0.1].reshape(2, -1).T
    assert area_of(region) == pytest.approx(region.contains(grid).sum() * 0.01, rel=0.002)


def test_a_regions_fission_rate_is_over_the_time_spent_inside():
    rows = [(1, frame, 50 if 3 <= frame < 8 else 5, 5) for frame in range(11)] + [(2, 9, 8, 5), (2, 10, 8, 5)]
    tracks = tracks_of(rows, [0] * 13)
    tracks = replace(tracks, features={"split_from": np.where(np.arange(13) == 11, 1.0, np.nan)})
    cell = NamedRegion("cell", Region((tuple(box(0, 0, 10, 10)),)))
    summary = summarise(with_questions(project_of(tracks), regions=(cell,)))
    assert summary["fission_rate_per_frame"] == pytest.approx(1 / (10 + 1))
    assert summary["regions"][0]["fission_rate_per_frame"] == pytest.approx(1 / (2 + 2 + 1))
