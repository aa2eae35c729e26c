from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import project_of, tracks_of
from tests.batch.helpers import rows_of
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.settings import Settings
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.reporting import summarise, write_tables, write_track_summary
from trimgui.pipeline.results import export, only_checked

ROWS = [(1, frame, frame, 0) for frame in range(5)] + [(2, frame, frame, 3) for frame in (1, 2, 3)]
TRACKS = tracks_of(ROWS, [0] * 8)
CALIBRATION = Calibration(0.5, 10)


def test_events_their_columns_and_rates(tmp_path):
    project = project_of(TRACKS, CALIBRATION)
    links = Links(np.array([0, 7]), np.array([5, 4]), np.array([0.9, 0.6]), np.array([FISSION, FUSION]))
    summary = write_tables(replace(project, result=replace(project.result, links=links)), tmp_path)
    assert (tmp_path / "events.csv").read_text(encoding="utf-8").splitlines() == [
        "kind,frame,time_s,x_um,y_um,track_id,other_track_id,probability",
        "fission,1,10,0.5,1.5,2,1,0.9",
        "fusion,3,30,1.5,1.5,2,1,0.6",
    ]
    cells = [(row["split_from"], row["merged_into"]) for row in rows_of(tmp_path / "tracks.csv")]
    assert cells == [("", "")] * 5 + [("1", ""), ("", ""), ("", "1")]
    # The two tracks were watched for 40 and 20 s.
    expected = {"fissions": 1, "fusions": 1, "fission_rate_per_min": 1, "fusion_rate_per_min": 1}
    assert {key: summary[key] for key in expected} == pytest.approx(expected)
    write_tables(open_input(tmp_path / "tracks.csv"), tmp_path / "again")
    assert rows_of(tmp_path / "again" / "events.csv") == rows_of(tmp_path / "events.csv")


def test_events_are_counted_only_where_they_were_looked_for():
    assert "fissions" not in summarise(project_of(TRACKS))
    assert summarise(project_of(TRACKS, settings=Settings(branching=True)))["fissions"] == 0


def test_shapes_reach_the_tables_in_the_shown_units(tmp_path):
    shapes = {
        "length": [8] * 5 + [16] * 3,
        "width": [2] * 8,
        "area": [12] * 8,
        "angle": [175, 15, 175, 15, 5] + [90] * 3,
    }
    tracks = replace(TRACKS, features={name: np.array(values, float) for name, values in shapes.items()})
    summary = write_tables(project_of(tracks, CALIBRATION), tmp_path)
    assert list(rows_of(tmp_path / "tracks.csv")[0].items())[-4:] == [
        *(("length_um", "4"), ("width_um", "1"), ("area_um2", "3"), ("angle_deg", "175"))
    ]
    assert [float(row["mean_angle_deg"]) for row in rows_of(tmp_path / "track_summary.csv")] == pytest.approx([5, 90])
    for found in (summary, summarise(open_input(tmp_path / "tracks.csv"))):
        assert (found["mean_length_um"], found["mean_width_um"], found["mean_area_um2"]) == (5.5, 1, 3)


def test_exports_of_checked_tracks_only(tmp_path):
    with pytest.raises(TrimError, match="marked as checked"):
        only_checked(project_of(TRACKS))
    project = only_checked(project_of(replace(TRACKS, features={"checked": (TRACKS.track_id == 2).astype(float)})))
    export(project, tmp_path / "tracks.csv")
    write_track_summary(project, tmp_path / "summary.csv")
    assert [row["track_id"] for row in rows_of(tmp_path / "tracks.csv")] == ["2"] * 3
    assert [(row["track_id"], row["points"]) for row in rows_of(tmp_path / "summary.csv")] == [("2", "3")]
