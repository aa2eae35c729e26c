"""What is drawn on the movie, from the bottom up. The painter works in stored coordinates."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from trimgui.data.arrays import Floats
from trimgui.data.region import Region
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.gui.canvas.painting import (
    COARSE_RING,
    CROSS,
    DIAMOND,
    PLUS,
    RING,
    draw_dots,
    draw_edged_lines,
    draw_lines,
    markers,
    path_lines,
)
from trimgui.gui.state.pictures import Picture
from trimgui.gui.state.scene import CROWD, NO_ROW, Scene
from trimgui.gui.state.strokes import Strokes, stroke_tracks

PREVIEW_COLOUR, REFERENCE_COLOUR, UNLINKED_COLOUR = "#f0e442", "#ffffff", "#b8bec6"
SELECTION_COLOUR, REGION_COLOUR = "#ffffff", "#56e0e9"
TRAIL_OPACITIES = (1.0, 0.7, 0.42)
SMALLEST_RING_PX = 3.5
MOST_FINE_RINGS = 1500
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
        shape = RING if crowd <= MOST_FINE_RINGS else COARSE_RING
        draw_lines(self.painter, markers(shape, xy, size), colour, 1.3, crowd=crowd * len(shape))

    def marks(self, shape: Floats, xy: Floats, size_px: float, colour: str) -> None:
        draw_edged_lines(self.painter, markers(shape, xy, size_px * self.pixel), colour)


def draw_picture(sheet: Sheet, picture: Picture) -> None:
    shrunk = sheet.pixel / sheet.painter.device().devicePixelRatioF()
    level = int(np.clip(np.floor(np.log2(shrunk)), 0, len(picture.copies) - 1))
    whole = picture.copies[0]
    # Zoomed far in, pixels show as the squares that they are.
    sheet.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shrunk > 0.4)
    sheet.painter.drawImage(QRectF(-0.5, -0.5, whole.width(), whole.height()), picture.copies[level])


def draw_whole_tracks(sheet: Sheet, scene: Scene, *, faint: bool) -> None:
    """With no movie and no tracks, a table's points of all frames show where the data lie."""
    if not len(scene.extents.duration) and scene.project.movie is None:
        draw_dots(sheet.painter, scene.spots.xy[:: len(scene.spots) // CROWD + 1], UNLINKED_COLOUR, 0.4)
    opacity = 1.0 if not faint else 0.6 if scene.project.movie is None else 0.38
    strokes = scene.strokes
    if scene.sketch is not None and len(strokes.row) and strokes.typical_length() < LONGEST_SKETCHED_PX * sheet.pixel:
        strokes = scene.sketch
    for index, colour in enumerate(scene.colouring.colours):
        draw_lines(sheet.painter, strokes.of_colour(index), colour, 1.0, opacity, len(scene.strokes.row))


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


def draw_spots(sheet: Sheet, scene: Scene, frame: int) -> None:
    """A ring for a detection in a track, a diamond for a bridged gap, and a cross for a spot in no shown track."""
    tracks, rows = scene.tracks, scene.tracks_by_frame.rows(frame)
    spots = scene.spots_by_frame.rows(frame)
    unlinked = scene.spots.xy[spots[scene.row_of_spot[spots] == NO_ROW]]
    if len(scene.extents.duration):
        sheet.marks(CROSS, unlinked, 4.5, UNLINKED_COLOUR)
    else:
        sheet.rings(unlinked, None, PREVIEW_COLOUR, len(unlinked))
    in_gap, colour_of = np.isnan(tracks.measured[rows, 0]), scene.colouring.of_row[rows]
    for index, colour in enumerate(scene.colouring.colours):
        seen, bridged = rows[(colour_of == index) & ~in_gap], rows[(colour_of == index) & in_gap]
        sheet.rings(tracks.measured[seen], tracks.radius[seen], colour, len(rows))
        draw_lines(sheet.painter, markers(DIAMOND, tracks.xy[bridged], 4.0 * sheet.pixel), colour, 1.2)


def draw_preview(sheet: Sheet, spots: Spots) -> None:
    sheet.rings(spots.xy, spots.radius, PREVIEW_COLOUR, len(spots))


def draw_reference(sheet: Sheet, scene: Scene, frame: int, trail: int) -> None:
    draw_trails(sheet, scene.reference_strokes, (REFERENCE_COLOUR,), frame, trail, 1.0)
    sheet.marks(PLUS, scene.reference.xy[scene.reference_by_frame.rows(frame)], 4.0, REFERENCE_COLOUR)


def draw_selection(sheet: Sheet, track: Tracks, frame: int) -> None:
    lines = stroke_tracks(track).lines
    draw_lines(sheet.painter, lines, "#000000", 4.0, 0.55)
    draw_lines(sheet.painter, lines, SELECTION_COLOUR, 2.0)
    now = track.frame == frame
    radius = np.fmax(1.4 * track.radius[now], SMALLEST_RING_PX * sheet.pixel) + 4 * sheet.pixel
    draw_lines(sheet.painter, markers(RING, track.xy[now], radius), SELECTION_COLOUR, 2.0)


def draw_region(sheet: Sheet, region: Region) -> None:
    for outline in region.outlines:
        draw_lines(sheet.painter, path_lines(np.array([*outline, outline[0]], float)), REGION_COLOUR, 1.5)


def draw_sketch(sheet: Sheet, points: Floats) -> None:
    """An outline or a move that the mouse has not finished."""
    draw_lines(sheet.painter, path_lines(points), REGION_COLOUR, 1.5)
    sheet.marks(RING, points[[0, -1]], 4.0, REGION_COLOUR)
