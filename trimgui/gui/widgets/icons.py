"""Line icons on a 16 by 16 grid, in the colour of the current theme's text."""

from PySide6.QtCore import QByteArray, QEvent, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QToolButton

from trimgui.gui.theme import look

_RING = "M2.5 8a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0"
_PATHS = {
    "select": "M4 2v11l3-3 2 4.5 2-1-2-4h4z",
    "lasso": "M8 2.5c3.3 0 6 1.6 6 3.7S11.3 10 8 10 2 8.3 2 6.2 4.7 2.5 8 2.5M4.5 9.3c-1 2 2 2 .5 4.7",
    "hand": "M2.5 13.5l.7-3L11 2.7 13.3 5l-7.8 7.8zM9.5 4.2l2.3 2.3",
    "check": "M2.5 8.5L6 12l7.5-8",
    "cut": "M1.5 11l4-2M10.5 7l4-2M6.5 3l3 10",
    "join": "M1 12l4-1M11 5l4-1M5 11l6-6M3.5 11a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0"
    "M9.5 5a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0",
    "add": _RING + "M8 5.5v5M5.5 8h5",
    "move": "M8 2v12M2 8h12M6 4l2-2 2 2M6 12l2 2 2-2M4 6L2 8l2 2M12 6l2 2-2 2",
    "remove": _RING + "M5.5 8h5",
    "delete": "M2.5 4h11M6 4V2h4v2M4 4l.7 10h6.6L12 4M6.7 7v4M9.3 7v4",
    "undo": "M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H6",
    "redo": "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h4",
    "fit": "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
    "focus": "M2 5V2h3M11 2h3v3M14 11v3h-3M5 14H2v-3M5 10.5l2.5-4 1.5 2.5 2-3.5",
    "zoom in": "M2 7a5 5 0 1 0 10 0A5 5 0 1 0 2 7M10.6 10.6L14 14M5 7h4M7 5v4",
    "zoom out": "M2 7a5 5 0 1 0 10 0A5 5 0 1 0 2 7M10.6 10.6L14 14M5 7h4",
    "play": "M4.5 2.5v11l9-5.5z",
    "pause": "M4 3h2v10H4zM10 3h2v10h-2z",
    "back": "M10 3.5L5.5 8l4.5 4.5",
    "forward": "M6 3.5L10.5 8 6 12.5",
    "down": "M3.5 6L8 10.5 12.5 6",
    "close": "M4 4l8 8M12 4l-8 8",
}
_SIDE = 48


def line_icon(name: str) -> QIcon:
    icon = QIcon()
    for mode, colour in ((QIcon.Mode.Normal, look().text), (QIcon.Mode.Disabled, look().disabled)):
        svg = (
            f'<svg viewBox="0 0 16 16"><path d="{_PATHS[name]}" fill="none" stroke="{colour}" '
            'stroke-width="1.4" stroke-linecap="round" stroke-linejoin="round"/></svg>'
        )
        pixmap = QPixmap(_SIDE, _SIDE)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            QSvgRenderer(QByteArray(svg.encode())).render(painter)
        icon.addPixmap(pixmap, mode)
    return icon


class IconButton(QToolButton):
    """A flat button whose icon follows the theme."""

    def __init__(self, name: str, action: QAction | None = None, *, with_text: bool = False) -> None:
        super().__init__()
        self._name = name
        self.setAutoRaise(True)
        if action is not None:
            action.setIconVisibleInMenu(False)
            self.setDefaultAction(action)
        if with_text:
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.show_icon(name)

    def show_icon(self, name: str) -> None:
        self._name = name
        (self.defaultAction() or self).setIcon(line_icon(name))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.show_icon(self._name)
        super().changeEvent(event)
