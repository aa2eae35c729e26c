"""How long, wide and large the organelles are."""

import numpy as np

from trimgui.analysis.quotients import mean_of_known
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import column_sums, track_index, track_means
from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.data.features import LENGTH_POWER
from trimgui.data.tracks import Tracks

SIZES = ("length", "width", "area")


def has_shapes(tracks: Tracks) -> bool:
    return any(name in tracks.features and np.isfinite(tracks.features[name]).any() for name in SIZES)


def track_sizes(tracks: Tracks, name: str, units: Units) -> Floats:
    """Each track's mean of one of the `SIZES`, in the shown unit."""
    return track_means(tracks, _sizes(tracks, name, units))


def mean_size(tracks: Tracks, name: str, units: Units) -> Estimate:
    """Over all detections."""
    return mean_of_known(track_index(tracks), _sizes(tracks, name, units))


def track_angles(tracks: Tracks) -> Floats:
    """Each track's mean angle. An axis at 179° lies next to one at 1°, so the angles are doubled to be averaged."""
    doubled = np.radians(2 * tracks.feature("angle"))
    parts = np.nan_to_num(np.column_stack([np.sin(doubled), np.cos(doubled)]))
    sine, cosine = column_sums(track_index(tracks), parts, len(tracks.ids)).T
    return np.where(np.hypot(sine, cosine) > 0, np.degrees(np.arctan2(sine, cosine)) / 2 % 180, np.nan)


def _sizes(tracks: Tracks, name: str, units: Units) -> Floats:
    return tracks.feature(name) * units.length_scale ** LENGTH_POWER[name]
