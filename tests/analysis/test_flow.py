import numpy as np

from tests.analysis.motion import tracks_of
from trimgui.analysis.motion import measure_motion
from trimgui.data.calibration import Units


def test_a_one_way_lane_a_two_way_lane_and_a_pause_between():
    lanes = [(0, t, t, 0) for t in range(9)] + [(1, t, 2 * t, 8) for t in range(5)]
    lanes += [(2, t, 8 - 2 * t, 8) for t in range(5)] + [(3, t, 4, 4) for t in range(3)]
    flow = measure_motion(tracks_of(lanes, states=[1] * 19 + [0] * 3), Units("um", "s", 3, 2)).flow
    assert flow.x_edges.tolist() == flow.y_edges.tolist() == [0, 6, 12, 18, 24]
    np.testing.assert_equal(flow.speed, np.repeat([[1.5], [np.nan], [np.nan], [3]], 4, axis=1))
    np.testing.assert_equal(flow.velocity[[0, 3]], [[[1.5, 0]] * 4, [[0, 0]] * 4])
