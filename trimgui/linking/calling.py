"""Calling each step a run or a pause, in TRIM's own tracks and in other programs'."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, group_bounds
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.spots import Spots
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.linking.acceptance import numbered_chains
from trimgui.linking.assembly import assemble
from trimgui.linking.blocks import solve_blocks
from trimgui.linking.coarse import coarsened, hides_runs
from trimgui.linking.jitter import Jitter, measure_jitter
from trimgui.linking.links import Constraints
from trimgui.linking.scene import make_scene
from trimgui.linking.states import confirmed_runs, without_chance_runs
from trimgui.linking.summary import fixed_jitter

_LONGEST_STEP = 10
_COARSER_LOOKS = 2
_MOSTLY = 0.7
_STAGE = "Telling runs from pauses"


def call_states(
    tracks: Tracks, progress: Progress = no_progress, looks: int = _COARSER_LOOKS, *, times: Floats | None = None
) -> Tracks:
    """The tracks with their states, and nothing else, changed."""
    seen = np.flatnonzero(tracks.seen)
    spots = Spots(tracks.frame[seen], tracks.measured[seen], tracks.unit)
    kept = np.searchsorted(seen, np.column_stack(tracks.links()))
    span = np.diff(spots.frame[kept], axis=1)[:, 0]
    kept = kept[(span > 0) & (span <= _LONGEST_STEP)]
    state = np.full(len(tracks), PAUSE)
    if not len(kept):
        return replace(tracks, state=state)
    scene = make_scene(spots)
    constraints = Constraints(kept).among(scene.row, len(spots))
    links, _ = solve_blocks(
        scene, constraints, lambda model: model, lambda _, share: progress(_STAGE, 0.7 * share), 0, only_kept=True
    )
    called = assemble(spots.take(scene.row), links, numbered_chains(links, len(spots)))
    called, _ = settle_states(called, scene.least_noise * scene.length**2, {}, portion(progress, 0.7, 1), looks)
    state[seen[scene.row[called.spot[called.seen]]]] = called.state[called.seen]
    # A bridged row belongs to the step that arrives at the next detection.
    following = np.minimum(np.searchsorted(seen, np.arange(len(tracks))), len(seen) - 1)
    return replace(tracks, state=state[seen[following]])


def settle_states(
    tracks: Tracks, least_error: float, fixed: Mapping[str, float], progress: Progress, looks: int = _COARSER_LOOKS
) -> tuple[Tracks, Jitter]:
    """From the modes of the links to the states that are reported, with the jitter that goes with them."""
    error = max(fixed["position_error"] ** 2, least_error * 1e-6) if "position_error" in fixed else None

    def jitter_of(tracks: Tracks) -> Jitter:
        progress(_STAGE, 0.0)
        return fixed_jitter(measure_jitter(tracks, least_error, error), fixed)

    # Steps that prove not to be runs widen the diffusion, by which the others are judged again.
    tracks = confirmed_runs(tracks, jitter_of(confirmed_runs(tracks, jitter_of(tracks))))
    if looks and hides_runs(tracks):
        coarse, row = coarsened(tracks)
        slow = np.append(call_states(coarse, progress, looks - 1).state, PAUSE)[row] == RUN
        # Averaging smears a fast run over the frames beside it; those it has already called right.
        slow &= ~_beside_fast_runs(tracks, slow)
        tracks = replace(tracks, state=np.where(slow, RUN, tracks.state))
        tracks = confirmed_runs(tracks, jitter_of(tracks))
    tracks = without_chance_runs(tracks, jitter_of(tracks))
    return tracks, jitter_of(tracks)


def _beside_fast_runs(tracks: Tracks, slow: Flags) -> Flags:
    """The rows of those slow runs that mostly were runs already."""
    bounds = group_bounds(2 * tracks.track_id + slow)
    length = np.diff(bounds)
    return np.repeat(np.add.reduceat((tracks.state == RUN) * 1, bounds[:-1]) > _MOSTLY * length, length)
