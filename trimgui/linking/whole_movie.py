"""Linking a whole movie: learn the scene, weigh every link, accept the likely ones, smooth."""

from collections.abc import Mapping
from dataclasses import astuple, replace

import numpy as np

from trimgui.data.arrays import Floats, is_among, sums
from trimgui.data.links import Links
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.result import Candidates, Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.linking.acceptance import accept, numbered_chains
from trimgui.linking.appearance import relative_noise
from trimgui.linking.assembly import assemble
from trimgui.linking.blocks import solve_blocks
from trimgui.linking.calling import settle_states
from trimgui.linking.links import Constraints, link_keys
from trimgui.linking.merges import bridge_merges
from trimgui.linking.reliability import reliability_warnings
from trimgui.linking.scene import Scene, make_scene
from trimgui.linking.smoothing import smooth
from trimgui.linking.summary import summarise, with_fixed
from trimgui.linking.weighed import Weighed

WORTH_A_THOUGHT = 1e-3


def link_movie(
    spots: Spots,
    fixed: Mapping[str, float] | None = None,
    constraints: Constraints | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
    *,
    times: Floats | None = None,
) -> Result:
    """`fixed` holds `Parameters` that are not to be learned."""
    if not len(spots):
        return Result("whole-movie", spots, Tracks.empty(spots.unit))
    progress("Preparing to link", 0.0)
    held, scene = fixed or {}, make_scene(spots)
    progress("Preparing to link", 0.02)
    ordered, constraints = spots.take(scene.row), (constraints or Constraints()).among(scene.row, len(spots))
    weighed, model = solve_blocks(
        scene, constraints, lambda model: with_fixed(model, scene, held), portion(progress, 0.03, 0.92), workers
    )
    progress("Building tracks", 0.92)
    links = obeying(bridge_merges(ordered, accept(weighed)), constraints)
    progress("Building tracks", 0.925)
    tracks = assemble(ordered, links, numbered_chains(links, len(spots)))
    tracks, jitter = settle_states(tracks, _least_error(spots, scene), held, portion(progress, 0.93, 0.97))
    progress("Smoothing tracks", 0.97)
    tracks = smooth(tracks, jitter, np.where(tracks.seen, relative_noise(ordered)[tracks.spot], 1.0))
    progress("Smoothing tracks", 0.98)
    tracks = replace(tracks, spot=np.where(tracks.seen, scene.row[tracks.spot], tracks.spot))
    return Result(
        method="whole-movie",
        spots=spots,
        tracks=tracks,
        links=Links.steps_of(tracks),
        candidates=as_candidates(links.renumbered(scene.row), weighed.renumbered(scene.row), len(spots)),
        parameters=summarise(model, scene, tracks, jitter, held),
        model={**model.as_plain(), "length": [scene.length], "jitter": list(astuple(jitter))},
        warnings=reliability_warnings(scene, links),
    )


def obeying(links: Weighed, constraints: Constraints) -> Weighed:
    """The links with all that the user cut off and all that the user kept on, for certain."""
    if not len(constraints.kept) + len(constraints.cut):
        return links
    links = links.take(constraints.allow(links.source, links.target))
    kept = constraints.keep(links.source, links.target)
    links = replace(links, probability=np.where(kept, 1.0, links.probability))
    missing = ~is_among(link_keys(*constraints.kept.T), link_keys(links.source[kept], links.target[kept]))
    source, target = constraints.kept[missing].T
    return Weighed.concatenate([links, Weighed(source, target, np.ones(len(source)), np.zeros(len(source)))])


def as_candidates(accepted: Weighed, weighed: Weighed, spot_count: int) -> Candidates:
    """Both, each link once. A rival gets no more than what the accepted links at its ends leave over."""
    leaving, arriving = (sums(end, accepted.probability, spot_count) for end in (accepted.source, accepted.target))
    successor = np.full(spot_count, -1)
    successor[accepted.source] = accepted.target
    left_over = 1 - np.maximum(leaving[weighed.source], arriving[weighed.target])
    rivals = replace(weighed, probability=np.minimum(weighed.probability, left_over))
    rivals = rivals.take((weighed.probability > WORTH_A_THOUGHT) & (successor[weighed.source] != weighed.target))
    both = Weighed.concatenate([accepted, rivals])
    return Candidates(both.source, both.target, both.probability)


def _least_error(spots: Spots, scene: Scene) -> float:
    """Neither rounding nor the fits' own error leaves room for a smaller variance."""
    rounding = scene.least_noise * scene.length**2
    if spots.error is None or np.isnan(spots.error).all():
        return rounding
    return max(rounding, float(np.nanmedian(spots.error[:, 0])) ** 2)
