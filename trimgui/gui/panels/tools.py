"""The column of tools beside the movie."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from trimgui.gui.commands.actions import Actions
from trimgui.gui.state.view import Tool
from trimgui.gui.widgets.icons import IconButton

ICONS_ACROSS = 4
COMPACT_ICONS_ACROSS = 2


class Tools(QWidget):
    """Compact, it is two columns of icons with no names."""

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        tools = actions.tools
        named = {"select": tools[Tool.SELECT], "lasso": tools[Tool.LASSO], "hand": tools[Tool.TRACE]}
        named |= {"check": actions.check_track, "cut": tools[Tool.CUT], "join": tools[Tool.JOIN]}
        named |= {"delete": actions.delete_track, "add": tools[Tool.ADD], "move": tools[Tool.MOVE]}
        named |= {"remove": tools[Tool.REMOVE]}
        plain = {"zoom in": actions.zoom_in, "zoom out": actions.zoom_out, "fit": actions.fit}
        plain |= {"focus": actions.fit_tracks, "undo": actions.undo, "redo": actions.redo}
        self._named = [IconButton(icon, action) for icon, action in named.items()]
        self._plain = [IconButton(icon, action) for icon, action in plain.items()]
        for button in self._named:
            button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        self._grid = QGridLayout(self)
        self._grid.setSpacing(0)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setRowStretch(len(named) + len(plain), 1)
        self.set_compact(False)

    def set_compact(self, compact: bool) -> None:
        styles = Qt.ToolButtonStyle
        across = COMPACT_ICONS_ACROSS if compact else ICONS_ACROSS
        cell = 0
        for button in (*self._named, *self._plain):
            has_name = not compact and button in self._named
            span = across if has_name else 1
            button.setToolButtonStyle(styles.ToolButtonTextBesideIcon if has_name else styles.ToolButtonIconOnly)
            self._grid.removeWidget(button)
            self._grid.addWidget(button, *divmod(cell, across), 1, span)
            cell += span
