"""What a correction needs of the linker, under the model that the whole movie taught. Frames are the tracker's."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among
from trimgui.data.clock import EVEN, Clock
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import RUN, Tracks
from trimgui.linking.candidates.constraints import Constraints, link_keys
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.inference.solver import Solver
from trimgui.linking.model.flow import LocalFlow, RunningSteps
from trimgui.linking.model.parameters import first_guess
from trimgui.linking.scene.appearance import relative_noise
from trimgui.linking.scene.scene import LONGEST_LINK, Scene, clock_of, make_scene
from trimgui.linking.states.calling import learn_states, with_states
from trimgui.linking.stored import StoredModel
from trimgui.linking.tracks.assembly import assemble
from trimgui.linking.tracks.smoothing import smooth

_CONTEXT_FRAMES = 2 * LONGEST_LINK
_CONTEXT_SPOTS = 4000
_MOST_RUNNING_STEPS = 40_000


def weigh_proposals(result: Result, spots: Spots, held: Ints, proposals: Ints, times: Floats | None = None) -> Floats:
    """The probability of each of the (k, 2) `proposals`, which compete with each other, while the `held` links stay.

    Both are pairs of rows of `spots`. A proposal that is too long for the model gets 0.
    """
    probability = np.zeros(len(proposals))
    span = spots.frame[proposals[:, 1]] - spots.frame[proposals[:, 0]]
    short = (span > 0) & (span <= LONGEST_LINK)
    if not short.any():
        return probability
    ends = np.unique(proposals[short])
    history = _leading_to(ends, held)
    rows = np.unique(np.concatenate([_context(spots, ends), ends, history.ravel()]))

    stored = StoredModel(result.model, spots.dimensions)
    clock = clock_of(times)
    scene = _with_features(make_scene(spots.take(rows), clock, stored.scale), stored.feature_count)
    rows = rows[scene.row]
    model = stored.links(like=first_guess(scene))
    solver = Solver(scene, model, Constraints(history).among(rows, len(spots)), lambda _: None)
    frame_offset = int(spots.frame[rows[0]])
    solver.flow = LocalFlow.of(scene, _running_steps(result.tracks, scene, frame_offset, clock), model)
    source, target = Constraints(proposals[short]).among(rows, len(spots)).kept.T
    return _looked_up(solver.weigh((source, target)).renumbered(rows), proposals)


def build_tracks(
    result: Result,
    spots: Spots,
    source: Ints,
    target: Ints,
    probability: Floats,
    track_of_spot: Ints,
    times: Floats | None = None,
) -> Tracks:
    """The rows of the spots whose track is not negative, with gaps laid open, states called and positions smoothed."""
    stored = StoredModel(result.model, spots.dimensions)
    variances = stored.variances()
    clock = clock_of(times)
    # Format 1 holds no model of the states, so that is learned from the project's tracks.
    states = stored.states() or learn_states(replace(result.tracks, clock=clock), len(stored.scale), {})
    tracks = with_states(assemble(spots, LinkPosterior(source, target, probability), track_of_spot, clock), states)
    tracks = smooth(tracks, variances, np.where(tracks.seen, relative_noise(spots)[tracks.spot], 1.0))
    return replace(tracks, clock=EVEN)


def _leading_to(ends: Ints, held: Ints) -> Ints:
    """The held links within a few steps of those spots, which tell how their organelles were moving."""
    near = np.zeros(len(held), bool)
    for _ in range(LONGEST_LINK):
        near = is_among(held[:, 0], ends) | is_among(held[:, 1], ends)
        ends = np.union1d(ends, held[near])
    return held[near]


def _context(spots: Spots, ends: Ints) -> Ints:
    """Enough spots around those to tell how crowded it is there."""
    frames = spots.frame[ends]
    rows = np.flatnonzero(
        (spots.frame >= frames.min() - _CONTEXT_FRAMES) & (spots.frame <= frames.max() + _CONTEXT_FRAMES)
    )
    if len(rows) <= _CONTEXT_SPOTS:
        return rows
    margin = np.ptp(spots.xy[rows], axis=0).max() * np.sqrt(_CONTEXT_SPOTS / len(rows)) / 2
    xy = spots.xy[ends]
    return rows[_within(spots.xy[rows], xy.min(axis=0) - margin, xy.max(axis=0) + margin)]


def _within(position: Floats, low: Floats, high: Floats) -> Flags:
    return np.asarray(((position >= low) & (position <= high)).all(axis=1))


def _with_features(scene: Scene, count: int) -> Scene:
    """As many features as the model knows. One that does not vary in this part of the movie is unknown."""
    features = np.full((len(scene), count), np.nan)
    features[:, : scene.features.shape[1]] = scene.features[:, :count]
    return replace(scene, features=features)


def _running_steps(tracks: Tracks, scene: Scene, frame_offset: int, clock: Clock) -> RunningSteps:
    start = np.flatnonzero((tracks.state[1:] == RUN) & (np.diff(tracks.track_id) == 0))
    place = scene.coordinates.of_stored
    start = start[_within(place(tracks.position[start]).T, scene.position.min(axis=1), scene.position.max(axis=1))]
    start = start[:: len(start) // _MOST_RUNNING_STEPS + 1]
    position = place(tracks.position[start])
    elapsed = clock.between(tracks.frame[start], tracks.frame[start + 1])
    return RunningSteps(
        tracks.frame[start] - frame_offset, position, (place(tracks.position[start + 1]) - position) / elapsed
    )


def _looked_up(posterior: LinkPosterior, pairs: Ints) -> Floats:
    known = dict(zip(link_keys(posterior.source, posterior.target).tolist(), posterior.probability, strict=True))
    return np.array([known.get(key, 0.0) for key in link_keys(*pairs.T).tolist()])
