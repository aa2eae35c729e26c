"""Calling each step a run, a pause or a long gap, in TRIM's own tracks and in other programs'."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.clock import Clock
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.linking.fixed import fixed_error, with_fixed_states
from trimgui.linking.scene.coordinates import UNIFORM_VARIANCE, varying_axes
from trimgui.linking.scene.scene import LONGEST_LINK, clock_of
from trimgui.linking.scene.vectors import shared, squared
from trimgui.linking.states.decoding import BEYOND_DIFFUSION, Steps, decode
from trimgui.linking.states.learning import first_state_model, learn_state_model
from trimgui.linking.states.model import StateModel
from trimgui.linking.tracks.variances import measure_variances

_ROUNDS = 5
_LATER_ROUNDS = 1
_SETTLED_SHARE = 0.05
"""Training stops once a round changes less than this share of the runs, or of the pauses if they are fewer."""
_SAMPLE_ROWS = 12_000
_SAMPLE_STRETCH = 200
"""A large movie is learned from stretches of this many rows."""
_LONGEST_SKIP = 10
"""A step over more frames than this, or over this many times the intervals beside it, says nothing of the motion."""
_LEAST_ERROR_SHARE = 1e-5
"""Of the mean square step."""
_ROUNDED_SHARE = 0.05
"""Coordinates that repeat exactly in this share of the steps are rounded."""
_STAGE = "Telling runs from pauses"


def call_states(tracks: Tracks, progress: Progress = no_progress, *, times: Floats | None = None) -> Tracks:
    """The tracks with their states, and nothing else, changed."""
    timed = tracks if times is None else replace(tracks, clock=clock_of(times))
    model = learn_states(timed, varying_axes(tracks.measured[tracks.seen]), {}, progress)
    return replace(tracks, state=with_states(timed, model).state)


def learn_states(
    tracks: Tracks,
    axes: int,
    fixed: Mapping[str, float],
    progress: Progress = no_progress,
    start: StateModel | None = None,
) -> StateModel | None:
    """Viterbi training: decode, fit, and again, on the first `axes`. None where the tracks have no step.

    `start` was learned on nearly the same tracks.
    """
    tracks = _sample(tracks)
    if not tracks.seen.any():
        return None
    steps = _steps(tracks, axes)
    if not steps.step.any():
        return None
    least_error = np.resize(_least_error(steps), tracks.dimensions)
    held = fixed_error(fixed, least_error)
    if start:
        model = start
        rounds = _LATER_ROUNDS
    else:
        paused = _with_runs(tracks, steps, _are_leaps(steps, least_error[:axes]))
        model = first_state_model(steps, measure_variances(paused, least_error, held).error[:axes])
        rounds = _ROUNDS
    before = None
    for done in range(rounds):
        progress(_STAGE, done / rounds)
        path = decode(steps, with_fixed_states(model, fixed))
        running = path >= len(model.class_share)
        called = _with_runs(tracks, steps, running)
        model = learn_state_model(steps, path, measure_variances(called, least_error, held), model)
        if before is not None and (running != before).sum() < _SETTLED_SHARE * min(running.sum(), (~running).sum()):
            break
        before = running
    return with_fixed_states(model, fixed)


def with_states(tracks: Tracks, model: StateModel | None) -> Tracks:
    """Without a model, nothing runs."""
    if not tracks.seen.any():
        return replace(tracks, state=np.full(len(tracks), PAUSE))
    steps = _steps(tracks, tracks.dimensions if model is None else len(model.error))
    running = np.zeros(len(steps.fresh), bool) if model is None else decode(steps, model) >= len(model.class_share)
    return _with_runs(tracks, steps, running)


def _least_error(steps: Steps) -> Floats:
    """(d,). The fits' own error is no bound here: where it overstates, diffusion would look persistent."""
    sizes = np.abs(steps.step[:, ~steps.fresh])
    quantum = np.where(sizes > 0, sizes, sizes.max()).min(axis=1)
    rounded = (sizes == 0).mean(axis=1) > _ROUNDED_SHARE
    return np.asarray(shared(rounded * UNIFORM_VARIANCE * quantum**2) + _LEAST_ERROR_SHARE * np.mean(sizes**2))


def _are_leaps(steps: Steps, least_error: Floats) -> Flags:
    """Steps far beyond the median one. A few that go to and fro would pass for the position error of all."""
    squares = squared(steps.step) / np.maximum(steps.elapsed, 1)
    usual = np.median(squares[~steps.fresh]) / len(least_error) + 2 * least_error.mean()
    return np.asarray(squares > BEYOND_DIFFUSION * usual)


def _sample(tracks: Tracks) -> Tracks:
    every = len(tracks) // _SAMPLE_ROWS + 1
    stretch = np.arange(len(tracks)) // _SAMPLE_STRETCH
    if every == 1:
        return tracks
    apart = np.cumsum((np.diff(stretch, prepend=0) != 0) | (np.diff(tracks.track_id, prepend=0) != 0))
    return replace(tracks, track_id=apart).take(stretch % every == 0)


def _steps(tracks: Tracks, axes: int) -> Steps:
    """Between successive detections."""
    rows = np.flatnonzero(tracks.seen)
    before = np.roll(rows, 1)
    elapsed = tracks.clock.between(tracks.frame[before], tracks.frame[rows])
    fresh = (tracks.track_id[before] != tracks.track_id[rows]) | (elapsed <= 0) | _is_long_gap(tracks, before, rows)
    step = np.ascontiguousarray((tracks.measured[rows] - tracks.measured[before])[:, :axes].T)
    return Steps(np.where(fresh, 0.0, step), np.where(fresh, 1.0, elapsed), fresh)


def _is_long_gap(tracks: Tracks, before: Ints, after: Ints) -> Flags:
    """Whether the organelle was hidden for long between those rows, or the recording itself paused."""
    first = tracks.frame[before]
    last = tracks.frame[after]
    long = (after - before > LONGEST_LINK) | (last - first > _LONGEST_SKIP) | _waited(tracks.clock, first, last)
    return np.asarray(long & (tracks.track_id[before] == tracks.track_id[after]))


def _waited(clock: Clock, first: Ints, last: Ints) -> Flags:
    beside = np.maximum(clock.between(first - 1, first), clock.between(last, last + 1))
    return np.asarray(clock.between(first, last) > _LONGEST_SKIP * beside)


def _with_runs(tracks: Tracks, steps: Steps, running: Flags) -> Tracks:
    """From the steps between detections to the state of every row."""
    rows = np.flatnonzero(tracks.seen)
    state = np.where(running, RUN, PAUSE)
    # A detection that no step reaches repeats the next step's state.
    state[steps.fresh] = np.where(np.roll(steps.fresh, -1), PAUSE, np.roll(state, -1))[steps.fresh]
    state[_is_long_gap(tracks, np.roll(rows, 1), rows)] = GAP
    # A bridged row belongs to the step that arrives at the next detection.
    following = np.minimum(np.searchsorted(rows, np.arange(len(tracks))), len(rows) - 1)
    state = state[following]
    first = tracks.bounds[:-1]
    state[first] = state[np.minimum(first + 1, tracks.bounds[1:] - 1)]
    return replace(tracks, state=state)
