"""What lies under the mouse. Only what is drawn can be picked."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.region import Region
from trimgui.gui.state.scene import NO_ROW, DrawnScene
from trimgui.gui.state.slab import Slab
from trimgui.gui.state.view import Display


@dataclass(frozen=True, eq=False)
class Pointer:
    """The mouse at `xy` in `frame`. `reach` is how far off a click may be, in stored lengths.

    `modified` says that Shift or Ctrl is held.
    """

    slab: Slab
    display: Display
    frame: int
    xy: Floats
    reach: float
    modified: bool = False

    @property
    def scene(self) -> DrawnScene:
        return self.slab.scene

    def spot(self) -> int | None:
        spots = self.scene.spots
        rows = self.slab.spots(self.frame)
        reach = self.reach if spots.radius is None else np.fmax(1.4 * spots.radius[rows], self.reach)
        nearest = _nearest(np.hypot(*(spots.xy[rows] - self.xy).T), reach)
        return self._outlined(rows) if nearest is None else int(rows[nearest])

    def tracks_within(self, outline: Region) -> list[int]:
        """Those with any drawn point inside it."""
        tracks = self.scene.tracks
        corners = np.array(outline.outlines[0])
        drawn = self.slab.holds(tracks.position) & (
            (tracks.xy >= corners.min(axis=0)) & (tracks.xy <= corners.max(axis=0))
        ).all(axis=1)
        if not self.display.whole_tracks:
            drawn &= (tracks.frame <= self.frame) & (tracks.frame >= self.frame - self.display.trail)
        return [int(each) for each in np.unique(tracks.track_id[drawn][outline.contains(tracks.xy[drawn])])]

    def track(self) -> int | None:
        """A ring of this frame wins over a line that passes it."""
        spot = self.spot()
        on_ring = spot is not None and self.scene.row_of_spot[spot] != NO_ROW
        row = self.scene.row_of_spot[spot] if on_ring else self._step(None)
        return None if row is None else int(self.scene.tracks.track_id[row])

    def link(self, selected: int | None) -> tuple[int, int] | None:
        """The spots at the two ends of the link, which may span a gap. The selected track has the first claim."""
        row = None if selected is None else self._step(selected)
        row = self._step(None) if row is None else row
        if row is None:
            return None
        tracks = self.scene.tracks
        rows = tracks.rows_of(int(tracks.track_id[row]))
        seen = rows.start + np.flatnonzero(tracks.take(rows).seen)
        before = seen[seen < row]
        after = seen[seen >= row]
        return (int(tracks.spot[before[-1]]), int(tracks.spot[after[0]])) if len(before) and len(after) else None

    def _outlined(self, rows: Ints) -> int | None:
        """A long object can be clicked anywhere inside its outline."""
        outlines = self.scene.spots.outlines
        for row in rows.tolist():
            if outlines is not None and len(corners := outlines[row]):
                near = (corners.min(axis=0) <= self.xy).all() and (self.xy <= corners.max(axis=0)).all()
                if near and Region((tuple(map(tuple, corners.tolist())),)).contains(self.xy[None])[0]:
                    return int(row)
        return None

    def _step(self, track_id: int | None) -> int | None:
        """The row at which the nearest step arrives: of one track, or of the trails and then of all that is shown."""
        strokes = self.slab.strokes if track_id is None else self.scene.strokes
        if track_id is not None:
            rows = self.scene.tracks.rows_of(track_id)
            choices = [(strokes.row >= rows.start) & (strokes.row < rows.stop)]
        else:
            in_trail = (strokes.frame <= self.frame) & (strokes.frame > self.frame - self.display.trail)
            choices = [in_trail, ~in_trail] if self.display.whole_tracks else [in_trail]
        for chosen in choices:
            nearest = _nearest(_distances(strokes.lines[chosen], self.xy), self.reach)
            if nearest is not None:
                return int(strokes.row[chosen][nearest])
        return None


def _nearest(distance: Floats, reach: Floats | float) -> int | None:
    within = np.flatnonzero(distance <= reach)
    return int(within[np.argmin(distance[within])]) if len(within) else None


def _distances(lines: Floats, xy: Floats) -> Floats:
    x = xy[0] - lines[:, 0]
    y = xy[1] - lines[:, 1]
    dx = lines[:, 2] - lines[:, 0]
    dy = lines[:, 3] - lines[:, 1]
    along = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, np.finfo(float).tiny), 0, 1)
    distance: Floats = np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2)
    return distance
