"""The xy panel: the movie, its spots and the trajectories."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from trimgui.gui.canvas import captions, layers
from trimgui.gui.canvas.gestures import Gestures
from trimgui.gui.canvas.layers import Sheet
from trimgui.gui.canvas.painting import draw_lines
from trimgui.gui.canvas.picking import Pointer
from trimgui.gui.canvas.viewport import Layer, Viewport
from trimgui.gui.state.frames import FrameLoader, SpotPreview
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import Tool
from trimgui.gui.words import time_of

REACH_PX, CLICK_SLACK_PX = 8, 4
TRAIL_WIDTH_PX = 1.8
SMALL_SHARE = 0.5


class MovieView(Viewport):
    def __init__(self, session: Session, loader: FrameLoader, preview: SpotPreview, gestures: Gestures) -> None:
        super().__init__()
        self._session, self._loader, self._preview, self._gestures = session, loader, preview, gestures
        self._pressed_at: QPointF | None = None
        self._tool_has_mouse = self._had_tracks = False
        self.setAccessibleName("Movie and tracks")
        Layer(self.view_box, self._draw_picture)
        self.whole_tracks = Layer(self.view_box, self._draw_whole_tracks, cached=True)
        Layer(self.view_box, self._draw_frame)
        view = session.view
        session.scene_changed.connect(self._show_scene)
        view.display_changed.connect(self._redraw_all)
        view.tool_changed.connect(self._show_tool)
        view.place_wanted.connect(self.bring_into_view)
        for signal in (view.frame_changed, view.selection_changed, loader.changed, preview.changed, gestures.sketched):
            signal.connect(self._redraw)
        session.document.changed.connect(self._redraw)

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

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position()
            self._tool_has_mouse = self._gestures.press(self._pointer(event))
        if not self._tool_has_mouse:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None and (event.position() - self._pressed_at).manhattanLength() > CLICK_SLACK_PX:
            self._pressed_at = None
        if not self._tool_has_mouse:
            super().mouseMoveEvent(event)
        elif self._pressed_at is None:
            self._gestures.drag(self._pointer(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._pressed_at = self._pressed_at is not None, None
        if self._tool_has_mouse:
            self._tool_has_mouse = False
            self._gestures.release(self._pointer(event))
            return
        super().mouseReleaseEvent(event)
        if clicked:
            self._gestures.click(self._pointer(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._gestures.finish_outline()

    def drawForeground(self, painter: QPainter, _exposed: QRectF) -> None:
        scene, display = self._session.scene, self._session.view.display
        area = self.viewportTransform().mapRect(self.view_box.sceneBoundingRect())
        painter.save()
        painter.resetTransform()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if display.scale_bar:
            captions.draw_stamp(painter, area, time_of(self.shown_frame, scene.project.units))
            captions.draw_scale_bar(painter, area, self.pixel, scene.project.units)
        if display.legend:
            captions.draw_legend(painter, area, scene.colouring.legend, self._symbols())
        if self._gestures.hint:
            captions.draw_hint(painter, area, self._gestures.hint)
        painter.restore()

    def _symbols(self) -> list[tuple[str, str]]:
        scene, display = self._session.scene, self._session.view.display
        symbols = []
        if self._preview.wanted:
            symbols = [("○", "Spot preview")]
        elif display.spots and len(scene.tracks):
            symbols = [("○", "Detected"), ("◇", "Gap bridged"), ("×", "In no track")]
        return [*symbols, ("+", "Reference")] if display.reference and len(scene.reference) else symbols

    def _pointer(self, event: QMouseEvent) -> Pointer:
        session, place = self._session, self.place_at(event.position())
        return Pointer(session.scene, session.view.display, self.shown_frame, place, REACH_PX * self.pixel)

    def _show_scene(self) -> None:
        scene = self._session.scene
        self.show_axes(scene.project.units if scene.project.movie is None else None)
        self.show_box(scene.box)
        # A cell often fills a small part of its image, where its first tracks would be too small to see.
        if len(scene.tracks) and not self._had_tracks and self.fitted == scene.box:
            whole, part = (np.subtract(box[2:], box[:2]) for box in (scene.box, scene.tracks_box))
            if (part < SMALL_SHARE * whole).all():
                self.fit_tracks()
        self._had_tracks = len(scene.passes) > 0
        self._redraw_all()

    def _show_tool(self) -> None:
        selecting = self._session.view.tool is Tool.SELECT
        self.viewport().setCursor(Qt.CursorShape.ArrowCursor if selecting else Qt.CursorShape.CrossCursor)
        self._redraw()

    def _redraw(self) -> None:
        self.viewport().update()

    def _redraw_all(self) -> None:
        self.whole_tracks.update()
        self._redraw()

    def _draw_picture(self, sheet: Sheet) -> None:
        if self._loader.picture is not None:
            layers.draw_picture(sheet, self._loader.picture)

    def _draw_whole_tracks(self, sheet: Sheet) -> None:
        scene, display = self._session.scene, self._session.view.display
        if display.whole_tracks and not self._preview.wanted:
            if display.reference:
                draw_lines(sheet.painter, scene.reference_strokes.lines, layers.REFERENCE_COLOUR, opacity=0.35)
            layers.draw_whole_tracks(sheet, scene, faint=display.trail > 0)

    def _draw_frame(self, sheet: Sheet) -> None:
        session, preview, frame = self._session, self._preview, self.shown_frame
        scene, display = session.scene, session.view.display
        if session.project.settings.region is not None:
            layers.draw_region(sheet, session.project.settings.region)
        if not preview.wanted:
            layers.draw_trails(sheet, scene.strokes, scene.colouring.colours, frame, display.trail, TRAIL_WIDTH_PX)
            if display.spots:
                layers.draw_spots(sheet, scene, frame)
        elif preview.spots is not None and preview.frame == frame:
            layers.draw_preview(sheet, preview.spots)
        if display.reference:
            layers.draw_reference(sheet, scene, frame, display.trail)
        if session.view.selected is not None:
            layers.draw_selection(sheet, scene.track(session.view.selected), frame)
        if self._gestures.sketch:
            layers.draw_sketch(sheet, np.array(self._gestures.sketch))
