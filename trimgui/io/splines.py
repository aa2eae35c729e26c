"""The corners of an ImageJ selection. One that was fitted with a spline stores only the points that it runs through."""

import numpy as np
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi

from trimgui.data.arrays import Floats

_POINTS_A_PIECE = 16
_MOST_POINTS = 4000
_LEAST_STEP = 0.001


def corners_of(roi: ImagejRoi) -> Floats:
    """ImageJ's spline is cubic, in a parameter that grows with the root of the distance from point to point."""
    nodes = np.asarray(roi.coordinates(), float)
    if not roi.options & ROI_OPTIONS.SPLINE_FIT or len(nodes) < 3:
        return nodes
    from scipy.interpolate import CubicSpline

    closed = roi.roitype not in (ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE)
    nodes = np.r_[nodes, nodes[:1]] if closed else nodes
    along = np.r_[0, np.cumsum(np.maximum(np.linalg.norm(np.diff(nodes, axis=0), axis=1) ** 0.5, _LEAST_STEP))]
    count = max(len(nodes), min(_POINTS_A_PIECE * len(nodes), _MOST_POINTS))
    spline = CubicSpline(along, nodes, bc_type="periodic" if closed else "natural")
    return np.asarray(spline(np.linspace(0, along[-1], count, endpoint=not closed)))
