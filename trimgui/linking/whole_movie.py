"""Linking a whole movie: learn the scene, weigh every link, accept the likely ones, call states, smooth."""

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
from trimgui.linking.gaps.closing import GapCloser, Linking
from trimgui.linking.gaps.image import Look
from trimgui.linking.gaps.overlaps import Covers
from trimgui.linking.inference.acceptance import accept, as_candidates, numbered_chains, obeying
from trimgui.linking.inference.blocks import solve_blocks
from trimgui.linking.reliability import reliability_warnings
from trimgui.linking.scene.scene import Scene, clock_of, make_scene
from trimgui.linking.scene.vectors import per_axis, shared
from trimgui.linking.states.calling import learn_states, with_states
from trimgui.linking.stored import as_plain
from trimgui.linking.summary import summarise
from trimgui.linking.tracks.assembly import assemble
from trimgui.linking.tracks.smoothing import smooth
from trimgui.linking.tracks.variances import measure_variances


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
    progress("Preparing to link", 0.02)
    ordered = spots.take(scene.row)
    constraints = (constraints or Constraints()).among(scene.row, len(spots))
    posterior, model = solve_blocks(
        scene, constraints, lambda model: with_fixed(model, scene, held), portion(progress, 0.03, 0.9), workers
    )

    progress("Building tracks", 0.9)
    linking = Linking(obeying(accept(posterior), constraints), posterior)
    tracks = assemble(ordered, linking.accepted, numbered_chains(linking.accepted, len(spots)), clock)
    states = learn_states(tracks, scene.dimensions, held)
    gaps = None
    if states:
        closer = GapCloser(
            scene, model, states.in_scene(scene.coordinates), Covers(scene, ordered.radius), constraints, look
        )
        linking, gaps = closer.close(linking)
    links, posterior = linking.accepted, linking.weighed
    tracks = assemble(ordered, links, numbered_chains(links, len(spots)), clock)
    least_error = _least_error(spots, scene)
    states = learn_states(tracks, scene.dimensions, held, portion(progress, 0.92, 0.95))
    tracks = with_states(tracks, states)

    progress("Smoothing tracks", 0.97)
    variances = with_fixed_variances(measure_variances(tracks, least_error, fixed_error(held, least_error)), held)
    tracks = smooth(tracks, variances, np.where(tracks.seen, scene.noise[tracks.spot], 1.0))
    progress("Smoothing tracks", 0.98)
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
