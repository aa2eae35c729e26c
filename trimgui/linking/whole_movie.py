"""Linking a whole movie: weigh every link, accept the likely ones, bridge gaps, call states, smooth."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.clock import EVEN
from trimgui.data.links import Links
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.fixed import fixed_error, with_fixed, with_fixed_variances
from trimgui.linking.gaps.closing import Linking, close_gaps
from trimgui.linking.gaps.image import Look
from trimgui.linking.gaps.overlaps import Covers
from trimgui.linking.gaps.weighing import GapWeigher
from trimgui.linking.inference.acceptance import accept, as_candidates, numbered_chains, obeying
from trimgui.linking.inference.blocks import solve_blocks
from trimgui.linking.inference.lifetimes import within_lifetimes
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.reliability import reliability_warnings
from trimgui.linking.scene.scene import Scene, clock_of, make_scene
from trimgui.linking.scene.vectors import per_axis, shared
from trimgui.linking.states.calling import learn_states, with_states
from trimgui.linking.stored import as_plain
from trimgui.linking.summary import summarise
from trimgui.linking.tracks.assembly import assemble
from trimgui.linking.tracks.smoothing import smooth
from trimgui.linking.tracks.variances import measure_variances

_PREPARED, _LINKED, _LEARNED, _BRIDGED, _CALLED = 0.03, 0.75, 0.8, 0.92, 0.97
"""The share of the work that is done after each stage."""


def link_movie(
    spots: Spots,
    fixed: Mapping[str, float] | None = None,
    constraints: Constraints | None = None,
    progress: Progress = no_progress,
    workers: int = 0,
    *,
    times: Floats | None = None,
    look: Look | None = None,
) -> Result:
    """`fixed` holds `Parameters` that are not to be learned, and `times` the time of each frame in usual intervals.

    `look` shows the movie in which the spots were found.
    """
    if not len(spots):
        return Result("whole-movie", spots, Tracks.empty(spots.unit, spots.dimensions))
    progress("Preparing to link", 0.0)
    held = fixed or {}
    clock = clock_of(times)
    scene = make_scene(spots, clock)
    ordered = spots.take(scene.row)
    constraints = (constraints or Constraints()).among(scene.row, len(spots))
    posterior, model = solve_blocks(
        scene, constraints, lambda model: with_fixed(model, scene, held), portion(progress, _PREPARED, _LINKED), workers
    )

    def tracks_of(links: LinkPosterior) -> Tracks:
        return assemble(ordered, links, numbered_chains(links, len(spots)), clock)

    linking = Linking(obeying(accept(posterior), constraints), posterior)
    states = learn_states(tracks_of(linking.accepted), scene.dimensions, held, portion(progress, _LINKED, _LEARNED))
    gaps = None
    if states:
        covers = Covers(scene, ordered.radius)
        bridging = portion(progress, _LEARNED, _BRIDGED)
        weigher = GapWeigher(scene, model, states.in_scene(scene.coordinates), covers, constraints, look, bridging)
        linking, gaps = close_gaps(linking, weigher)
    links = within_lifetimes(scene, linking.accepted, linking.weighed)
    posterior = linking.weighed
    tracks = tracks_of(links)
    states = learn_states(tracks, scene.dimensions, held, portion(progress, _BRIDGED, _CALLED), states)
    tracks = with_states(tracks, states)

    progress("Smoothing tracks", _CALLED)
    least_error = _least_error(spots, scene)
    variances = with_fixed_variances(measure_variances(tracks, least_error, fixed_error(held, least_error)), held)
    tracks = smooth(tracks, variances, np.where(tracks.seen, scene.noise[tracks.spot], 1.0))
    parameters = summarise(model, scene, tracks, variances, held)
    tracks = replace(tracks, spot=np.where(tracks.seen, scene.row[tracks.spot], tracks.spot), clock=EVEN)
    return Result(
        method="whole-movie",
        spots=spots,
        tracks=tracks,
        links=Links.steps_of(tracks),
        candidates=as_candidates(links.renumbered(scene.row), posterior.renumbered(scene.row), len(spots)),
        parameters=parameters,
        model=as_plain(scene.coordinates.scale, model, variances, states, gaps),
        warnings=reliability_warnings(scene, links),
    )


def _least_error(spots: Spots, scene: Scene) -> Floats:
    """(d,): neither rounding nor the fits' own error leaves room for a smaller variance."""
    rounding = per_axis(scene.coordinates.least_variance, scene.dimensions) * scene.coordinates.scale**2
    rounding = np.resize(rounding, spots.dimensions)
    if spots.error is None:
        return rounding
    fitted = [np.nanmedian(axis) ** 2 if np.isfinite(axis).any() else 0.0 for axis in spots.error.T]
    return np.maximum(rounding, shared(np.array(fitted)))
