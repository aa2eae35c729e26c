"""A project made ready to draw. It is built off the main thread, so that no panel sorts or searches much itself."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.filtering import Extents, filter_tracks, track_extents
from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.data.branches import branches_of
from trimgui.data.links import Links
from trimgui.data.progress import Progress, no_progress
from trimgui.data.project import Project
from trimgui.data.result import Candidates
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks
from trimgui.editing import Review, can_correct, has_imported_tracks, review
from trimgui.gui.state.colouring import Colouring, colour_tracks
from trimgui.gui.state.strokes import Strokes, sketch_tracks, stable_order, stroke_tracks
from trimgui.gui.state.view import ColourBy
from trimgui.pipeline.results import own_tracks

NO_ROW = -1
CROWD = 100_000
Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


class FrameIndex:
    """Finds the rows of one frame without a search through all of them."""

    def __init__(self, frame: Ints) -> None:
        self._order = stable_order(frame)
        self._sorted = frame[self._order]

    def rows(self, frame: int) -> Ints:
        start, stop = np.searchsorted(self._sorted, [frame, frame + 1])
        return self._order[start:stop]

    def frames(self) -> Ints:
        return self._sorted[group_bounds(self._sorted)[:-1]]

    def counts(self, frames: Ints) -> Ints:
        return np.searchsorted(self._sorted, frames, side="right") - np.searchsorted(self._sorted, frames)


@dataclass(frozen=True, eq=False)
class DrawnScene:
    """`tracks` are the ones that pass the filters. `extents` cover all tracks, and `passes` marks the shown ones.

    `frames` are those that the player steps through: all of a movie's, or the ones in which a table has something.
    `row_of_spot` is each spot's row in `tracks`, or `NO_ROW`. Only a crowd of rows has a `sketch`.
    `review` and `events` are those of the shown tracks; the least sure event comes first.
    """

    project: Project
    frames: Ints
    box: Box
    tracks_box: Box
    spots: Spots
    spots_by_frame: FrameIndex
    row_of_spot: Ints
    tracks: Tracks
    tracks_by_frame: FrameIndex
    extents: Extents
    passes: Flags
    colouring: Colouring
    strokes: Strokes
    sketch: Strokes | None
    reference: Tracks
    reference_by_frame: FrameIndex
    reference_strokes: Strokes
    review: Review
    events: Links

    @property
    def slice_spacing(self) -> float | None:
        """The z from one of the movie's slices to the next, where the spots have a z in its stack."""
        return self.project.axes.z_scale if self.spots.dimensions == 3 else None

    def track_of(self, spots: Ints) -> Ints:
        """For spots of shown tracks."""
        return self.tracks.track_id[self.row_of_spot[spots]]

    def shows(self, track_id: int | None) -> bool:
        rows = slice(0, 0) if track_id is None else self.tracks.rows_of(track_id)
        return bool(rows.stop > rows.start)

    def track(self, track_id: int | None) -> Tracks:
        return self.tracks.take(slice(0) if track_id is None else self.tracks.rows_of(track_id))

    def index_of(self, frame: float) -> int:
        """Where the nearest frame stands in `frames`."""
        return nearest_index(self.frames, frame)


def nearest_index(ascending: Ints, value: float) -> int:
    after = min(int(np.searchsorted(ascending, round(value))), len(ascending) - 1)
    return after - 1 if after and value - ascending[after - 1] < ascending[after] - value else after


def has_tracks(project: Project) -> bool:
    """Before Track, a table's own tracks are shown as they are; an example's truth is only a reference."""
    return project.result is not None or has_imported_tracks(project)


def look_alike(one: Project, other: Project) -> bool:
    """Whether two projects make the same scene."""
    shared = all(getattr(one, name) is getattr(other, name) for name in ("result", "spots", "reference", "movie"))
    return shared and (one.filter, one.calibration, one.edits, one.settings.project_z) == (
        other.filter,
        other.calibration,
        other.edits,
        other.settings.project_z,
    )


