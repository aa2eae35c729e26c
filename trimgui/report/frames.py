"""The columns of frames.csv: how many organelles there are, the error and the drift, frame by frame."""

import numpy as np

from trimgui.analysis.steps import once_per_frame, usual_stride
from trimgui.data.arrays import Floats, Ints, is_among
from trimgui.data.tracks import RUN
from trimgui.io.limits import MAX_FRAMES
from trimgui.report.content import Analysis, Columns


def frame_columns(analysis: Analysis) -> Columns:
    tracks = analysis.tracks
    units = analysis.units
    frames = _frames(analysis)
    begun = np.searchsorted(np.sort(tracks.frame[tracks.bounds[:-1]]), frames, "right")
    present = begun - np.searchsorted(np.sort(tracks.frame[tracks.bounds[1:] - 1]), frames)
    rows = once_per_frame(tracks, np.flatnonzero(tracks.state == RUN))
    unknown = np.full(len(frames), np.nan)
    count = present.astype(float)
    low = unknown
    high = unknown
    if (result := analysis.project.result) and (known := result.cardinality):
        count, low, high = (_spread(frames, known.frame, v, 0) for v in (known.estimate, known.low, known.high))
        for column in (count, low, high):
            column[is_among(frames, result.faults.unusable)] = np.nan
    errors = [unknown] * 3
    if analysis.comparison:
        curve = analysis.comparison.curve
        errors = [_spread(frames, curve.frame, part, np.nan) for part in (curve.total, curve.position, curve.count)]
    drift = analysis.drift.at(frames) * units.length_scale
    return {
        "frame": frames,
        **({"time_s": units.time_of(frames)} if units.time == "s" else {}),
        "count": count,
        "count_low": low,
        "count_high": high,
        "tracks": present,
        "running": np.bincount(np.searchsorted(frames, tracks.frame[rows]), minlength=len(frames)),
        **{f"ospa{part}_{units.length}": e for part, e in zip(("", "_position", "_count"), errors, strict=True)},
        **{f"drift_{axis}_{units.length}": values for axis, values in zip("xyz", drift.T, strict=False)},
    }


def _frames(analysis: Analysis) -> Ints:
    """Every sampled frame of the movie, or of the data's span, empty ones too unless there would be too many."""
    project = analysis.project
    parts = [analysis.tracks.frame]
    if project.spot_search and project.spot_search.frames:
        return np.unique(np.concatenate([*parts, project.spot_search.frames, _compared(analysis)]))
    if project.movie:
        axes = project.recorded_axes
        parts.append(np.arange(axes.offset % axes.step, project.movie.frame_count, axes.step))
    if project.spots is not None:
        parts.append(project.spots.frame)
    if project.result and project.result.cardinality:
        parts.append(project.result.cardinality.frame)
    frames = np.unique(np.concatenate([*parts, _compared(analysis)]))
    stride = usual_stride(analysis.motion.steps)
    if not len(frames) or (frames[-1] - frames[0]) // stride > MAX_FRAMES:
        return frames
    return np.union1d(frames, np.arange(frames[0], frames[-1], stride))


def _compared(analysis: Analysis) -> Ints:
    return analysis.comparison.curve.frame if analysis.comparison else np.zeros(0, np.int64)


def _spread(frames: Ints, known: Ints, values: Floats | Ints, elsewhere: float) -> Floats:
    column = np.full(len(frames), elsewhere, float)
    column[np.searchsorted(frames, known)] = values
    return column
