"""The file's extension picks the writer."""

from pathlib import Path

from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.io.atomic import atomic_path
from trimgui.io.writers.graph import loose_points
from trimgui.io.writers.trackmate_xml import trackmate_xml
from trimgui.io.writers.tracks_csv import tracks_csv


def write_tracks(
    path: Path, tracks: Tracks, units: Units, decimal_comma: bool = False, progress: Progress = no_progress
) -> None:
    """Write the tracks CSV, or TrackMate's tracks XML."""
    _write(path, tracks, tracks.take(slice(0)), units, decimal_comma, progress)


def write_table(
    path: Path,
    spots: Spots,
    tracks: Tracks | None,
    units: Units,
    decimal_comma: bool = False,
    progress: Progress = no_progress,
) -> None:
    """Write a file's own tracks, followed by its points that belong to none."""
    tracks = Tracks.empty(spots.unit, spots.dimensions) if tracks is None else tracks
    spots = spots.flat() if tracks.dimensions < spots.dimensions else spots
    tracks = tracks.flat() if spots.dimensions < tracks.dimensions else tracks
    _write(path, tracks, loose_points(spots, tracks), units, decimal_comma, progress)


def _write(path: Path, tracks: Tracks, loose: Tracks, units: Units, decimal_comma: bool, progress: Progress) -> None:
    match path.suffix.lower():
        case ".csv":
            pieces = tracks_csv(tracks, loose, units, decimal_comma)
        case ".xml":
            pieces = trackmate_xml(tracks, loose, units)
        case _:
            raise TrimError(f"TRIM cannot write tracks to {path.name}; end the name in .csv or .xml.")
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        written = 0
        for text, rows in pieces:
            progress("Writing the tracks", written / max(len(tracks) + len(loose), 1))
            file.write(text)
            written += rows
