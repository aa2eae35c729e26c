"""What a run has to tell the user, gathered from all its stages."""

from dataclasses import replace

from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.wording import counted
from trimgui.pipeline.finding import points_to_link

NOTHING_FOUND = "No organelles were found; check that this is the right channel, or raise the sensitivity."
NOTHING_LINKED = "No organelles were found that last for two frames or more, so there are no tracks."


def with_remarks(project: Project, result: Result, earlier: tuple[str, ...]) -> Result:
    """`earlier` are warnings from before the search. A known cause replaces the general "nothing found"."""
    search, channel = project.spot_search, project.found_channel
    causes = search.warnings if search else ()
    linking = result.warnings
    if not len(result.tracks):
        linking = () if causes else (NOTHING_FOUND if search else NOTHING_LINKED,)
    return replace(
        result,
        warnings=(*earlier, *causes, *(channel.warnings if channel else ()), *linking),
        notes=(*(search.notes if search else ()), *result.notes, *_point_notes(project)),
    )


def _point_notes(project: Project) -> list[str]:
    notes = []
    if repeats := len(project.spots or ()) - len(points_to_link(project)):
        points = counted(repeats, "point repeats", "points repeat")
        notes.append(f"{points} another's frame and position; each was linked once.")
    if (step := project.axes.step) > 1:
        notes.append(f"There are points only every {step} frames, so those frames were linked.")
    return notes
