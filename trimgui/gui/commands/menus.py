"""The menu bar."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtGui import QAction, QActionGroup, QGuiApplication
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from trimgui.gui.commands.actions import Actions
from trimgui.gui.commands.opening import Opening
from trimgui.gui.commands.saving import reveal
from trimgui.gui.dialogs.help import show_about, show_quick_guide
from trimgui.gui.problems import LOG_NAME
from trimgui.gui.state.view import SETTING_TOOLS, Tool
from trimgui.gui.storage.preferences import Preferences
from trimgui.gui.theme import THEMES, change_theme
from trimgui.simulation.examples import EXAMPLES

T = TypeVar("T")


def fill_menu(title: str, parent: QWidget, *entries: QAction | QMenu | None) -> QMenu:
    """None is a separator."""
    menu = QMenu(title, parent)
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu


def track_menu(parent: QWidget, a: Actions) -> QMenu:
    """For a right click on the movie or the table."""
    selection = (a.check_track, a.join_selected, a.export_selected, a.delete_track)
    return fill_menu("", parent, *selection, None, a.select_all, a.end_track, None, a.undo, a.redo)


class MenuBar(QMenuBar):
    def __init__(
        self, window: QWidget, actions: Actions, opening: Opening, preferences: Preferences, measure: QMenu
    ) -> None:
        super().__init__(window)
        self._window = window
        self._opening = opening
        self._preferences = preferences
        self.recent = QMenu("Open a recent file", self)
        for menu in (self._file(actions), self._edit(actions), self._tracking(actions), measure, self._view(actions)):
            self.addMenu(menu)
        self.addMenu(self._help())
        self.recent.aboutToShow.connect(self._list_recent)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _file(self, a: Actions) -> QMenu:
        examples = QMenu("Open an example", self)
        for name, title in EXAMPLES.items():
            _add(examples, title, self._opening.open_example, name)
        return fill_menu(
            "&File",
            self,
            *(a.open, a.open_folder, self.recent, examples, None),
            *(a.add_reference, a.add_points, a.add_masks, a.add_movie, None),
            *(a.save, a.save_as, a.export, a.export_selected, a.export_checked, None),
            *(a.export_movie, a.save_picture, None, a.quit),
        )

    def _edit(self, a: Actions) -> QMenu:
        tools = [action for tool, action in a.tools.items() if tool not in SETTING_TOOLS]
        selection = (a.select_all, a.check_track, a.delete_track, None)
        return fill_menu("&Edit", self, a.undo, a.redo, None, *tools, None, *selection, a.end_track, a.escape)

    def _tracking(self, a: Actions) -> QMenu:
        region = (a.tools[Tool.EXAMPLES], a.tools[Tool.REGION], a.load_region, a.clear_region)
        return fill_menu(
            "&Tracking",
            self,
            a.track,
            a.batch,
            a.compare_with_traces,
            None,
            *region,
            None,
            a.load_settings,
            a.save_settings,
        )

    def _view(self, a: Actions) -> QMenu:
        themes = QMenu("Theme", self)
        group = QActionGroup(self)
        for name in THEMES:
            action = group.addAction(_add(themes, name, self._choose_theme, name))
            action.setCheckable(True)
            action.setChecked(name == self._preferences.text("theme", THEMES[0]))
        return fill_menu(
            "&View",
            self,
            *(a.play, a.previous_frame, a.next_frame, a.ten_back, a.ten_on, a.first_frame, a.last_frame),
            *(a.slice_up, a.slice_down, None),
            *(a.zoom_in, a.zoom_out, a.fit, a.fit_tracks, None, *a.shown.values(), None, themes),
        )

    def _help(self) -> QMenu:
        menu = QMenu("&Help", self)
        _add(menu, "Quick guide and keys", show_quick_guide, self._window).setShortcut("F1")
        _add(menu, "Show the log", reveal, self._preferences.home / LOG_NAME)
        _add(menu, "About TRIM", show_about, self._window)
        return menu

    def _list_recent(self) -> None:
        self.recent.clear()
        paths = self._preferences.recent
        for path in paths:
            _add(self.recent, f"{path.name}  ({path.parent.name})", self._opening.open, path)
        if not paths:
            self.recent.addAction("None yet").setEnabled(False)

    def _choose_theme(self, name: str) -> None:
        self._preferences.store("theme", name)
        change_theme(self._window, name)

    def _follow_system(self) -> None:
        change_theme(self._window, self._preferences.text("theme"))


def _add(menu: QMenu, text: str, act: Callable[[T], object], argument: T) -> QAction:
    action = menu.addAction(text.replace("&", "&&"))
    action.triggered.connect(lambda: act(argument))
    return action
