"""What a run has to tell the user, gathered from all its stages."""

from dataclasses import replace

from trimgui.data.project import LEAST_SLICES, Project
from trimgui.data.result import Result
from trimgui.data.wording import counted
from trimgui.pipeline.finding import points_to_link

NOTHING_FOUND = "No organelles were found; check that this is the right channel, or raise the sensitivity."
NOTHING_LINKED = "No organelles were found that last for two frames or more, so there are no tracks."


def with_remarks(project: Project, result: Result, earlier: tuple[str, ...]) -> Result:
    """`earlier` are warnings from before the search. A known cause replaces the general "nothing found"."""
    search = project.spot_search
    channel = project.found_channel
    causes = search.warnings if search else ()
    linking = result.warnings
    if not len(result.tracks):
        linking = () if causes else (NOTHING_FOUND if search else NOTHING_LINKED,)
    return replace(
        result,
        warnings=(*earlier, *causes, *(channel.warnings if channel else ()), *linking),
        notes=(
            *(search.notes if search else ()),
            *(note for note in depth_notes(project) if note not in project.notes),
            *result.notes,
            *_point_notes(project),
        ),
    )


def depth_notes(project: Project) -> list[str]:
    """How the project's z is used, where it has one."""
    movie = project.movie
    calibration = project.calibration
    if movie is None or not project.is_searched:
        left_out = project.settings.project_z and project.spots is not None and project.spots.dimensions == 3
        return ["z was left out, as you asked."] if left_out else []
    if movie.slices == 1:
        return []
    if project.volume_scale:
        return [f"The {movie.slices} Z slices, {calibration.z_step_um:.4g} µm apart, are tracked in three dimensions."]
    if project.settings.project_z:
        reason = ""
    elif project.masks is not None and project.masks.slices == 1:
        reason = ", since the masks have no slices"
    elif movie.slices < LEAST_SLICES:
        reason = f", since three dimensions take {LEAST_SLICES} or more"
    else:
        lacking = "z step" if calibration.z_step_um is None else "pixel size"
        reason = f"; give the {lacking} to track them in three dimensions"
    return [f"The {movie.slices} Z slices of each time point are projected by maximum{reason}."]


def _point_notes(project: Project) -> list[str]:
    notes = []
    if repeats := len(project.spots or ()) - len(points_to_link(project)):
        points = counted(repeats, "point repeats", "points repeat")
        notes.append(f"{points} another's frame and position; each was linked once.")
    if (step := project.axes.step) > 1:
        notes.append(f"There are points only every {step} frames, so those frames were linked.")
    return notes
