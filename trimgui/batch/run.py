"""A batch from start to end: find the inputs, track those that are not finished, and pool the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from trimgui.batch.cluster import run_on_cluster
from trimgui.batch.differences import choose_control
from trimgui.batch.experiment import Experiment, MovieRow
from trimgui.batch.inputs import BatchInput, find_inputs
from trimgui.batch.job import Answer, Job, Recipe
from trimgui.batch.layout import MARKER_FILE, POOLED_FILES
from trimgui.batch.local import run_locally
from trimgui.batch.pooling import write_pooled
from trimgui.batch.records import assign_folders, fingerprint, finished_summary
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.settings import ReadOptions, Settings
from trimgui.io.atomic import atomic_path, make_folder, refuse_to_overwrite
from trimgui.pipeline.masking import masks_path

_TRACKING_SHARE = 0.97
_CHECKING = "Looking for finished movies"


@dataclass(frozen=True)
class BatchOutcome:
    """How many movies were tracked now, how many were finished before, and each failed input with its reason."""

    done: int
    skipped: int
    failures: tuple[tuple[Path, str], ...]
    experiment: Experiment


def run_batch(
    inputs: Sequence[Path],
    folder: Path,
    settings: Settings,
    calibration: Calibration,
    options: ReadOptions,
    *,
    region_path: Path | None = None,
    landmark_path: Path | None = None,
    line_path: Path | None = None,
    conditions: Mapping[Path, str] | None = None,
    keep_tracks: bool = False,
    workers: int = 0,
    scheduler: str | None = None,
    decimal_comma: bool = False,
    progress: Progress = no_progress,
) -> BatchOutcome:
    """Track every movie in `inputs` into `folder`. `workers` is the number of movies at a time; 0 is one per core.

    `calibration` overrides the files' own. `region_path` is an ImageJ ROI, which replaces the settings' region;
    `landmark_path` and `line_path` do the same for its landmarks and paths. `conditions` gives movies, by the path that
    `list_batch` has for them, another condition; an empty one leaves the movie out. With `keep_tracks`, a file
    that has tracks of its own is measured as it is.
    Workers are spawned processes, so a script must call this under `if __name__ == "__main__":`.
    """
    folder = folder.absolute()
    listed = list_batch(inputs, settings, progress)
    region, landmark, line = (_anchored(path) for path in (region_path, landmark_path, line_path))
    # Neither the control nor a movie's condition has a say in its results, or in where they lie.
    shared = replace(settings, questions=replace(settings.questions, control=None))
    recipe = Recipe(
        shared,
        calibration,
        options,
        region,
        decimal_comma,
        landmark_path=landmark,
        line_path=line,
        keep_tracks=keep_tracks,
    )
    found = in_conditions(listed, conditions or {})
    control = choose_control([item.condition for item in found], settings.questions.control)
    kept = {item.path for item in found}
    jobs = [job for job in _plan(listed, folder, recipe, progress) if job.source in kept]
    _claim(folder, listed)
    earlier = _finished(jobs, progress)
    left = [k for k in range(len(jobs)) if k not in earlier]
    fresh = _run([jobs[k] for k in left], workers, scheduler, portion(progress, 0, _TRACKING_SHARE))
    answers = earlier | dict(zip(left, fresh, strict=True))
    rows = [MovieRow(item, jobs[k].folder.relative_to(folder), answers[k]) for k, item in enumerate(found)]
    experiment = Experiment.of(rows, control)
    write_pooled(folder, experiment, decimal_comma, portion(progress, _TRACKING_SHARE, 1))
    failures = tuple((row.input.path, row.answer.reason) for row in rows if row.answer.summary is None)
    return BatchOutcome(len(left) - len(failures), len(earlier), failures, experiment)


def list_batch(inputs: Sequence[Path], settings: Settings, progress: Progress = no_progress) -> list[BatchInput]:
    """The movies that a batch would track, each with the condition that its folder gives it."""
    return _without_masks(find_inputs(inputs, progress), settings.masks)


def in_conditions(listed: Sequence[BatchInput], conditions: Mapping[Path, str]) -> list[BatchInput]:
    """With these conditions in place of their own, less the movies that are given none."""
    found = [replace(item, condition=conditions.get(item.path, item.condition)) for item in listed]
    if not any(item.condition for item in found):
        raise TrimError("Every movie is left out; give at least one a condition.")
    return [item for item in found if item.condition]


def _anchored(path: Path | None) -> Path | None:
    """A worker may stand in another folder. A name with a * is seen from each movie's."""
    return path if path is None or "*" in str(path) else path.absolute()


def _without_masks(found: list[BatchInput], name: str | None) -> list[BatchInput]:
    """A movie's masks are no movie of their own, and serve no second one."""
    if name is None:
        return found
    masks = {item.path: masks_path(name, item.path) for item in found}
    taken = set(masks.values())
    movies = [item for item in found if item.path not in taken]
    if not movies or len({masks[item.path] for item in movies}) < len(movies):
        raise TrimError("Each movie needs masks of its own; name them with a * for the movie's name, as *_masks.tif.")
    return movies


def _plan(found: Sequence[BatchInput], root: Path, recipe: Recipe, progress: Progress) -> list[Job]:
    jobs = []
    fields = recipe.as_fields()
    for item, folder in zip(found, assign_folders(found, root), strict=True):
        progress(_CHECKING, 0.0)
        masks = recipe.settings.masks and fingerprint(masks_path(recipe.settings.masks, item.path), None)
        own = [
            fingerprint(file, None) for file in recipe.marks.beside(item.path).files if file not in recipe.marks.files
        ]
        jobs.append(Job(item.path, folder, recipe, fingerprint(item.path, [fields, masks, own])))
    return jobs


def _claim(folder: Path, found: Sequence[BatchInput]) -> None:
    """Learn now, not after hours, that the folder cannot take the results."""
    for name in POOLED_FILES:
        try:
            refuse_to_overwrite(folder / name, [item.path for item in found])
        except TrimError as error:
            raise TrimError(f"The batch's {name} would overwrite an input; choose another folder.") from error
    make_folder(folder)
    with atomic_path(folder / MARKER_FILE) as temporary:
        temporary.write_text("TRIM wrote a batch into this folder.\n", encoding="utf-8")


def _finished(jobs: Sequence[Job], progress: Progress) -> dict[int, Answer]:
    answers = {}
    for number, job in enumerate(jobs):
        progress(_CHECKING, 0.0)
        if summary := finished_summary(job.folder, job.fingerprint):
            answers[number] = Answer(summary)
    return answers


def _run(jobs: Sequence[Job], workers: int, scheduler: str | None, progress: Progress) -> list[Answer]:
    def report(ended: int, work: float) -> None:
        progress(f"Tracking, {ended} of {len(jobs)} done", work / len(jobs))

    if not jobs:
        return []
    return run_on_cluster(jobs, scheduler, report) if scheduler else run_locally(jobs, workers, report)
