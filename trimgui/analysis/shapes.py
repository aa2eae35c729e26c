"""How long, wide and large the organelles are."""

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import ratio, sum_by, track_index
from trimgui.data.arrays import Floats
from trimgui.data.calibration import Units
from trimgui.data.features import LENGTH_POWER
from trimgui.data.tracks import Tracks

SIZES = ("length", "width", "area")


def has_shapes(tracks: Tracks) -> bool:
    return any(name in tracks.features and np.isfinite(tracks.features[name]).any() for name in SIZES)


def track_sizes(tracks: Tracks, name: str, units: Units) -> Floats:
    """Each track's mean of one of the `SIZES`, in the shown unit."""
    return ratio(*_sums(tracks, name, units).T)


def mean_size(tracks: Tracks, name: str, units: Units) -> Estimate:
    """Over all detections."""
    return estimate(ratio(*resampled_sums(_sums(tracks, name, units)).T))


def track_angles(tracks: Tracks) -> Floats:
    """Each track's mean angle. An axis at 179° lies next to one at 1°, so the angles are doubled to be averaged."""
    doubled = np.radians(2 * tracks.feature("angle"))
    parts = np.nan_to_num(np.column_stack([np.sin(doubled), np.cos(doubled)]))
    sine, cosine = sum_by(track_index(tracks), parts, len(tracks.ids)).T
    return np.where(np.hypot(sine, cosine) > 0, np.degrees(np.arctan2(sine, cosine)) / 2 % 180, np.nan)


def _sums(tracks: Tracks, name: str, units: Units) -> Floats:
    """For each track, the sum of the known values and their number."""
    values = tracks.feature(name) * units.length_scale ** LENGTH_POWER[name]
    return sum_by(track_index(tracks), np.column_stack([np.nan_to_num(values), np.isfinite(values)]), len(tracks.ids))
