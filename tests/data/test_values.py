import numpy as np
import pytest

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.parameters import stored_values
from trimgui.data.region import Region
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


def test_fixed_values_are_turned_into_stored_units():
    fixed = {"diffusion_um2_s": 0.08, "run_speed_px_s": 3.0, "position_error_um": 0.1, "false_per_frame": 2.0}
    assert stored_values(fixed, Calibration(0.2, 0.5), "px") == pytest.approx(
        {"diffusion": 1.0, "run_speed": 1.5, "position_error": 0.5, "false_per_frame": 2.0}
    )
    assert stored_values({"run_speed_px_frame": 3.0}, Calibration(0.2), "um") == pytest.approx({"run_speed": 0.6})


@pytest.mark.parametrize(
    ("fixed", "cause"),
    [
        ({"position_error_um": 1}, "pixel size"),
        ({"run_speed_px_s": 1}, "frame interval"),
        ({"detection_probability": 2}, "from 0 to 1"),
        ({"colour": 1}, "no setting"),
    ],
)
def test_a_value_that_cannot_be_used_is_refused(fixed, cause):
    with pytest.raises(TrimError, match=cause):
        stored_values(fixed, Calibration(), "px")


def test_a_region_may_have_a_hole():
    ring = Region((((0, 0), (9, 0), (9, 9), (0, 9)), ((3, 3), (6, 3), (6, 6), (3, 6))))
    assert ring.contains(np.array([[1, 1], [4, 4], [10, 4]])).tolist() == [True, False, False]


def test_tracks_from_spots_are_sorted_with_velocities_across_gaps():
    spots = Spots(np.array([4, 0, 1, 0, 3]), np.array([[8.0, 0], [0, 0], [2, 0], [5, 5], [7, 7]]))
    tracks = Tracks.from_spots(spots, np.array([7, 7, 7, 2, -1]))
    assert tracks.spot.tolist() == [3, 1, 2, 0]
    assert tracks.velocity[:, 0].tolist() == [0, 2, 2, 2]
