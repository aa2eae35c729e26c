"""Runs along a path, cut into legs of one direction. `advance` is each step's along the path."""

from itertools import pairwise

import numpy as np

from trimgui.analysis.steps import Steps, column_sums, lengths
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds, sums
from trimgui.data.tracks import Tracks

_SIGMA_PER_MAD = 1.4826
_LEAST_LEG_SIGMAS = 6
"""A leg is real if it is this many position errors long: four standard errors of a difference of two positions."""
_CHANCE_SIGMAS = 4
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


def under_way(steps: Steps, advance: Floats, least: float) -> Flags:
    """Which steps travel, judged by the straight pieces of the kymograph, since a single step says little.

    A piece of a run travels unless it is far slower than the usual one. A piece of a pause must also get farther than
    chance would take it.
    """
    bounds = group_bounds(2 * steps.chain + steps.running)
    begins = np.zeros(len(steps), bool)
    time, place = (np.append(0.0, np.cumsum(values)) for values in (steps.elapsed, advance))
    begins[bounds[:-1]] = True
    spread = _spread(steps, advance, np.cumsum(begins) - 1)
    for start, stop in pairwise(bounds.tolist()):
        begins[start:stop][_bends(time[start : stop + 1], place[start : stop + 1], least)] = True
    piece = np.cumsum(begins) - 1
    net = abs(sums(piece, advance, 0))
    duration = sums(piece, steps.elapsed, 0)
    directed = steps.running[begins] | (net > np.hypot(least, _CHANCE_SIGMAS * np.sqrt(spread[begins] * duration)))
    # One that crosses the path gets nowhere along it, and one that goes round a bend gets farther than its shift.
    distance = np.maximum(net, lengths(column_sums(piece, steps.shift, 0))) * directed
    if not distance.any():
        return np.zeros(len(steps), bool)
    speed = distance / duration
    order = np.argsort(speed)
    usual = speed[order][np.searchsorted(np.cumsum(distance[order]), distance.sum() / 2)]  # Median by distance.
    return np.asarray(speed[piece] >= _STALLED_SHARE * usual)


def _spread(steps: Steps, advance: Floats, episode: Ints) -> Floats:
    """For each step, the variance that a frame interval adds in its pause, or in all pauses if that is more.

    Position errors do not add up, and cancel in var(a) + 2 cov(a, next a); steady motion is taken off first.
    """
    duration = sums(episode, steps.elapsed, 0)
    wander = advance - (sums(episode, advance, 0) / duration)[episode] * steps.elapsed
    terms = wander**2
    terms[1:] += 2 * wander[1:] * wander[:-1] * (np.diff(episode) == 0)
    pooled = terms[~steps.running].sum() / (steps.elapsed[~steps.running].sum() or 1)
    return np.asarray(np.maximum(sums(episode, terms, 0) / duration, max(pooled, 0))[episode])


def _bends(time: Floats, place: Floats, tolerance: float) -> list[int]:
    """The corners of straight pieces that keep within `tolerance` of the places, by Douglas and Peucker's rule."""
    bends = []
    pieces = [(0, len(time) - 1)]
    while pieces:
        first, last = pieces.pop()
        ends = [first, last]
        inner = slice(first + 1, last)
        off = abs(place[inner] - np.interp(time[inner], time[ends], place[ends]))
        if off.max(initial=0) > tolerance:
            bends.append(first + 1 + int(off.argmax()))
            pieces += [(first, bends[-1]), (bends[-1], last)]
    return bends


def legs(steps: Steps, advance: Floats, least: float) -> Ints:
    """Each step's leg, from 0. A pause is one leg, and a run is cut where it turns back by more than `least`."""
    bounds = group_bounds(2 * steps.chain + steps.running)
    begins = np.zeros(len(steps), bool)
    begins[bounds[:-1]] = True
    for start, stop in pairwise(bounds.tolist()):
        if steps.running[start] and advance[start:stop].min() < 0 < advance[start:stop].max():
            begins[start:stop][_turns([0.0, *np.cumsum(advance[start:stop]).tolist()], least)] = True
    return np.asarray(np.cumsum(begins) - 1)


def _turns(places: list[float], least: float) -> list[int]:
    """The places at which a way of more than `least` ends, and one of more than `least` back begins."""
    turns = []
    heading = 0
    lowest = 0
    highest = 0
    for index, place in enumerate(places):
        lowest = index if place < places[lowest] else lowest
        highest = index if place > places[highest] else highest
        if heading <= 0 and place - places[lowest] > least:
            turns += [lowest] * (heading < 0)
            heading = 1
            highest = index
        elif heading >= 0 and places[highest] - place > least:
            turns += [highest] * (heading > 0)
            heading = -1
            lowest = index
    return turns
