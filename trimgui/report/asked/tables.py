"""The columns of contacts.csv, and those that the answers add to track_summary.csv."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.analysis.steps import column_sums, ratio, track_index, track_means
from trimgui.data.arrays import Floats, Ints, sums
from trimgui.data.questions import REGION, intensity_names
from trimgui.data.tracks import Tracks
from trimgui.questions.comovement import NO_PARTNER
from trimgui.questions.transport import WAYS, Traffic
from trimgui.report.content import Analysis, Columns


def contact_columns(analysis: Analysis) -> Columns:
    contacts = analysis.answers.contacts
    units = analysis.units
    project = analysis.project
    assert contacts is not None
    first = project.channel or 1
    # Tracks from a second file have no channel of their own, so they take the lowest number that is free.
    channel = np.where(contacts.in_second, project.settings.also_channel or 1 + (first == 1), first)
    one, other = contacts.track.T
    place = contacts.position
    if not project.settings.subtract_drift:  # Contacts are found with the stage's jumps taken out.
        place = place + project.faults.offset_at(contacts.first_frame, place.shape[1])
    place = place * units.length_scale
    return {
        "track_id": contacts.ids[one],
        "channel": channel[one],
        "other_track_id": contacts.ids[other],
        "other_channel": channel[other],
        "first_frame": contacts.first_frame,
        "last_frame": contacts.last_frame,
        "frames": contacts.frames,
        f"duration_{units.time}": contacts.duration,
        f"closest_{units.length}": contacts.closest,
        **{f"{axis}_{units.length}": values for axis, values in zip("xyz", place.T, strict=False)},
    }


def track_answers(analysis: Analysis) -> Columns:
    tracks = analysis.tracks
    answers = analysis.answers
    units = analysis.units
    steps = analysis.motion.steps
    count = len(tracks.ids)
    columns = {}
    if REGION in tracks.labels:
        columns[REGION] = _commonest(tracks, np.nan_to_num(tracks.feature(REGION), nan=-1), tracks.labels[REGION])
    columns |= {f"mean_{name}": track_means(tracks, tracks.features[name]) for name in intensity_names(tracks.features)}
    if approach := answers.approach:
        distance = np.where(tracks.seen, approach.distance, np.nan)
        toward = steps.elapsed * (approach.way < 0)
        columns[f"mean_landmark_distance_{units.length}"] = track_means(tracks, distance)
        running = steps.elapsed * steps.running
        columns["toward_share"] = ratio(sums(steps.track, toward, count), sums(steps.track, running, count))
    if answers.traffic:
        columns["path"] = _commonest(tracks, answers.traffic.placing.path, [path.name for path in answers.paths])
        columns |= _traffic_columns(answers.traffic, count, analysis)
    if answers.contacts is not None:
        columns["partners"] = answers.contacts.partners(False)[:count]
        if answers.context.second is not None:
            columns["second_channel_partners"] = answers.contacts.partners(True)[:count]
    if together := answers.comovement:
        columns["travels_with"] = np.where(together.partner == NO_PARTNER, np.nan, together.partner)
    return columns


def _traffic_columns(traffic: Traffic, count: int, analysis: Analysis) -> Columns:
    units = analysis.units
    track = traffic.steps.track
    columns = {}
    watched = sums(track, traffic.steps.elapsed, count)
    for name, sign in WAYS.items():
        terms = traffic.steps.elapsed, traffic.steps.elapsed * traffic.sure, traffic.distance * traffic.sure
        time, sure_time, distance = column_sums(track, np.column_stack(terms) * (traffic.way == sign)[:, None], count).T
        columns[f"{name}_share"] = ratio(time, watched)
        columns[f"{name}_speed_{units.length}_{units.time}"] = ratio(distance, sure_time) * units.speed_scale
    reversals = np.bincount(track[traffic.reverses], minlength=count)
    return columns | {"reversals": np.where(watched > 0, reversals, np.nan)}


def _commonest(tracks: Tracks, numbers: Floats | Ints, names: Sequence[str]) -> NDArray[Any]:
    """For each track, the name that most of its rows have, where any has one; -1 is none."""
    known = numbers >= 0
    best = np.full(len(tracks.ids), -1)
    keys, rows = np.unique(track_index(tracks)[known] * len(names) + numbers[known].astype(int), return_counts=True)
    track, number = np.divmod(keys[np.argsort(-rows, kind="stable")], len(names))
    first = np.unique(track, return_index=True)[1]
    best[track[first]] = number[first]
    return np.take([*names, ""], best)
