import numpy as np
import pytest
from roifile import ROI_TYPE

import trimgui
from tests.questions.helpers import box, imported, walk, wandering, write_marks


@pytest.mark.parametrize("dimensions", [2, 3])
def test_distance_is_to_the_edge_from_inside_and_outside(tmp_path, dimensions):
    tracks = wandering(0, 20, 5, 30, dimensions)
    nucleus = write_marks(tmp_path / "nucleus.zip", ROI_TYPE.POLYGON, {"nucleus": box(7, 9, 23, 21)})
    asked = trimgui.ask(imported(tmp_path, tracks), landmark=nucleus)
    beyond = abs(tracks.reshape(-1, dimensions)[:, :2] - 15) - [8, 6]
    expected = np.where(beyond.max(axis=1) < 0, -beyond.max(axis=1), np.hypot(*np.maximum(beyond, 0).T))
    assert asked.tracks["landmark_distance_um"] == pytest.approx(expected, abs=1e-3)
    assert trimgui.measure(asked)["mean_landmark_distance_um"] == pytest.approx(expected.mean(), abs=0.01)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_shares_and_speeds_each_way_count_running_time_alone(tmp_path, dimensions):
    spokes = [np.array([np.cos(angle), np.sin(angle), 0.0])[:dimensions] for angle in range(6)]
    centre = np.array([50, 50, 0])[:dimensions] + np.outer(np.arange(6), [0, 0, 1])[:, :dimensions]
    tracks = [walk(c + 40 * s, (30, -s), (20, 0 * s), (10, 0.6 * s)) for c, s in zip(centre, spokes, strict=True)]
    point = write_marks(tmp_path / "centre.zip", ROI_TYPE.POINT, {"centrosome": [(50, 50)]})
    summary = trimgui.measure(trimgui.ask(imported(tmp_path, tracks, noise=0.02), landmark=point))
    assert (summary["toward_share"], summary["away_share"]) == pytest.approx((0.75, 0.25), abs=0.01)
    assert (summary["toward_speed_um_s"], summary["away_speed_um_s"]) == pytest.approx((2, 1.2), rel=0.02)
