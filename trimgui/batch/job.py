"""The work on one movie. It is the same on this computer and on a cluster, and shares nothing but files."""

from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from trimgui.batch.layout import PROJECT_FILE
from trimgui.batch.records import marks_digest, marks_given, saved_project, write_record
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.settings import ReadOptions, Settings
from trimgui.data.version import VERSION
from trimgui.editing.correction import has_imported_tracks
from trimgui.io.atomic import make_folder
from trimgui.io.settings_fields import settings_as_fields
from trimgui.pipeline.calibrating import calibrated
from trimgui.pipeline.marking import MarkFiles, with_questions
from trimgui.pipeline.opening import open_input, through_channel, with_mark_files, with_settings
from trimgui.pipeline.reporting import write_tables
from trimgui.pipeline.results import export
from trimgui.pipeline.tracking import track, track_second


@dataclass(frozen=True)
class Recipe:
    """What all movies of a batch have in common."""

    settings: Settings
    calibration: Calibration
    options: ReadOptions
    region_path: Path | None = None
    decimal_comma: bool = False
    version: str = VERSION
    landmark_path: Path | None = None
    line_path: Path | None = None
    keep_tracks: bool = False

    @property
    def marks(self) -> MarkFiles:
        return MarkFiles(self.region_path, self.landmark_path, self.line_path)

    def as_fields(self) -> dict[str, Any]:
        """The marks that all movies share are read, so that a bad file is refused before any work."""
        shared = MarkFiles(*(None if "*" in str(file) else file for file in astuple(self.marks)))
        return {
            "settings": settings_as_fields(self.settings, self.calibration),
            "options": asdict(self.options),
            "marks": marks_digest(with_mark_files(Project(), shared, restrict=False).settings.questions),
            "decimal_comma": self.decimal_comma,
            "keep_tracks": self.keep_tracks,
            "version": self.version,
        }


@dataclass(frozen=True)
class Job:
    source: Path
    folder: Path
    recipe: Recipe
    fingerprint: str


@dataclass(frozen=True)
class Answer:
    """A movie's summary, or the reason that there is none."""

    summary: dict[str, Any] | None = None
    reason: str = ""


def run_job(job: Job, threads: int = 1, progress: Progress = no_progress) -> Answer:
    """Whatever goes wrong with this movie is its answer, so that the others go on."""
    try:
        return Answer(_track_and_write(job, threads, progress))
    except Cancelled:
        raise
    except TrimError as error:
        return Answer(reason=str(error))
    except MemoryError:
        return Answer(reason="The computer ran out of memory; run the batch again with fewer movies at a time.")
    except Exception as error:
        return Answer(reason=f"TRIM failed unexpectedly ({type(error).__name__}); track this file alone to learn more.")


def _track_and_write(job: Job, threads: int, progress: Progress) -> dict[str, Any]:
    if job.recipe.version != VERSION:
        raise TrimError(f"The worker has TRIM {VERSION}, not {job.recipe.version}; install the same version on both.")
    project = _open(job, portion(progress, 0, 0.05))
    given = marks_digest(project.settings.questions)
    earlier = saved_project(job.folder)
    project = _with_own_marks(project, earlier, job.folder)
    tracking = portion(progress, 0.05, 0.85)
    if job.recipe.keep_tracks and has_imported_tracks(project):
        project = track_second(_as_corrected(project, earlier, job.folder), tracking)
    else:
        project = track(_with_earlier_edits(project, earlier, job.folder), tracking, workers=threads)
    make_folder(job.folder)
    for leftover in job.folder.glob(".trim-*"):  # Half-written files of a run that was cancelled.
        leftover.unlink(missing_ok=True)
    write_record(job.folder, job.source, None, given)
    export(project, job.folder / PROJECT_FILE)
    comma = job.recipe.decimal_comma
    summary = write_tables(project, job.folder, decimal_comma=comma, progress=portion(progress, 0.85, 1))
    write_record(job.folder, job.source, job.fingerprint, given)
    return summary


def _open(job: Job, progress: Progress) -> Project:
    recipe = job.recipe
    project = open_input(job.source, recipe.options, progress)
    if project.movie is not None and project.movie.frame_count == 1:
        raise TrimError(f"{job.source.name} is a single image, not a movie; move it out of the batch's folders.")
    project = calibrated(with_settings(project, recipe.settings), recipe.calibration)
    return with_mark_files(project, recipe.marks, restrict=True)


def _with_own_marks(project: Project, earlier: Project | None, folder: Path) -> Project:
    """Each cell has its own nucleus, so marks that the user changed in a movie's project overrule the batch's."""
    if earlier is None:
        return project
    own = earlier.settings.questions
    if marks_digest(own) == marks_given(folder) or earlier.source.name != project.source.name:
        return project
    project = replace(project, settings=replace(project.settings, region=earlier.settings.region))
    return with_questions(project, regions=own.regions, landmarks=own.landmarks, paths=own.paths)


def _with_earlier_edits(project: Project, earlier: Project | None, folder: Path) -> Project:
    """Corrections made in an earlier run's project outlive a new run, as they do in the window."""
    if earlier is None or not earlier.edits:
        return project
    if (earlier.source.name, _part_read(earlier)) != (project.source.name, _part_read(project)):
        raise TrimError(
            f"The results folder {folder.name} holds corrections to another channel, position or file; "
            "choose another folder for this batch."
        )
    # Corrections name places, which hold only in the channel and the axes that they were made in.
    settings = replace(project.settings, project_z=project.settings.project_z or earlier.settings.project_z)
    if project.movie is not None and not project.movie.channel_was_given:
        project = through_channel(project, earlier.channel or project.movie.channel)
    edits = calibrated(earlier, project.calibration).edits
    return replace(
        project,
        settings=settings,
        edits=edits,
        found_channel=earlier.found_channel,
        last_track_id=earlier.last_track_id,
    )


def _as_corrected(project: Project, earlier: Project | None, folder: Path) -> Project:
    """A file's own tracks, as the user corrected them in an earlier run's project."""
    if earlier is None or not earlier.edits:
        return project
    earlier = calibrated(earlier, project.calibration)
    ours = project.reference
    theirs = earlier.reference
    same = ours and theirs and np.array_equal(ours.track_id, theirs.track_id) and np.array_equal(ours.xy, theirs.xy)
    if not same or earlier.result is None or earlier.result.method != "imported":
        raise TrimError(
            f"The results folder {folder.name} holds corrections to other tracks; choose another folder for this batch."
        )
    return replace(project, result=earlier.result, edits=earlier.edits, last_track_id=earlier.last_track_id)


def _part_read(project: Project) -> tuple[int | None, ...]:
    options = project.source.options
    return options.channel, options.position, options.sheet
