"""From a project to its measurements, tables, figures and report."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from trimgui.analysis.drift import estimate_drift
from trimgui.analysis.filtering import filter_tracks
from trimgui.analysis.motion import measure_motion
from trimgui.analysis.ospa import ospa_curve, positions
from trimgui.analysis.scores import covers_only_some
from trimgui.data.arrays import is_among
from trimgui.data.branches import has_branches
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.io.atomic import make_folder, refuse_to_overwrite, together
from trimgui.io.writers import VIDEO_SUFFIXES, write_csv, write_tracks
from trimgui.pipeline.answering import answer_files, answered, kymograph_files, write_answer_tables, write_kymographs
from trimgui.pipeline.exporting import DEFAULT_SPOT_RADIUS_PX, NO_MOVIE
from trimgui.pipeline.exporting import can_draw_movie as can_draw_movie
from trimgui.pipeline.results import exported_tracks, own_tracks, shown_tracks, tracks_with_states
from trimgui.pipeline.signals import with_intensities
from trimgui.pipeline.steadying import steadied, without_drift
from trimgui.report.catalogue import FIGURE_FORMATS, figures_of
from trimgui.report.content import Analysis, OspaComparison
from trimgui.report.figures.helpers import Helper, order_figures
from trimgui.report.frames import frame_columns
from trimgui.report.inventory import remove_outdated
from trimgui.report.methods import write_methods
from trimgui.report.overlay import write_overlay
from trimgui.report.summary import is_tracked_by_trim, summary_of, write_summary
from trimgui.report.tables import episode_columns, event_columns, msd_columns, track_columns

TRACKS_FILE = "tracks.csv"
SUMMARY_FILE = "summary.json"
DOCUMENT_FILE = "report.pdf"
MOVIE_FILE = "tracks_movie.tif"
MEASUREMENT_FILES = {
    "track_summary.csv": track_columns,
    "runs.csv": episode_columns,
    "frames.csv": frame_columns,
    "msd.csv": msd_columns,
}
TABLE_FILES = (TRACKS_FILE, *MEASUREMENT_FILES, SUMMARY_FILE)
EVENTS_FILE = "events.csv"
METHODS_FILE = "methods.txt"
FIGURE_FOLDER = "figures"
_RING_MARGIN_PX = 2
"""A ring in the movie leaves its organelle in view."""


def analyse(project: Project, progress: Progress = no_progress) -> Analysis:
    """Measure the tracks that pass the project's filter. Drift is estimated from all tracks."""
    every = tracks_with_states(project, portion(progress, 0, 0.1))
    every = with_intensities(project, every, portion(progress, 0.1, 0.2))
    tracks = filter_tracks(every, project.filter, project.faults)
    comparison = _compare(project, tracks, portion(progress, 0.2, 0.4))
    reference = project.reference if project.result else None
    kept_share = 1.0
    if project.settings.subtract_drift:
        tracks, drift = without_drift(project, every, portion(progress, 0.4, 0.7))
        reference = reference and steadied(project, reference, drift)
        kept_share = 1 - drift.own_share
        without_jumps = tracks
    else:
        drift = estimate_drift(project.faults.shifted_tracks(every, -1), portion(progress, 0.4, 0.7))
        without_jumps = project.faults.shifted_tracks(tracks, -1)
    motion = measure_motion(without_jumps, project.units, kept_share, portion(progress, 0.7, 0.85))
    analysis = Analysis(project, tracks, len(every.ids) - len(tracks.ids), drift, motion, reference, comparison)
    return answered(analysis, kept_share, portion(progress, 0.85, 1))


def summarise(project: Project, progress: Progress = no_progress) -> dict[str, Any]:
    """The content of summary.json."""
    return summary_of(analyse(project, progress))


def write_tables(
    project: Project, folder: Path, *, decimal_comma: bool = False, progress: Progress = no_progress
) -> dict[str, Any]:
    """Write the CSVs and summary.json, and return the summary."""
    with _replacing(folder, _table_files(project), project.source.paths):
        analysis = analyse(project, portion(progress, 0, 0.6))
        return _write_tables(analysis, folder, decimal_comma, portion(progress, 0.6, 1))


