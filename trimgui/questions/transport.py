"""Out along a path or back: shares of time, speeds, flux and reversals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trimgui.analysis.quotients import quotients, rate_scale
from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import Steps, column_sums, lengths, ratio
from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.data.calibration import Units
from trimgui.data.questions import Route
from trimgui.data.tracks import Tracks
from trimgui.linking import DOUBTFUL_BELOW
from trimgui.questions.legs import least_leg, legs, under_way
from trimgui.questions.lines import nearest_on
from trimgui.questions.paths import NO_PATH, Placing, place_on_paths

WAYS = {"anterograde": 1, "retrograde": -1}


@dataclass(frozen=True, eq=False)
class Traffic:
    """The `steps` that lie on one path, each with its `path`, its `way` (1, -1 or 0 at rest) and stored `distance`.

    `reverses` marks a step that runs the other way than its track last did. `placing` is of all rows of the tracks.
    A step is `sure` unless its link is doubtful.
    """

    placing: Placing
    steps: Steps
    path: Ints
    way: Ints
    distance: Floats
    reverses: Flags
    sure: Flags


def find_traffic(tracks: Tracks, steps: Steps, paths: Sequence[Route]) -> Traffic:
    """Runs are cut into legs of one direction. A leg that goes across the path more than along it is no traffic."""
    placing = place_on_paths(paths, tracks.xy)
    steps = steps.take((placing.path[steps.start] == placing.path[steps.end]) & (placing.path[steps.end] != NO_PATH))
    # A lone running step has no neighbour to confirm it, and one false link may be as long as many true ones.
    steps = steps.take(~steps.running | (np.bincount(steps.chain)[steps.chain] > 1))
    path = placing.path[steps.end]
    along = _measured_along(tracks, placing, paths)
    advance = along[steps.end] - along[steps.start]
    least = least_leg(tracks, steps, advance)
    steps = replace(steps, running=under_way(steps, advance, least))
    leg = legs(steps, advance, least)
    net = sums(leg, advance, 0)
    shift = column_sums(leg, steps.shift, 0)
    crossing = (np.sqrt(2) * abs(net) < lengths(shift[:, :2]))[leg] & steps.running
    way = (np.sign(net) * (abs(net) > least)).astype(np.int64)[leg] * steps.running
    # A path that rises through a stack is longer than it looks from above.
    stretch = np.nan_to_num(ratio(lengths(np.column_stack([net, shift[:, 2:]])), abs(net)))
    distance = (advance * way * stretch[leg])[~crossing]
    steps = steps.take(~crossing)
    path = path[~crossing]
    way = way[~crossing]
    moving = np.flatnonzero(way)
    reverses = np.zeros(len(steps), bool)
    reverses[moving[1:]] = (np.diff(way[moving]) != 0) & (np.diff(steps.track[moving]) == 0)
    reverses[moving[1:]] &= np.diff(path[moving]) == 0
    sure = ~(tracks.link_probability[steps.end] < DOUBTFUL_BELOW)
    return Traffic(placing, steps, path, way, distance, reverses, sure)


def measure_traffic(
    traffic: Traffic, length: float, watched: float, units: Units, path: int | None = None
) -> dict[str, Estimate]:
    """On one `path` or on all, whose stored `length` was `watched` for so many frame intervals.

    Flux is how many organelles pass a place, as the mean over all places: distance run over length and time.
    Speeds leave out doubtful links, since a false one can be of any length.
    """
    chosen = np.ones(len(traffic.way), bool) if path is None else traffic.path == path
    track = traffic.steps.track[chosen]
    time = traffic.steps.elapsed[chosen]
    way = traffic.way[chosen]
    distance = {name: traffic.distance[chosen] * (way == sign) for name, sign in WAYS.items()}
    sure = traffic.sure[chosen]
    speeds = {n: (distance[n] * sure * units.speed_scale, time * sure * (way == sign)) for n, sign in WAYS.items()}
    measures = quotients(
        track,
        {
            **{f"{name}_share": (time * (way == sign), time) for name, sign in (*WAYS.items(), ("resting", 0))},
            **{f"{name}_speed": terms for name, terms in speeds.items()},
            "reversal_rate": (traffic.reverses[chosen], time * rate_scale(units)),
        },
    )
    # The time is among the sums so that resting tracks are resampled too.
    passed = resampled_sums(column_sums(track, np.column_stack([*distance.values(), time]), 0))
    exposure = length * watched * rate_scale(units)
    for name, total in zip(WAYS, passed.T, strict=False):
        measures[f"{name}_flux"] = estimate(total / exposure) if exposure > 0 else Estimate()
    return measures


def _measured_along(tracks: Tracks, placing: Placing, paths: Sequence[Route]) -> Floats:
    """From the detections, since smoothing shortens the steps near a run's ends."""
    along = np.full(len(tracks), np.nan)
    for number, route in enumerate(paths):
        rows = np.flatnonzero((placing.path == number) & tracks.seen)
        along[rows] = nearest_on([route.corners], tracks.measured[rows, :2]).along
    return along
