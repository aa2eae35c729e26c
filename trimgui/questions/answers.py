"""Every question that was asked, answered for one set of tracks."""

from dataclasses import dataclass, field, replace

import numpy as np

from trimgui.analysis.motion import Motion
from trimgui.analysis.quotients import mean_of_known
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import track_index
from trimgui.data.axes import Axes
from trimgui.data.calibration import Units
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.questions import ALONG_PATH, LANDMARK_DISTANCE, REGION, Questions, Route, intensity_names
from trimgui.data.region import Region
from trimgui.data.tracks import Tracks
from trimgui.questions.activity import measure_activity
from trimgui.questions.comovement import Comovement, measure_comovement, usual_reach
from trimgui.questions.contacts import Contacts, find_contacts, measure_contacts
from trimgui.questions.landmarks import Approach, landmark_distances, measure_approach
from trimgui.questions.lines import corner_distances, points_along
from trimgui.questions.paths import place_on_paths, with_widths
from trimgui.questions.regions import inside, region_numbers
from trimgui.questions.transport import Traffic, find_traffic, measure_traffic

_LENGTH_SAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Context:
    """What answers need beside the tracks. `watched` is the movie's duration in frame intervals.

    `second` are the second channel's tracks. `within` is the region that the tracks were cut to, and
    `alignment` is then the whole image's co-movement, whose reach and offset hold for the region too.
    """

    questions: Questions = field(default_factory=Questions)
    units: Units = field(default_factory=Units)
    axes: Axes = field(default_factory=Axes)
    watched: float = 0.0
    second: Tracks | None = None
    within: Region | None = None
    alignment: Comovement | None = None


@dataclass(frozen=True, eq=False)
class Answers:
    """What was not asked is None, and has no `measures` or `counts`. Both are in the shown units.

    `paths` have their widths, and `by_path` their own measures.
    """

    context: Context = field(default_factory=Context)
    measures: dict[str, Estimate] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    approach: Approach | None = None
    paths: tuple[Route, ...] = ()
    traffic: Traffic | None = None
    by_path: tuple[dict[str, Estimate], ...] = ()
    contacts: Contacts | None = None
    comovement: Comovement | None = None


def answer(tracks: Tracks, motion: Motion, context: Context, progress: Progress = no_progress) -> Answers:
    questions = context.questions
    units = context.units
    second = context.second
    answers = Answers(context, measure_activity(motion) | _mean_intensities(tracks))
    measures = answers.measures
    counts = answers.counts
    if questions.landmarks:
        progress("Measuring from the landmarks", 0)
        approach = measure_approach(tracks, motion, questions.landmarks, units)
        answers = replace(answers, approach=approach)
        measures |= approach.measures
    if questions.paths:
        progress("Measuring along the paths", 0.2)
        paths = with_widths(questions, units, tracks.unit == "px")
        traffic = find_traffic(tracks, motion.steps, paths)
        lengths = [_length(p, context.within) for p in paths]
        by_path = tuple(measure_traffic(traffic, size, context.watched, units, k) for k, size in enumerate(lengths))
        answers = replace(answers, paths=paths, traffic=traffic, by_path=by_path)
        measures |= measure_traffic(traffic, sum(lengths), context.watched, units)
        counts |= {"tracks_on_paths": len(np.unique(traffic.steps.track)), "reversals": int(traffic.reverses.sum())}
    if second is not None and second.dimensions != tracks.dimensions:
        tracks = tracks.flat()
        second = second.flat()
    if questions.contact:
        progress("Finding contacts", 0.4)
        contacts = find_contacts(tracks, second, questions.contact, units, context.axes)
        answers = replace(answers, contacts=contacts)
        measures |= measure_contacts(contacts, second is not None)
        counts |= {"contacts": len(contacts), "pairs_met": len(contacts.pairs)}
        if second is not None:
            counts["pairs_met_between_channels"] = int((contacts.in_second[contacts.pairs].sum(axis=1) == 1).sum())
    if second is not None:
        known = context.alignment
        reach, offset = (known.reach, known.offset) if known else (usual_reach(tracks, second, units), None)
        comovement = measure_comovement(tracks, second, reach, offset, portion(progress, 0.6, 1))
        answers = replace(answers, comovement=comovement)
        measures |= comovement.measures
        counts["second_channel_tracks"] = len(second.ids)
    return answers


def with_places(tracks: Tracks, questions: Questions, units: Units, faults: FrameFaults = NO_FAULTS) -> Tracks:
    """With each row's region, distance to a landmark and place along a path as features, where there are such marks.

    Marks belong to the sample as it lay at first, so they move with the stage's jumps among the `faults`.
    """
    if not (questions.regions or questions.landmarks or questions.paths):
        return tracks
    xy = faults.shifted_tracks(tracks, -1).xy
    features = dict(tracks.features)
    labels = dict(tracks.labels)
    if questions.regions:
        features[REGION] = region_numbers(questions.regions, xy)
        labels[REGION] = tuple(region.name for region in questions.regions)
    if questions.landmarks:
        features[LANDMARK_DISTANCE] = landmark_distances(questions.landmarks, xy)
    if questions.paths:
        features[ALONG_PATH] = place_on_paths(with_widths(questions, units, tracks.unit == "px"), xy).along
    return replace(tracks, features=features, labels=labels)


def _mean_intensities(tracks: Tracks) -> dict[str, Estimate]:
    names = intensity_names(tracks.features)
    return {f"mean_{name}": mean_of_known(track_index(tracks), tracks.features[name]) for name in names}


def _length(path: Route, within: Region | None) -> float:
    length = float(corner_distances(path.corners)[-1])
    if within is None:
        return length
    samples = points_along(path.corners, (np.arange(_LENGTH_SAMPLES) + 0.5) / _LENGTH_SAMPLES * length)
    return length * float(inside(within, samples).mean())