def write_report(
    project: Project,
    folder: Path,
    *,
    figure_format: str = "png",
    decimal_comma: bool = False,
    helpers: Sequence[Helper] = (),
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Write the tables, every figure, the PDF and, if there is a movie, that with its tracks. Return the summary."""
    if figure_format not in FIGURE_FORMATS:
        raise TrimError(f"TRIM cannot draw figures as {figure_format}; choose png, svg or pdf.")
    with _replacing(folder, report_files(project, figure_format), project.source.paths):
        analysis = analyse(project, portion(progress, 0, 0.2))
        figure_folder = folder / FIGURE_FOLDER
        make_folder(folder)
        make_folder(figure_folder)
        write_kymographs(analysis, figure_folder, portion(progress, 0.2, 0.3))
        wanted = figures_of(project, analysis.tracks)
        ordered = order_figures(helpers, analysis, list(wanted), figure_format)
        summary = _write_tables(analysis, folder, decimal_comma, portion(progress, 0.3, 0.4))
        if can_draw_movie(project):
            write_tracks_movie(project, folder / MOVIE_FILE, portion(progress, 0.4, 0.6))
        write_methods(folder / METHODS_FILE, analysis)
        # These bring in matplotlib, which the helpers should not have to wait for.
        from trimgui.report.document import write_document
        from trimgui.report.drawing import saved_figures

        figures = saved_figures(analysis, wanted, figure_folder, figure_format, ordered, portion(progress, 0.6, 1))
        write_document(folder / DOCUMENT_FILE, analysis, figures)
    return summary


def report_files(project: Project, figure_format: str) -> list[str]:
    """What `write_report` puts in its folder."""
    figures = [f"{name}.{figure_format}" for name in figures_of(project, shown_tracks(project))]
    return [
        *_table_files(project),
        *(f"{FIGURE_FOLDER}/{name}" for name in (*figures, *kymograph_files(project))),
        METHODS_FILE,
        DOCUMENT_FILE,
        *([MOVIE_FILE] if can_draw_movie(project) else []),
    ]


def _table_files(project: Project) -> list[str]:
    return [*TABLE_FILES, *([EVENTS_FILE] if has_branches(own_tracks(project)) else []), *answer_files(project)]


def write_track_summary(
    project: Project, path: Path, *, decimal_comma: bool = False, progress: Progress = no_progress
) -> None:
    """Write the table of one row per track alone."""
    refuse_to_overwrite(path, project.source.paths)
    write_csv(path, track_columns(analyse(project, progress)), decimal_comma)


def write_figure(analysis: Analysis, name: str, path: Path) -> None:
    """Write one of the `FIGURES` in the format that the path's extension names."""
    if path.suffix.lower()[1:] not in FIGURE_FORMATS:
        raise TrimError(f"TRIM cannot draw a figure as {path.name}; end the name in .png, .svg or .pdf.")
    refuse_to_overwrite(path, analysis.project.source.paths)
    from trimgui.report.figures.rendering import save_figure

    save_figure(path, name, analysis)


def write_tracks_movie(project: Project, path: Path, progress: Progress = no_progress) -> None:
    """Write the movie with the filtered tracks drawn in. They keep their drift, as the movie does."""
    if project.movie is None or not can_draw_movie(project):
        raise TrimError(NO_MOVIE)
    if path.suffix.lower() not in (".tif", ".tiff", *VIDEO_SUFFIXES):
        raise TrimError(f"TRIM cannot write the movie as {path.name}; end the name in .tif, .mp4 or .gif.")
    refuse_to_overwrite(path, project.source.paths)
    tracks = filter_tracks(tracks_with_states(project, portion(progress, 0, 0.1)), project.filter, project.faults)
    search = project.spot_search
    radius, distinct = (search.radius_px, search.frames) if search else (DEFAULT_SPOT_RADIUS_PX, None)
    write_overlay(
        path, project.movie, tracks, project.calibration, radius + _RING_MARGIN_PX, portion(progress, 0.1, 1), distinct
    )


def _compare(project: Project, tracks: Tracks, progress: Progress) -> OspaComparison | None:
    """A file's own tracks have nothing to be compared with."""
    if project.result is None:
        return None
    reference = project.reference
    scale = project.units.length_scale
    estimates = positions(tracks)
    if reference:
        against = positions(reference)
    else:  # Tracks pass through unusable frames, which have no detections.
        against = project.result.spots
        estimates = estimates.take(~is_among(estimates.frame, project.faults.unusable))
    partial = reference is not None and len(reference) > 0 and covers_only_some(tracks, reference)
    curve = ospa_curve(estimates, against, scale, partial=partial, progress=progress)
    return OspaComparison(curve, "reference" if reference else "detections") if len(curve.frame) else None


def _write_tables(analysis: Analysis, folder: Path, decimal_comma: bool, progress: Progress) -> dict[str, Any]:
    project = analysis.project
    make_folder(folder)
    # Tracks from elsewhere get the states that were measured. TRIM's are as exported: a filter gives none.
    measured = not is_tracked_by_trim(project) or project.settings.subtract_drift
    tracks = analysis.tracks if measured else exported_tracks(project)
    write_tracks(folder / TRACKS_FILE, tracks, project.units, decimal_comma, portion(progress, 0, 0.7))
    for done, (name, columns) in enumerate(MEASUREMENT_FILES.items()):
        progress("Writing the tables", 0.7 + 0.3 * done / len(MEASUREMENT_FILES))
        write_csv(folder / name, columns(analysis), decimal_comma)
    if analysis.motion.event_rates:
        write_csv(folder / EVENTS_FILE, event_columns(analysis), decimal_comma)
    write_answer_tables(analysis, folder, decimal_comma)
    summary = summary_of(analysis)
    write_summary(folder / SUMMARY_FILE, summary)
    return summary


@contextmanager
def _replacing(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> Iterator[None]:
    """The files that the block writes under these `names` take the place of an earlier report, all at once."""
    for name in names:
        try:
            refuse_to_overwrite(folder / name, inputs)
        except TrimError as error:
            raise TrimError(f"The report's {name} would overwrite the input; choose another folder.") from error
    with together():
        yield
    remove_outdated(folder, names, (TRACKS_FILE, SUMMARY_FILE), inputs)
