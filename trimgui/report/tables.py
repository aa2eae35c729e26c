"""The columns of track_summary.csv, runs.csv, msd.csv and events.csv."""

import numpy as np

from trimgui.analysis.shapes import SIZES, track_angles, track_sizes
from trimgui.analysis.steps import ratio, track_index
from trimgui.data.arrays import sums
from trimgui.data.branches import PARTNER_COLUMN
from trimgui.data.features import column_name
from trimgui.data.links import FISSION
from trimgui.report.asked.tables import track_answers
from trimgui.report.content import Analysis, Columns


def track_columns(analysis: Analysis) -> Columns:
    tracks = analysis.tracks
    units = analysis.units
    extents = analysis.motion.extents
    steps = analysis.motion.steps
    episodes = analysis.motion.episodes
    count = len(tracks.ids)
    speed = f"{units.length}_{units.time}"
    speed_scale = np.where(extents.duration > 0, units.speed_scale, np.nan)
    running_time = sums(steps.track, steps.elapsed * steps.running, count)
    run_path = sums(steps.track, analysis.motion.step_speed * steps.elapsed * steps.running, count)
    return {
        "track_id": tracks.ids,
        "first_frame": tracks.frame[tracks.bounds[:-1]],
        "last_frame": tracks.frame[tracks.bounds[1:] - 1],
        "points": np.bincount(track_index(tracks)[tracks.seen], minlength=count),
        f"duration_{units.time}": extents.duration * units.time_scale,
        f"path_length_{units.length}": extents.path * units.length_scale,
        f"displacement_{units.length}": extents.displacement * units.length_scale,
        "straightness": ratio(extents.displacement, extents.path),
        f"mean_speed_{speed}": extents.speed * speed_scale,
        f"top_speed_{speed}": extents.top_speed * speed_scale,
        "run_share": ratio(running_time, sums(steps.track, steps.elapsed, count)),
        "runs": np.bincount(np.searchsorted(tracks.ids, episodes.track_id[episodes.running]), minlength=count),
        f"run_speed_{speed}": ratio(run_path, running_time),
        "weakest_link": extents.weakest_link,
        **_optional_track_columns(analysis),
        **track_answers(analysis),
    }


def _optional_track_columns(analysis: Analysis) -> Columns:
    tracks = analysis.tracks
    units = analysis.units
    columns = {}
    if analysis.motion.sizes:
        columns = {f"mean_{column_name(name, units.length)}": track_sizes(tracks, name, units) for name in SIZES}
        columns["mean_angle_deg"] = track_angles(tracks)
    if analysis.motion.event_rates:
        columns |= {
            name: np.fmax.reduceat(tracks.feature(name), tracks.bounds[:-1]) for name in PARTNER_COLUMN.values()
        }
    if "checked" in tracks.features:
        columns["checked"] = np.nan_to_num(tracks.features["checked"][tracks.bounds[:-1]])
    return columns


def event_columns(analysis: Analysis) -> Columns:
    tracks = analysis.tracks
    units = analysis.units
    events = analysis.motion.events
    frame = tracks.frame[events.row]
    place = tracks.position[events.row] * units.length_scale
    return {
        "kind": np.where(events.kind == FISSION, "fission", "fusion"),
        "frame": frame,
        **({"time_s": units.time_of(frame)} if units.time == "s" else {}),
        **{f"{axis}_{units.length}": values for axis, values in zip("xyz", place.T, strict=False)},
        "track_id": tracks.track_id[events.row],
        "other_track_id": events.partner,
        "probability": events.probability,
    }


def episode_columns(analysis: Analysis) -> Columns:
    episodes = analysis.motion.episodes
    units = analysis.units
    return {
        "track_id": episodes.track_id,
        "state": np.where(episodes.running, "run", "pause"),
        "first_frame": episodes.first_frame,
        "last_frame": episodes.last_frame,
        f"duration_{units.time}": episodes.duration,
        f"length_{units.length}": episodes.length,
        f"displacement_{units.length}": episodes.displacement,
        f"speed_{units.length}_{units.time}": episodes.length / episodes.duration,
        "direction_deg": episodes.direction,
        "cut_short": episodes.cut_short.astype(int),
        "cut_at_start": episodes.cut_at_start.astype(int),
        "cut_at_end": episodes.cut_at_end.astype(int),
    }


def msd_columns(analysis: Analysis) -> Columns:
    units = analysis.units
    curves = (analysis.motion.msd, analysis.motion.pause_msd)
    low, high = np.hstack([curve.band() for curve in curves])
    return {
        "within": np.repeat(["tracks", "pauses"], [len(curve.lag) for curve in curves]),
        f"lag_{units.time}": np.concatenate([curve.lag for curve in curves]),
        "pairs": np.concatenate([curve.pairs for curve in curves]),
        f"msd_{units.length}2": np.concatenate([curve.value for curve in curves]),
        f"msd_low_{units.length}2": low,
        f"msd_high_{units.length}2": high,
    }
