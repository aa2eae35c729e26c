"""Exports that other programs lay over the movie: a TrackMate session, ImageJ ROIs and GEFF; and the movie itself."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.data.errors import TrimError
from trimgui.data.movie import BRIGHTNESS
from trimgui.data.progress import Progress, portion
from trimgui.data.project import Project
from trimgui.data.settings import TrackFilter
from trimgui.data.tracks import Tracks
from trimgui.io.atomic import refuse_to_overwrite, together
from trimgui.io.movies import opens_alike_in_imagej, write_movie
from trimgui.io.writers import VIDEO_SUFFIXES
from trimgui.io.writers.geff import check_geff_destination, write_geff
from trimgui.io.writers.graph import Graph, graph_of
from trimgui.io.writers.trackmate_session import SESSION_SUFFIX, SessionImage, write_session

ROI_SUFFIX = ".zip"
GEFF_SUFFIX = ".geff"
GRAPH_SUFFIXES = (SESSION_SUFFIX, ROI_SUFFIX, GEFF_SUFFIX)
DEFAULT_SPOT_RADIUS_PX = 2.5
_DEFAULT_SPOT_RADIUS_UM = 0.5
NO_MOVIE = "There is no movie to draw the tracks on; open the movie, or locate it if it has moved."


def is_graph_export(path: Path) -> bool:
    return path.name.lower().endswith(GRAPH_SUFFIXES)


def can_draw_movie(project: Project) -> bool:
    return project.movie is not None and project.unit == "px"


def check_export(project: Project, path: Path) -> None:
    """What each format needs beyond tracks."""
    suffix = path.suffix.lower()
    if suffix in VIDEO_SUFFIXES and not can_draw_movie(project):
        raise TrimError(NO_MOVIE)
    if suffix == ROI_SUFFIX and project.unit != "px" and project.calibration.pixel_size_um is None:
        raise TrimError("ImageJ's ROIs are in pixels and these points are in µm; give the pixel size.")
    if suffix == GEFF_SUFFIX:
        check_geff_destination(path)
    if copy := movie_copy(project, path):
        refuse_to_overwrite(copy, project.source.paths)


def movie_copy(project: Project, path: Path) -> Path | None:
    """The TIFF that is written beside a TrackMate session, if one is.

    TrackMate opens its image with plain ImageJ, and places the spots by that file's own calibration.
    """
    movie = project.movie
    original = project.source.movie_path
    if movie is None or not path.name.lower().endswith(SESSION_SUFFIX):
        return None
    if original is not None and opens_alike_in_imagej(original, movie, project.calibration):
        return None
    return path.absolute().with_suffix(".tif")


def export_graph(project: Project, tracks: Tracks, path: Path, progress: Progress) -> None:
    """Before a run, a file's points outside its tracks are written too, unless tracks were filtered or moved."""
    whole = project.result is None and project.filter == TrackFilter() and not project.settings.subtract_drift
    graph = graph_of(tracks, project.result.spots if project.result else project.spots, whole)
    if path.suffix.lower() == GEFF_SUFFIX:
        write_geff(path, graph, project.units, progress)
    elif path.suffix.lower() == ROI_SUFFIX:
        _export_rois(project, graph, path, progress)
    else:
        _export_session(project, graph, path, progress)


def _radii(project: Project, graph: Graph) -> Floats:
    usual = DEFAULT_SPOT_RADIUS_PX if project.unit == "px" else _DEFAULT_SPOT_RADIUS_UM
    radius = graph.nodes.radius
    return np.where(radius > 0, radius, project.spot_search.radius_px if project.spot_search else usual)


def _export_session(project: Project, graph: Graph, path: Path, progress: Progress) -> None:
    movie = project.movie
    copy = movie_copy(project, path)
    units = project.units
    image = None
    with together():
        if movie is not None:
            voxel = units.length_scale, units.length_scale * (project.calibration.z_scale or 1)
            shown = copy or project.source.movie_path or Path()
            image = SessionImage(shown, movie.frame_count, movie.slices, movie.height, movie.width, voxel)
            if copy:
                write_movie(copy, replace(movie, calibration=project.calibration), portion(progress, 0, 0.7))
        write_session(path, graph, units, _radii(project, graph), image, portion(progress, 0.7 if copy else 0, 1))


def _export_rois(project: Project, graph: Graph, path: Path, progress: Progress) -> None:
    from trimgui.io.writers.imagej_rois import Planes, write_rois

    movie = project.movie
    planes = Planes()
    to_pixels = 1.0 if project.unit == "px" else 1 / (project.calibration.pixel_size_um or 1)
    if movie is not None:
        # ImageJ takes a colour image for one channel, and TRIM's last one is then the brightness.
        several = len(movie.channel_names) > 1 and not movie.channel_names[-1].endswith(BRIGHTNESS)
        planes = Planes(movie.channel if several else 0, movie.slices, project.axes.z_scale or 1)
    in_pixels = replace(graph, nodes=graph.nodes.scaled(to_pixels, "px"))
    write_rois(path, in_pixels, _radii(project, graph) * to_pixels, planes, progress)
