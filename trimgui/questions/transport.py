"""Out along a path or back: shares of time, speeds, flux and reversals."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trimgui.analysis.resampling import Estimate, estimate, resampled_sums
from trimgui.analysis.steps import Steps, lengths, ratio, sum_by
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.data.calibration import Units
from trimgui.data.questions import Route
from trimgui.data.tracks import Tracks
from trimgui.questions.lines import nearest_on
from trimgui.questions.paths import NO_PATH, Placing, place_on_paths
from trimgui.questions.quotients import quotients, rate_scale

WAYS = {"anterograde": 1, "retrograde": -1}
_SIGMA_PER_MAD = 1.4826
_LEAST_LEG_SIGMAS = 6
"""A leg is real if it is this many position errors long: four standard errors of a difference of two positions."""


@dataclass(frozen=True, eq=False)
class Traffic:
    """The `steps` that lie on one path, each with its `path`, its `way` (1, -1 or 0 at rest) and stored `distance`.

    `reverses` marks a step that runs the other way than its track last did. `placing` is of all rows of the tracks.
    """

    placing: Placing
    steps: Steps
    path: Ints
    way: Ints
    distance: Floats
    reverses: Flags


def find_traffic(tracks: Tracks, steps: Steps, paths: Sequence[Route]) -> Traffic:
    """Runs are cut into legs of one direction. A leg that goes across the path more than along it is no traffic."""
    placing = place_on_paths(paths, tracks.xy)
    steps = steps.take((placing.path[steps.start] == placing.path[steps.end]) & (placing.path[steps.end] != NO_PATH))
    path, along = placing.path[steps.end], _measured_along(tracks, placing, paths)
    advance = along[steps.end] - along[steps.start]
    least = _LEAST_LEG_SIGMAS * _position_error(steps, advance)
    leg = _legs(steps, advance, least)
    net, shift = sum_by(leg, advance, 0), sum_by(leg, steps.shift, 0)
    crossing = (np.sqrt(2) * abs(net) < lengths(shift[:, :2]))[leg] & steps.running
    way = (np.sign(net) * (abs(net) > least)).astype(np.int64)[leg] * steps.running
    # A path that rises through a stack is longer than it looks from above.
    stretch = np.nan_to_num(ratio(lengths(np.column_stack([net, shift[:, 2:]])), abs(net)))
    distance = (advance * way * stretch[leg])[~crossing]
    steps, path, way = steps.take(~crossing), path[~crossing], way[~crossing]
    moving, reverses = np.flatnonzero(way), np.zeros(len(steps), bool)
    reverses[moving[1:]] = (np.diff(way[moving]) != 0) & (np.diff(steps.track[moving]) == 0)
    reverses[moving[1:]] &= np.diff(path[moving]) == 0
    return Traffic(placing, steps, path, way, distance, reverses)


def measure_traffic(
    traffic: Traffic, length: float, watched: float, units: Units, path: int | None = None
) -> dict[str, Estimate]:
    """On one `path` or on all, whose stored `length` was `watched` for so many frame intervals.

    Flux is how many organelles pass a place, as the mean over all places: distance run over length and time.
    """
    chosen = np.ones(len(traffic.way), bool) if path is None else traffic.path == path
    track, time, way = traffic.steps.track[chosen], traffic.steps.elapsed[chosen], traffic.way[chosen]
    distance = {name: traffic.distance[chosen] * (way == sign) for name, sign in WAYS.items()}
    measures = quotients(
        track,
        {
            **{f"{name}_share": (time * (way == sign), time) for name, sign in (*WAYS.items(), ("resting", 0))},
            **{f"{n}_speed": (distance[n] * units.speed_scale, time * (way == sign)) for n, sign in WAYS.items()},
            "reversal_rate": (traffic.reverses[chosen], time * rate_scale(units)),
        },
    )
    # The time is among the sums so that resting tracks are resampled too.
    passed = resampled_sums(sum_by(track, np.column_stack([*distance.values(), time]), 0))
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


def _position_error(steps: Steps, advance: Floats) -> float:
    """Steady motion cancels in the change from one step to the next, and errors σ leave a variance of 6σ²."""
    alike = steps.follows & (steps.running[1:] == steps.running[:-1]) & (np.diff(steps.span) == 0)
    change = (advance[1:] - advance[:-1] * steps.elapsed[1:] / steps.elapsed[:-1])[alike]
    return float(_SIGMA_PER_MAD * np.median(abs(change)) / np.sqrt(6)) if len(change) else 0.0


def _legs(steps: Steps, advance: Floats, least: float) -> Ints:
    """Each step's leg, from 0. A pause is one leg, and a run is cut where it turns back by more than `least`."""
    bounds, begins = group_bounds(2 * steps.chain + steps.running), np.zeros(len(steps), bool)
    begins[bounds[:-1]] = True
    for start, stop in pairwise(bounds.tolist()):
        if steps.running[start] and advance[start:stop].min() < 0 < advance[start:stop].max():
            begins[start:stop][_turns([0.0, *np.cumsum(advance[start:stop]).tolist()], least)] = True
    return np.asarray(np.cumsum(begins) - 1)


def _turns(places: list[float], least: float) -> list[int]:
    """The places at which a way of more than `least` ends, and one of more than `least` back begins."""
    turns, heading, lowest, highest = [], 0, 0, 0
    for index, place in enumerate(places):
        lowest = index if place < places[lowest] else lowest
        highest = index if place > places[highest] else highest
        if heading <= 0 and place - places[lowest] > least:
            turns += [lowest] * (heading < 0)
            heading, highest = 1, index
        elif heading >= 0 and places[highest] - place > least:
            turns += [highest] * (heading > 0)
            heading, lowest = -1, index
    return turns
