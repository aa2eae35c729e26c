"""Linking a whole movie: learn the scene, weigh every link, accept the likely ones, smooth."""

from collections.abc import Mapping
from dataclasses import astuple, replace

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.result import Candidates, Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import PAUSE, Tracks
from trimgui.linking.acceptance import accept, chain_heads
from trimgui.linking.appearance import relative_noise
from trimgui.linking.assembly import assemble
from trimgui.linking.blocks import solve_blocks
from trimgui.linking.jitter import Jitter, measure_jitter
from trimgui.linking.links import Constraints, link_keys
from trimgui.linking.merges import bridge_merges
from trimgui.linking.reliability import reliability_warnings
from trimgui.linking.scene import Scene, make_scene
from trimgui.linking.smoothing import smooth
from trimgui.linking.states import confirmed_runs
from trimgui.linking.summary import fixed_jitter, summarise, with_fixed
from trimgui.linking.weighed import Weighed

WORTH_A_THOUGHT = 1e-3


def link_movie(
    spots: Spots,
    fixed: Mapping[str, float] | None = None,
    constraints: Constraints | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
) -> Result:
    """`fixed` holds `Parameters` that are not to be learned."""
    if not len(spots):
        return Result("whole-movie", spots, Tracks.empty(spots.unit))
    progress("Preparing to link", 0.0)
    held, scene = fixed or {}, make_scene(spots)
    ordered, constraints = spots.take(scene.row), (constraints or Constraints()).among(scene.row, len(spots))
    weighed, model = solve_blocks(
        scene, constraints, lambda model: with_fixed(model, scene, held), portion(progress, 0.03, 0.92), workers
    )
    progress("Building tracks", 0.92)
    links = obeying(bridge_merges(ordered, accept(weighed)), constraints)
    tracks = assemble(ordered, links, _numbered(chain_heads(links.source, links.target, len(spots))))
    progress("Smoothing tracks", 0.95)
    tracks, jitter = _with_confirmed_runs(tracks, ordered, scene, held)
    tracks = smooth(tracks, jitter, np.where(tracks.seen, relative_noise(ordered)[tracks.spot], 1.0))
    progress("Smoothing tracks", 0.98)
    return Result(
        method="whole-movie",
        spots=spots,
        tracks=replace(tracks, spot=np.where(tracks.seen, scene.row[tracks.spot], tracks.spot)),
        candidates=as_candidates(links.renumbered(scene.row), weighed.renumbered(scene.row)),
        parameters=summarise(model, scene, jitter, held),
        model={**model.as_plain(), "length": [scene.length], "jitter": list(astuple(jitter))},
        warnings=reliability_warnings(scene, links),
    )


def call_states(tracks: Tracks, progress: Progress = no_progress) -> Tracks:
    """Another program's tracks with each step called a run or a pause; nothing else changes."""
    seen = np.flatnonzero(tracks.seen)
    spots = Spots(tracks.frame[seen], tracks.measured[seen], tracks.unit)
    kept = np.searchsorted(seen, np.column_stack(tracks.links()))
    span = np.diff(spots.frame[kept], axis=1)[:, 0]
    kept = kept[(span > 0) & (span <= _LONGEST_CALLED)]
    state = np.full(len(tracks), PAUSE)
    if not len(kept):
        return replace(tracks, state=state)
    scene = make_scene(spots)
    ordered, constraints = spots.take(scene.row), Constraints(kept).among(scene.row, len(spots))
    weighed, _ = solve_blocks(scene, constraints, lambda model: model, progress, 0, only_kept=True)
    called = assemble(ordered, weighed, _numbered(chain_heads(weighed.source, weighed.target, len(spots))))
    called, _ = _with_confirmed_runs(called, ordered, scene, {})
    state[seen[scene.row[called.spot[called.seen]]]] = called.state[called.seen]
    # A bridged row belongs to the step that arrives at the next detection.
    return replace(tracks, state=state[seen[np.minimum(np.searchsorted(seen, np.arange(len(tracks))), len(seen) - 1)]])


_LONGEST_CALLED = 10


def obeying(links: Weighed, constraints: Constraints) -> Weighed:
    """The links with all that the user cut off and all that the user kept on, for certain."""
    if not len(constraints.kept) + len(constraints.cut):
        return links
    links = links.take(constraints.allow(links.source, links.target))
    source, target = constraints.kept[~np.isin(link_keys(*constraints.kept.T), link_keys(links.source, links.target))].T
    links = Weighed.concatenate([links, Weighed(source, target, np.ones(len(source)), np.zeros(len(source)))])
    return replace(links, probability=np.where(constraints.keep(links.source, links.target), 1.0, links.probability))


def as_candidates(accepted: Weighed, weighed: Weighed) -> Candidates:
    """Both, each link once; an accepted link's own probability stands."""
    both = Weighed.concatenate([accepted, weighed.take(weighed.probability > WORTH_A_THOUGHT)])
    both = both.take(np.unique(link_keys(both.source, both.target), return_index=True)[1])
    return Candidates(both.source, both.target, both.probability)


def _numbered(head: Ints) -> Ints:
    """Track ids from 1, in the order in which the tracks start."""
    return np.where(head >= 0, np.cumsum(head == np.arange(len(head)))[head], -1)


def _with_confirmed_runs(
    tracks: Tracks, spots: Spots, scene: Scene, fixed: Mapping[str, float]
) -> tuple[Tracks, Jitter]:
    least = scene.least_noise * scene.length**2
    if spots.position_error is not None and np.isfinite(spots.position_error).any():
        least = max(least, float(np.nanmedian(spots.position_error)) ** 2)
    error = max(fixed["position_error"] ** 2, least * 1e-6) if "position_error" in fixed else None

    def jitter_of(tracks: Tracks) -> Jitter:
        return fixed_jitter(measure_jitter(tracks, least, error), fixed)

    # Steps that prove not to be runs widen the diffusion, by which the others are judged again.
    confirmed = confirmed_runs(tracks, jitter_of(confirmed_runs(tracks, jitter_of(tracks))))
    return confirmed, jitter_of(confirmed)
