"""What is drawn on the movie, from the bottom up. The painter works in stored coordinates."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from trimgui.data.arrays import Floats, Ints
from trimgui.data.links import FISSION, FUSION
from trimgui.data.region import Region
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.editing import Changes
from trimgui.gui.canvas.painting import (
    COARSE_RING,
    CROSS,
    DIAMOND,
    DOWN_TRIANGLE,
    FINE_RING,
    PLUS,
    RING,
    UP_TRIANGLE,
    as_image,
    draw_dots,
    draw_edged_lines,
    draw_lines,
    markers,
    outline_lines,
    path_lines,
)
from trimgui.gui.state.pictures import Picture
from trimgui.gui.state.scene import CROWD, NO_ROW, DrawnScene
from trimgui.gui.state.slab import Slab
from trimgui.gui.state.strokes import Strokes

PREVIEW_COLOUR = "#f0e442"
REFERENCE_COLOUR = "#ffffff"
UNLINKED_COLOUR = "#b8bec6"
SELECTION_COLOUR = "#ffffff"
REGION_COLOUR = "#56e0e9"
EVENT_COLOUR = "#ffffff"
CHANGE_COLOUR = "#ff4fd8"
EXAMPLE_COLOUR = "#56e0e9"
EVENT_SHAPES = {FISSION: UP_TRIANGLE, FUSION: DOWN_TRIANGLE}
EVENT_FRAMES = 3
TRAIL_OPACITIES = (1.0, 0.7, 0.42)
SMALLEST_RING_PX = 3.5
MOST_FINE_RINGS = 100
MOST_RINGS = 1500
LONGEST_SKETCHED_PX = 3.0


@dataclass(frozen=True)
class Sheet:
    """A painter, with the length that one screen pixel has on it."""

    painter: QPainter
    pixel: float

    def rings(self, xy: Floats, radius: Floats | None, colour: str, crowd: int) -> None:
        """Rings stand a little clear of a spot of known size, and never shrink out of sight."""
        smallest = SMALLEST_RING_PX * self.pixel
        size = smallest if radius is None else np.fmax(1.4 * radius, smallest)
        shape = _ring_among(crowd)
        draw_lines(self.painter, markers(shape, xy, size), colour, 1.3, crowd=crowd * len(shape))

    def objects(self, spots: Spots, rows: Ints, colour: str, crowd: int) -> None:
        """Each has its outline, or else a ring."""
        if spots.outlines is not None:
            outlines = spots.outlines.take(rows)
            draw_lines(self.painter, outline_lines(outlines), colour, 1.3, crowd=crowd * len(RING))
            rows = rows[np.diff(outlines.bounds) == 0]
        self.rings(spots.xy[rows], None if spots.radius is None else spots.radius[rows], colour, crowd)

    def marks(self, shape: Floats, xy: Floats, size_px: float, colour: str) -> None:
        draw_edged_lines(self.painter, markers(shape, xy, size_px * self.pixel), colour)


def _ring_among(crowd: int) -> Floats:
    return FINE_RING if crowd <= MOST_FINE_RINGS else RING if crowd <= MOST_RINGS else COARSE_RING


def draw_picture(sheet: Sheet, picture: Picture) -> None:
    shrunk = sheet.pixel / sheet.painter.device().devicePixelRatioF()
    level = int(np.clip(np.floor(np.log2(shrunk)), 0, len(picture.copies) - 1))
    height, width = picture.copies[0].shape
    # Zoomed far in, pixels show as the squares that they are.
    sheet.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shrunk > 0.4)
    sheet.painter.drawImage(QRectF(-0.5, -0.5, width, height), as_image(picture.copies[level]))


def draw_whole_tracks(sheet: Sheet, slab: Slab, *, faint: bool) -> None:
    """With no movie and no tracks, a table's points of all frames show where the data lie."""
    scene = slab.scene
    strokes = slab.strokes
    if not len(scene.extents.duration) and scene.project.movie is None:
        draw_dots(sheet.painter, scene.spots.xy[:: len(scene.spots) // CROWD + 1], UNLINKED_COLOUR, 0.4)
    opacity = 1.0 if not faint else 0.6 if scene.project.movie is None else 0.38
    if (
        scene.sketch is not None
        and slab.z is None
        and len(strokes.row)
        and strokes.typical_length() < LONGEST_SKETCHED_PX * sheet.pixel
    ):
        strokes = scene.sketch
    for index, colour in enumerate(scene.colouring.colours):
        draw_lines(sheet.painter, strokes.of_colour(index), colour, 1.0, opacity, len(slab.strokes.row))


def draw_trails(sheet: Sheet, strokes: Strokes, colours: tuple[str, ...], frame: int, trail: int, width: float) -> None:
    """The oldest part first and faintest."""
    bands = len(TRAIL_OPACITIES)
    edges = [frame - trail * band // bands for band in range(bands + 1)]
    parts = [
        (strokes.between(index, edges[band + 1], edges[band]), colour, TRAIL_OPACITIES[band])
        for band in reversed(range(bands))
        for index, colour in enumerate(colours)
    ]
    crowd = sum(len(lines) for lines, _, _ in parts)
    for lines, colour, opacity in parts:
        draw_lines(sheet.painter, lines, colour, width, opacity, crowd)


def draw_spots(sheet: Sheet, slab: Slab, frame: int) -> None:
    """A ring or outline for a detection in a track, a diamond for a bridged gap, and a cross for a spot in none."""
    scene = slab.scene
    rows = slab.track_rows(frame)
    spots = slab.spots(frame)
    tracks = scene.tracks
    unlinked = scene.spots.xy[spots[scene.row_of_spot[spots] == NO_ROW]]
    if len(scene.extents.duration):
        sheet.marks(CROSS, unlinked, 4.5, UNLINKED_COLOUR)
    else:
        sheet.rings(unlinked, None, PREVIEW_COLOUR, len(unlinked))
    in_gap = np.isnan(tracks.measured[rows, 0])
    colour_of = scene.colouring.of_row[rows]
    for index, colour in enumerate(scene.colouring.colours):
        seen = rows[(colour_of == index) & ~in_gap]
        bridged = rows[(colour_of == index) & in_gap]
        sheet.objects(scene.spots, tracks.spot[seen], colour, len(rows))
        draw_lines(sheet.painter, markers(DIAMOND, tracks.xy[bridged], 4.0 * sheet.pixel), colour, 1.2)


def draw_preview(sheet: Sheet, spots: Spots) -> None:
    sheet.objects(spots, np.arange(len(spots)), PREVIEW_COLOUR, len(spots))


def draw_examples(sheet: Sheet, xy: Floats) -> None:
    sheet.marks(PLUS, xy, 7.0, EXAMPLE_COLOUR)


def draw_events(sheet: Sheet, slab: Slab, frame: int, trail: int) -> None:
    """A triangle, and a line to the part that leaves or joins: from shortly before, and for as long as a trail."""
    spots = slab.scene.spots
    events = slab.scene.events
    age = frame - spots.frame[events.target]
    events = events.take((age >= -EVENT_FRAMES) & (age <= max(trail, EVENT_FRAMES)))
    events = events.take(slab.holds(spots.position[events.target]))
    for kind, shape in EVENT_SHAPES.items():
        start, end = (spots.xy[ends[events.kind == kind]] for ends in (events.source, events.target))
        draw_lines(sheet.painter, np.hstack([start, end]), EVENT_COLOUR, 1.0, 0.6)
        sheet.marks(shape, (start + end) / 2, 8.0, EVENT_COLOUR)


def draw_changes(sheet: Sheet, changes: Changes) -> None:
    """In every frame, so that none goes unseen. A broken link is crossed out."""
    draw_lines(sheet.painter, changes.made, "#000000", 5.0, 0.6)
    draw_lines(sheet.painter, changes.made, CHANGE_COLOUR, 3.0)
    draw_lines(sheet.painter, changes.broken, CHANGE_COLOUR, 1.0)
    sheet.marks(CROSS, (changes.broken[:, :2] + changes.broken[:, 2:]) / 2, 6.0, CHANGE_COLOUR)


def draw_reference(sheet: Sheet, scene: DrawnScene, frame: int, trail: int) -> None:
    draw_trails(sheet, scene.reference_strokes, (REFERENCE_COLOUR,), frame, trail, 1.0)
    sheet.marks(PLUS, scene.reference.xy[scene.reference_by_frame.rows(frame)], 4.0, REFERENCE_COLOUR)


def draw_selection(sheet: Sheet, track: Tracks, lines: Floats, frame: int) -> None:
    draw_lines(sheet.painter, lines, "#000000", 4.0, 0.55)
    draw_lines(sheet.painter, lines, SELECTION_COLOUR, 2.0)
    now = track.frame == frame
    radius = (
        np.fmax(np.fmax(1.4 * track.radius[now], track.feature("length")[now] / 2), SMALLEST_RING_PX * sheet.pixel)
        + 4 * sheet.pixel
    )
    draw_lines(sheet.painter, markers(_ring_among(len(radius)), track.xy[now], radius), SELECTION_COLOUR, 2.0)


def draw_region(sheet: Sheet, region: Region) -> None:
    for outline in region.outlines:
        draw_lines(sheet.painter, path_lines(np.array([*outline, outline[0]], float)), REGION_COLOUR, 1.5)


def draw_sketch(sheet: Sheet, points: Floats) -> None:
    """An outline or a move that the mouse has not finished."""
    draw_lines(sheet.painter, path_lines(points), REGION_COLOUR, 1.5)
    sheet.marks(RING, points[[0, -1]], 4.0, REGION_COLOUR)
