"""A project under another calibration. Lengths and frames are converted when shown, but z and the clock are stored."""

from dataclasses import replace

from trimgui.data.calibration import Calibration
from trimgui.data.edits import Edit, Place
from trimgui.data.parameters import Parameters
from trimgui.data.project import Project


def calibrated(project: Project, given: Calibration) -> Project:
    """With the values that are `given` in place of its own."""
    return with_calibration(project, project.calibration.overridden_by(given))


def with_calibration(project: Project, calibration: Calibration) -> Project:
    project = replace(project, calibration=calibration)
    if project.z_scale and calibration.z_scale and calibration.z_scale != project.z_scale:
        project = replace(_stretched(project, calibration.z_scale / project.z_scale), z_scale=calibration.z_scale)
    return on_its_clock(project)


def on_its_clock(project: Project) -> Project:
    result = project.result
    reference = project.reference
    if result is not None and result.tracks.clock != project.clock:
        project = replace(project, result=replace(result, tracks=result.tracks.timed(project.clock)))
    if reference is not None and reference.clock != project.clock:
        project = replace(project, reference=reference.timed(project.clock))
    return project


def _stretched(project: Project, factor: float) -> Project:
    """A reference that was laid over a movie came with a z of its own."""

    def places(given: tuple[Place, ...]) -> tuple[Place, ...]:
        return tuple(place if place.z is None else place._replace(z=place.z * factor) for place in given)

    result = project.result
    reference = project.reference
    if result is not None:
        spots = result.spots.stretched(factor)
        tracks = result.tracks.stretched(factor)
        learned = result.parameters and _stretched_parameters(result.parameters, factor)
        result = replace(result, spots=spots, tracks=tracks, faults=result.faults.stretched(factor), parameters=learned)
    if reference is not None and project.source.reference_path is None:
        reference = reference.stretched(factor)
    return replace(
        project,
        spots=None if project.spots is None else project.spots.stretched(factor),
        reference=reference,
        result=result,
        edits=tuple(Edit(edit.kind, places(edit.before), places(edit.after)) for edit in project.edits),
    )


def _stretched_parameters(learned: Parameters, factor: float) -> Parameters:
    return replace(
        learned,
        position_error_z=learned.position_error_z and learned.position_error_z * factor,
        diffusion_z=learned.diffusion_z and learned.diffusion_z * factor**2,
    )
