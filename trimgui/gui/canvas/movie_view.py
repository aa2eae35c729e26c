"""The xy panel: the movie, its spots and the trajectories."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QMouseEvent, QPainter, QRegion, QTransform

from trimgui.data.arrays import Flags, is_among
from trimgui.data.spots import Spots
from trimgui.gui.canvas import captions, layers
from trimgui.gui.canvas.gestures import Gestures
from trimgui.gui.canvas.layers import Sheet
from trimgui.gui.canvas.painting import draw_lines
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.canvas.viewport import Layer, Viewport
from trimgui.gui.questions import overlay
from trimgui.gui.state.colouring import Legend
from trimgui.gui.state.frames import SpotPreview
from trimgui.gui.state.loader import FrameLoader
from trimgui.gui.state.pictures import CHANNEL_COLOURS
from trimgui.gui.state.session import Session
from trimgui.gui.state.slab import HALF_THICKNESS, Slab
from trimgui.gui.state.strokes import stroke_tracks
from trimgui.gui.state.view import Tool
from trimgui.gui.theme import CANVAS_COLOUR
from trimgui.gui.words import time_of

REACH_PX = 8
CLICK_SLACK_PX = 4
TRAIL_WIDTH_PX = 1.8
SMALL_SHARE = 0.5
CAPTIONED_SIDE_PX = 600
SMALLEST_STILL_PX = 240


class MovieView(Viewport):
    menu_wanted = Signal(QPoint)
    """After a right click, at this place on the screen."""

    def __init__(self, session: Session, loader: FrameLoader, preview: SpotPreview, gestures: Gestures) -> None:
        super().__init__()
        self._session = session
        self._loader = loader
        self._preview = preview
        self._gestures = gestures
        self._pressed_at: QPointF | None = None
        self._followed_hint = ""
        self._filmed: QRectF | None = None
        self._tool_has_mouse = self._had_tracks = False
        self._slab = Slab.of(session.scene, None)
        self._slice = session.view.display.slice
        self._overlay = overlay.Overlay()
        self._settings = session.project.settings
        self._take_selection()
        self.setAccessibleName("Movie and tracks")
        Layer(self.view_box, self._draw_picture)
        self.whole_tracks = Layer(self.view_box, self._draw_whole_tracks, cached=True)
        Layer(self.view_box, self._draw_frame)
        view = session.view
        session.scene_changed.connect(self._show_scene)
        view.display_changed.connect(self._show_display)
        view.selection_changed.connect(self._take_selection)
        view.tool_changed.connect(self._show_tool)
        view.place_wanted.connect(self.bring_into_view)
        for signal in (view.frame_changed, view.selection_changed, loader.changed, preview.changed, gestures.sketched):
            signal.connect(self._redraw)
        session.document.changed.connect(self._show_settings)

    @property
    def shown_frame(self) -> int:
        """The spots wait for their picture, so that the two always belong together."""
        picture = self._loader.picture
        return self._session.view.frame if picture is None else picture.frame

    def fit_tracks(self) -> None:
        self.fit(self._session.scene.tracks_box)

    def zoom_on_selection(self, factor: float) -> None:
        track = self._session.scene.track(self._session.view.selected)
        self.zoom(factor, track.xy[np.argmin(np.abs(track.frame - self.shown_frame))] if len(track) else None)

    def still(self, longest_side: int) -> QImage:
        """What is in view, without the empty ground beside the image. Its sides are even, as video needs them."""
        area = QRectF(self.viewport().rect())
        if self._session.project.movie is not None:
            left, top, right, bottom = self._session.scene.box
            image = QRectF(self.position_of(left, top), self.position_of(right, bottom)) & area
            # Beside a narrow image the captions need some of the ground.
            spare = [max(SMALLEST_STILL_PX - side, 0) / 2 for side in (image.width(), image.height())]
            area &= image.adjusted(-spare[0], -spare[1], *spare) if image.isValid() else area
        scale = longest_side / max(area.width(), area.height())
        rectangle = area.toRect()
        width, height = (int(side * scale) // 2 * 2 for side in (rectangle.width(), rectangle.height()))
        still = QImage(width, height, QImage.Format.Format_RGB32)
        still.fill(QColor(CANVAS_COLOUR))
        still.setDevicePixelRatio(scale)
        self._filmed = QRectF(rectangle) & self._plot_area()
        # The cached tracks have the screen's resolution.
        cache = self.whole_tracks.cacheMode()
        self.whole_tracks.setCacheMode(cache.NoCache)
        try:
            self.viewport().render(still, QPoint(), QRegion(rectangle))
        finally:
            self.whole_tracks.setCacheMode(cache)
            self._filmed = None
        return still

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at, self._followed_hint = event.position(), self._gestures.hint
            self._tool_has_mouse = self._gestures.press(self._pointer(event))
        if not self._tool_has_mouse and event.button() != Qt.MouseButton.RightButton:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None and (event.position() - self._pressed_at).manhattanLength() > CLICK_SLACK_PX:
            self._pressed_at = None
        if not self._tool_has_mouse:
            super().mouseMoveEvent(event)
        elif self._pressed_at is None:
            self._gestures.drag(self._pointer(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            return
        clicked = self._pressed_at is not None
        self._pressed_at = None
        if self._tool_has_mouse:
            self._tool_has_mouse = False
            self._gestures.release(self._pointer(event))
            return
        super().mouseReleaseEvent(event)
        if clicked:
            self._gestures.click(self._pointer(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._gestures.double_click(self._pointer(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._gestures.point_at(self._pointer(event))
        self.menu_wanted.emit(event.globalPos())

    def drawForeground(self, painter: QPainter, _exposed: QRectF) -> None:
        scene = self._session.scene
        display = self._session.view.display
        size = self._lettering
        area = QTransform.fromScale(1 / size, 1 / size).mapRect(self._filmed or self._plot_area())
        painter.save()
        painter.resetTransform()
        painter.scale(size, size)
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if display.scale_bar:
            captions.draw_stamp(painter, area, self.stamp)
            captions.draw_scale_bar(painter, area, self.pixel * size, scene.project.units)
        # In a small panel the symbols' key, and a hint that has been followed, would hide much of the cell.
        roomy = self._filmed is not None or area.height() >= SMALLEST_STILL_PX
        if display.legend:
            captions.draw_legend(
                painter, area, self._legend(), self._symbols() if roomy else [], self._selected_place()
            )
        if self._gestures.hint and self._filmed is None and (roomy or self._gestures.hint != self._followed_hint):
            captions.draw_hint(painter, area, self._gestures.hint)
        painter.restore()

    @property
    def stamp(self) -> str:
        session = self._session
        parts = [time_of(self.shown_frame, session.scene.project.units)]
        display = session.view.display
        if self.shown_frame in session.scene.project.faults.unusable:
            parts.append("not tracked")
        if display.slice is not None:
            parts.append(f"slice {display.slice + 1}")
        if (movie := display.other_channel) is not None and not display.composite:
            parts.append(movie.channel_names[movie.channel - 1])
        return " · ".join(parts)

    @property
    def _lettering(self) -> float:
        """A small view is enlarged for its still, in which captions of the screen's size would cover the image."""
        return min(max(self._filmed.size().toTuple()) / CAPTIONED_SIDE_PX, 1.0) if self._filmed else 1.0

    def _plot_area(self) -> QRectF:
        area: QRectF = self.viewportTransform().mapRect(self.view_box.sceneBoundingRect())
        return area

    def _selected_place(self) -> QPointF | None:
        """On the screen. In an exported movie the legend keeps its corner."""
        xy = self._selection.xy[self._selection.frame == self.shown_frame]
        return QPointF(self.position_of(*xy[-1])) if len(xy) and self._filmed is None else None

    def _legend(self) -> Legend:
        legend = self._session.scene.colouring.legend
        movie = self._session.movie
        channels = [
            (movie.channel_names[number - 1], QColor(*CHANNEL_COLOURS[colour]).name())
            for number, colour in self._session.view.display.composite
            if movie is not None
        ]
        return replace(legend, named=(*legend.named, *channels))

    def _symbols(self) -> list[tuple[str, str]]:
        scene = self._session.scene
        display = self._session.view.display
        symbols = []
        if self._preview.wanted:
            symbols = [("○", "Spot preview")]
        elif display.spots and len(scene.tracks):
            symbols = [("○", "Detected"), ("◇", "Gap bridged"), ("×", "In no track")]
            symbols += [("△", "Fission"), ("▽", "Fusion")] if len(scene.events) else []
        symbols += overlay.symbols(self._session.project) if display.marks else []
        return [*symbols, ("+", "Reference")] if display.reference and len(scene.reference) else symbols

    def _pointer(self, event: QMouseEvent | QContextMenuEvent) -> Pointer:
        place = self.place_at(event.position() if isinstance(event, QMouseEvent) else QPointF(event.pos()))
        held = bool(event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier))
        return Pointer(self._slab, self._session.view.display, self.shown_frame, place, REACH_PX * self.pixel, held)

    def _take_selection(self) -> None:
        tracks = self._session.scene.tracks
        self._selection = tracks.take(is_among(tracks.track_id, np.array(self._session.view.selection, np.int64)))
        self._selection_lines = stroke_tracks(self._selection).lines

    def _show_display(self) -> None:
        scene = self._session.scene
        number = self._session.view.display.slice
        if self._slab.scene is not scene or number != self._slice:
            self._slab = Slab.of(scene, number)
            self._slice = number
        self.whole_tracks.update()
        self._redraw()

    def _show_scene(self) -> None:
        scene = self._session.scene
        self.show_axes(scene.project.units if scene.project.movie is None else None)
        self.show_box(scene.box)
        by_hand = self._session.view.tool is Tool.TRACE
        # A cell often fills a small part of its image, where its first tracks would be too small to see.
        if len(scene.tracks) and not self._had_tracks and self.fitted == scene.box and not by_hand:
            whole, part = (np.subtract(box[2:], box[:2]) for box in (scene.box, scene.tracks_box))
            if (part < SMALL_SHARE * whole).all():
                self.fit_tracks()
        self._had_tracks = len(scene.passes) > 0
        self._take_selection()
        self._show_display()

    def _show_tool(self) -> None:
        self._followed_hint = ""
        selecting = self._session.view.tool is Tool.SELECT
        self.viewport().setCursor(Qt.CursorShape.ArrowCursor if selecting else Qt.CursorShape.CrossCursor)
        self._redraw()

    def _show_settings(self) -> None:
        """All else of the project comes with the next scene, and a repaint before that would only delay it."""
        if (settings := self._session.project.settings) != self._settings:
            self._settings = settings
            self._redraw()

    def _redraw(self) -> None:
        self.viewport().update()

    def _in_slice(self, spots: Spots) -> Flags:
        number = self._session.view.display.slice
        spacing = self._session.project.volume_scale
        if number is None or spacing is None or spots.dimensions < 3:
            return np.ones(len(spots), bool)
        return np.asarray(np.abs(spots.position[:, 2] / spacing - number) <= HALF_THICKNESS)

    def _draw_picture(self, sheet: Sheet) -> None:
        if self._loader.picture is not None:
            layers.draw_picture(sheet, self._loader.picture)

    def _draw_whole_tracks(self, sheet: Sheet) -> None:
        scene = self._session.scene
        display = self._session.view.display
        if display.whole_tracks and not self._preview.wanted:
            if display.reference:
                draw_lines(sheet.painter, scene.reference_strokes.lines, layers.REFERENCE_COLOUR, opacity=0.35)
            layers.draw_whole_tracks(sheet, self._slab, faint=display.trail > 0)

    def _draw_frame(self, sheet: Sheet) -> None:
        session = self._session
        preview = self._preview
        frame = self.shown_frame
        scene = self._slab.scene
        display = session.view.display
        if session.project.settings.region is not None and not session.project.settings.questions.regions:
            layers.draw_region(sheet, session.project.settings.region)
        if not preview.wanted:
            layers.draw_trails(sheet, self._slab.strokes, scene.colouring.colours, frame, display.trail, TRAIL_WIDTH_PX)
            if display.spots:
                layers.draw_spots(sheet, self._slab, frame)
                layers.draw_events(sheet, self._slab, frame, display.trail)
        elif preview.spots is not None and preview.frame == frame:
            layers.draw_preview(sheet, preview.spots.take(self._in_slice(preview.spots)))
        if display.marks:
            self._overlay.draw(sheet, session.project, self._slab, frame, display.trail, self._lettering)
        if display.reference:
            layers.draw_reference(sheet, scene, frame, display.trail)
        if preview.wanted:
            layers.draw_examples(sheet, self._gestures.examples_in(frame))
        layers.draw_selection(sheet, self._selection, self._selection_lines, frame)
        if session.changes is not None:
            layers.draw_changes(sheet, session.changes)
        if self._gestures.sketch:
            layers.draw_sketch(sheet, np.array(self._gestures.sketch))
