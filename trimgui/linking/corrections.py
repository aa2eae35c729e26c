"""What a correction needs of the linker, under the model that the whole movie taught. Frames are the tracker's."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, is_among, link_keys
from trimgui.data.clock import EVEN, Clock
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import RUN, Tracks
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.gaps.hiding import GapModel, first_gap_model
from trimgui.linking.gaps.overlaps import Covers
from trimgui.linking.gaps.tracklets import MOTION_SPOTS, make_tracklets
from trimgui.linking.gaps.weighing import GapWeigher
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.inference.solver import Solver
from trimgui.linking.model.flow import LocalFlow, RunningSteps
from trimgui.linking.model.parameters import first_guess
from trimgui.linking.scene.appearance import relative_noise
from trimgui.linking.scene.scene import LONGEST_GAP_LINK, LONGEST_LINK, Scene, clock_of, make_scene
from trimgui.linking.states.calling import learn_states, with_states
from trimgui.linking.states.model import StateModel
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
    span = spots.frame[proposals[:, 1]] - spots.frame[proposals[:, 0]]
    possible = (span > 0) & (span <= LONGEST_GAP_LINK)
    if not possible.any():
        return np.zeros(len(proposals))
    ends = np.unique(proposals[possible])
    stored = StoredModel(result.model, spots.dimensions)
    # As in `close_gaps`, the model of gaps has the last word where most lost organelles come back.
    is_long = possible & ((span > LONGEST_LINK) | stored.most_come_back)
    history = _leading_to(ends, held, MOTION_SPOTS if is_long.any() else LONGEST_LINK)
    context = _context(spots, ends, LONGEST_GAP_LINK if is_long.any() else _CONTEXT_FRAMES)
    rows = np.unique(np.concatenate([context, ends, history.ravel()]))

    clock = clock_of(times)
    scene = _with_features(make_scene(spots.take(rows), clock, stored.scale), stored.feature_count)
    rows = rows[scene.row]
    model = stored.links(like=first_guess(scene))
    kept, short, long = (
        Constraints(pairs).among(rows, len(spots)).kept
        for pairs in (history, proposals[possible & ~is_long], proposals[is_long])
    )
    solver = Solver(scene, model, Constraints(kept), lambda _: None)
    solver.flow = LocalFlow.of(scene, _running_steps(result.tracks, scene, int(spots.frame[rows[0]]), clock), model)
    posterior = solver.weigh((short[:, 0], short[:, 1]))
    states = _states(result, stored, clock) if len(long) else None
    if states:
        covers = Covers(scene, None if spots.radius is None else spots.radius[rows])
        weigher = GapWeigher(scene, model, states.in_scene(scene.coordinates), covers, Constraints(kept))
        joins = _weigh_long(weigher, long, posterior, stored.gaps(like=first_gap_model(scene, model)))
        posterior = LinkPosterior.concatenate([posterior, joins])
    return _looked_up(posterior.renumbered(rows), proposals)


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
    tracks = assemble(spots, LinkPosterior(source, target, probability), track_of_spot, clock)
    tracks = with_states(tracks, _states(result, stored, clock))
    tracks = smooth(tracks, variances, np.where(tracks.seen, relative_noise(spots)[tracks.spot], 1.0))
    return replace(tracks, clock=EVEN)


def _states(result: Result, stored: StoredModel, clock: Clock) -> StateModel | None:
    """Format 1 holds no model of the states, so that is learned from the project's tracks."""
    return stored.states() or learn_states(replace(result.tracks, clock=clock), len(stored.scale), {})


def _weigh_long(weigher: GapWeigher, pairs: Ints, short: LinkPosterior, model: GapModel) -> LinkPosterior:
    """Between the chains of kept links."""
    count = len(weigher.scene)
    kept = weigher.constraints.kept
    pairs = pairs[weigher.constraints.allow(*pairs.T) & ~weigher.constraints.keep(*pairs.T)]
    present = np.bincount(np.concatenate([kept, pairs]).ravel(), minlength=count) > 0
    chains = LinkPosterior(kept[:, 0], kept[:, 1], np.ones(len(kept)))
    tracklets = make_tracklets(weigher.scene, chains, present, weigher.states)
    tracklet_of = np.zeros(count, np.int64)
    tracklet_of[tracklets.ends.spot] = tracklet_of[tracklets.starts.spot] = np.arange(len(tracklets))
    return weigher.weigh(tracklets, (tracklet_of[pairs[:, 0]], tracklet_of[pairs[:, 1]]), short, model)[0]


def _leading_to(ends: Ints, held: Ints, steps: int) -> Ints:
    """The held links within that many steps of those spots, which tell how their organelles were moving."""
    near = np.zeros(len(held), bool)
    for _ in range(steps):
        near = is_among(held[:, 0], ends) | is_among(held[:, 1], ends)
        ends = np.union1d(ends, held[near])
    return held[near]


def _context(spots: Spots, ends: Ints, margin_frames: int) -> Ints:
    """Enough spots around those to tell how crowded it is there."""
    frames = spots.frame[ends]
    rows = np.flatnonzero((spots.frame >= frames.min() - margin_frames) & (spots.frame <= frames.max() + margin_frames))
    if len(rows) <= _CONTEXT_SPOTS:
        return rows
    around = spots.position.take(rows, axis=0)[:, :2]
    margin = max(np.ptp(axis) for axis in around.T) * np.sqrt(_CONTEXT_SPOTS / len(rows)) / 2
    xy = spots.xy[ends]
    return rows[_within(around, xy.min(axis=0) - margin, xy.max(axis=0) + margin)]


def _within(position: Floats, low: Floats, high: Floats) -> Flags:
    """Axis by axis, since numpy is slow along a short last axis."""
    inside = np.ones(len(position), bool)
    for axis, least, most in zip(position.T, low, high, strict=True):
        inside &= (axis >= least) & (axis <= most)
    return inside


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