def build_scene(project: Project, colour_by: ColourBy = ColourBy.TRACK, progress: Progress = no_progress) -> DrawnScene:
    nothing = Tracks.empty(project.unit)
    every = own_tracks(project) if has_tracks(project) else nothing
    tracks = filter_tracks(every, project.filter, project.faults)
    spots = project.result.spots if project.result else project.spots or Spots.empty(project.unit)
    spots = spots.flat() if len(every) and every.dimensions == 2 else spots
    reference = project.reference or nothing
    progress("Drawing", 0.3)
    colouring = colour_tracks(tracks, colour_by, project.units)
    strokes = stroke_tracks(tracks, colouring.of_row, len(colouring.colours))
    progress("Drawing", 0.6)
    row_of_spot = _rows_of_spots(tracks, len(spots))
    box = _box(project, project.spots or spots)
    spots_by_frame = FrameIndex(spots.frame)
    tracks_by_frame = FrameIndex(tracks.frame)
    return DrawnScene(
        project=project,
        frames=_frames(project, spots_by_frame, tracks_by_frame),
        box=box,
        tracks_box=_box_of_spots(spots, tracks, row_of_spot) if len(tracks) else box,
        spots=spots,
        spots_by_frame=spots_by_frame,
        row_of_spot=row_of_spot,
        tracks=tracks,
        tracks_by_frame=tracks_by_frame,
        extents=track_extents(project.faults.shifted_tracks(every, -1)),
        passes=np.isin(every.ids, tracks.ids),
        colouring=colouring,
        strokes=strokes,
        sketch=sketch_tracks(tracks, colouring.of_row, len(colouring.colours)) if len(tracks) > CROWD else None,
        reference=reference,
        reference_by_frame=FrameIndex(reference.frame),
        reference_strokes=stroke_tracks(reference),
        review=review(project, tracks) if can_correct(project) else Review(Candidates.empty()),
        events=_events(project, row_of_spot),
    )


def _rows_of_spots(tracks: Tracks, count: int) -> Ints:
    row_of_spot = np.full(count, NO_ROW)
    rows = np.flatnonzero((tracks.spot != NO_SPOT) & (tracks.spot < count))
    row_of_spot[tracks.spot[rows]] = rows
    return row_of_spot


def _frames(project: Project, spots: FrameIndex, tracks: FrameIndex) -> Ints:
    if project.movie is not None:
        return np.arange(project.movie.frame_count)
    frames = np.union1d(spots.frames(), tracks.frames())
    return frames if len(frames) else np.zeros(1, np.int64)


def _box(project: Project, spots: Spots) -> Box:
    if project.movie is not None:
        return -0.5, -0.5, project.movie.width - 0.5, project.movie.height - 0.5
    return _box_around(spots.xy) if len(spots) else (0.0, 0.0, 1.0, 1.0)


def _box_of_spots(spots: Spots, tracks: Tracks, row_of_spot: Ints) -> Box:
    """Spots in no track are in it too, unless they are probably noise. Each has room for its ring or outline."""
    if spots.confidence is not None:
        spots = spots.take(~(spots.confidence < 0.5) | (row_of_spot != NO_ROW))
    corners = [] if spots.outlines is None else [spots.outlines.corners]
    radius = 0.0 if spots.radius is None else float(np.fmax.reduce(spots.radius, initial=0))
    return _box_around(np.concatenate([spots.xy, tracks.xy, *corners]), 2 * radius)


def _box_around(xy: Floats, least_margin: float = 0.0) -> Box:
    low, high = (np.array([end(axis) for axis in xy.T]) for end in (np.min, np.max))
    margin = max(0.04 * float((high - low).max()), least_margin) or 1.0
    return float(low[0] - margin), float(low[1] - margin), float(high[0] + margin), float(high[1] + margin)


def _events(project: Project, row_of_spot: Ints) -> Links:
    events = Links.empty()
    if project.result is not None:
        events = project.result.links.branches
    elif project.reference is not None and has_imported_tracks(project):
        events = branches_of(project.reference)
    events = events.take((row_of_spot[events.source] != NO_ROW) & (row_of_spot[events.target] != NO_ROW))
    return events.take(np.argsort(events.probability, kind="stable"))
