"""Runs along a path, cut into legs of one direction. `advance` is each step's along the path."""

from itertools import pairwise

import numpy as np

from trimgui.analysis.steps import Steps, lengths, sum_by
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.data.tracks import Tracks

_SIGMA_PER_MAD = 1.4826
_LEAST_LEG_SIGMAS = 6
"""A leg is real if it is this many position errors long: four standard errors of a difference of two positions."""
_STALLED_SHARE = 0.1
"""Of the usual run speed. A resting organelle creeps too, and in a long rest may creep farther than a leg is long."""


def least_leg(tracks: Tracks, steps: Steps, advance: Floats) -> float:
    return max(_LEAST_LEG_SIGMAS * _position_error(steps, advance), _usual_radius(tracks))


def _position_error(steps: Steps, advance: Floats) -> float:
    """Steady motion cancels in the change from one step to the next, and errors σ leave a variance of 6σ²."""
    alike = steps.follows & (steps.running[1:] == steps.running[:-1]) & (np.diff(steps.span) == 0)
    change = (advance[1:] - advance[:-1] * steps.elapsed[1:] / steps.elapsed[:-1])[alike]
    return float(_SIGMA_PER_MAD * np.median(abs(change)) / np.sqrt(6)) if len(change) else 0.0


def _usual_radius(tracks: Tracks) -> float:
    """An organelle that passes another pulls its measured centre aside by up to this."""
    known = tracks.radius[np.isfinite(tracks.radius)]
    return float(np.median(known)) if len(known) else 0.0


def stalled(steps: Steps, advance: Floats, least: float) -> Flags:
    """The running steps that lie in a straight piece of the kymograph which makes no headway."""
    bounds, begins = group_bounds(2 * steps.chain + steps.running), np.zeros(len(steps), bool)
    time, place = (np.append(0.0, np.cumsum(values)) for values in (steps.elapsed, advance))
    begins[bounds[:-1]] = True
    for start, stop in pairwise(bounds.tolist()):
        if steps.running[start]:
            begins[start:stop][_bends(time[start : stop + 1], place[start : stop + 1], least)] = True
    piece = np.cumsum(begins) - 1
    # One that crosses the path gets nowhere along it, and one that goes round a bend gets farther than its shift.
    distance = np.maximum(abs(sum_by(piece, advance, 0)), lengths(sum_by(piece, steps.shift, 0)))
    distance *= steps.running[begins]
    if not distance.any():
        return np.zeros(len(steps), bool)
    speed = distance / sum_by(piece, steps.elapsed, 0)
    order = np.argsort(speed)
    usual = speed[order][np.searchsorted(np.cumsum(distance[order]), distance.sum() / 2)]  # Median by distance.
    return np.asarray(speed[piece] < _STALLED_SHARE * usual)


def _bends(time: Floats, place: Floats, tolerance: float) -> list[int]:
    """The corners of straight pieces that keep within `tolerance` of the places, by Douglas and Peucker's rule."""
    bends, pieces = [], [(0, len(time) - 1)]
    while pieces:
        first, last = pieces.pop()
        ends, inner = [first, last], slice(first + 1, last)
        off = abs(place[inner] - np.interp(time[inner], time[ends], place[ends]))
        if off.max(initial=0) > tolerance:
            bends.append(first + 1 + int(off.argmax()))
            pieces += [(first, bends[-1]), (bends[-1], last)]
    return bends


def legs(steps: Steps, advance: Floats, least: float) -> Ints:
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
