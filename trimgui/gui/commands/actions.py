"""Every action's name, key and tip, and when it can be used. The window says what each one does."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence

from trimgui.editing import can_correct, has_traces
from trimgui.editing.marks import CHECKED
from trimgui.gui.commands.corrections import selection_is_checked
from trimgui.gui.questions.marks import is_asked
from trimgui.gui.state.frames import searches_movie
from trimgui.gui.state.session import Session
from trimgui.gui.state.view import CORRECTING_TOOLS, SETTING_TOOLS, Tool
from trimgui.gui.words import tooltip

Key = QKeySequence.StandardKey
TOOLS = {
    Tool.SELECT: ("V", "Click a track to select it, or with Shift to add it. Drag to pan, and turn the wheel to zoom."),
    Tool.LASSO: ("L", "Drag round several tracks to select them."),
    Tool.TRACE: ("H", "Track an organelle by hand: click it in one frame after another."),
    Tool.CUT: ("C", "Click a link to cut its track in two."),
    Tool.JOIN: ("J", "Click two tracks that are one organelle."),
    Tool.ADD: ("A", "Click an organelle that was missed."),
    Tool.MOVE: ("M", "Drag a spot to where it belongs."),
    Tool.REMOVE: ("R", "Click a spot that is no organelle."),
    Tool.EVENT: ("B", "Click the two tracks of a fission or fusion that was missed."),
    Tool.EXAMPLES: ("", "Click a few of the objects that you want; TRIM then looks for others like them."),
    Tool.REGION: ("", "Outline a part of the image, such as a cell, to track in and to measure by itself."),
    Tool.LANDMARK: ("", "Mark a point or an outline, such as the nucleus, to measure distance and direction from."),
    Tool.LINE: ("", "Draw along an axon, from the cell body outward, for its kymograph and its traffic."),
}
SHOWN = {
    "whole_tracks": ("Whole tracks", "W"),
    "spots": ("Spots", "O"),
    "reference": ("Reference", "E"),
    "scale_bar": ("Scale bar and time stamp", ""),
    "legend": ("Legend", ""),
    "marks": ("Marks, contacts and second channel", ""),
}


class Actions(QObject):
    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._add_file_actions()
        self._add_edit_actions()
        self._add_view_actions()
        view = session.view
        for signal in (
            *(session.document.changed, session.busy_changed, session.scene_changed),
            *(view.selection_changed, view.display_changed, view.tool_changed),
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _add_file_actions(self) -> None:
        self.open = self._new("&Open…", Key.Open, short="Open…", tip="Open a movie, a table or a project.")
        self.open_folder = self._new("Open a &folder: frames, OME-Zarr or GEFF…")
        self.add_reference = self._new("Add a &reference to compare with…")
        self.add_points = self._new("Link a table's &points over this movie…")
        self.add_masks = self._new("Use mas&ks from another program…")
        self.add_movie = self._new("Show this over its &movie…")
        self.save = self._new("&Save the project", Key.Save)
        self.save_as = self._new("Save the project &as…", "Ctrl+Shift+S")
        self.export = self._new("&Export the tracks…", "Ctrl+E", tip="Write the tracks for Excel, Fiji or napari.")
        self.export_selected = self._new("Export the selected tracks…")
        self.export_checked = self._new("Export the checked tracks…")
        self.export_movie = self._new("Export a movie…", tip="Write what the view shows as an MP4 or a GIF.")
        self.save_picture = self._new("Save the &view as a picture…")
        self.load_settings = self._new("Load settings…", short="Load…", tip="Load a settings file.")
        self.save_settings = self._new("Save the settings…", short="Save…", tip="Save these settings as a file.")
        self.batch = self._new("Track a &batch of movies…", "Ctrl+B")
        self.quit = self._new("&Quit", "Ctrl+Q")
        self.quit.setMenuRole(QAction.MenuRole.QuitRole)
        self.track = self._new("&Track", "Ctrl+T", tip="Find the organelles and link them through time.")
        self.load_region = self._new("Load ImageJ regions…", short="Load…", tip="Track inside an ImageJ .roi.")
        self.clear_region = self._new("Clear the regions", short="Clear", tip="Track in the whole image.")

    def _add_edit_actions(self) -> None:
        self.undo = self._new("&Undo", Key.Undo)
        self.redo = self._new("&Redo", "Ctrl+Shift+Z", "Ctrl+Y")
        self.delete_track = self._new("Delete track", Key.Delete, "Backspace", tip="Delete the selected tracks.")
        tip = "Mark the selected tracks as checked, so that no correction and no run alters them."
        self.check_track = self._new("Checked", "D", tip=tip)
        self.check_track.setCheckable(True)
        self.join_selected = self._new("Join the two selected tracks")
        self.select_all = self._new("Select all tracks", Key.SelectAll)
        self.end_track = self._new("End the track by hand", "Return", "Enter")
        self.compare_with_traces = self._new("Use the tracks made by hand as the reference")
        self.escape = self._new("End the tool, or select nothing", "Esc")
        self.tools: dict[Tool, QAction] = {}
        group = QActionGroup(self)
        for tool, (key, tip) in TOOLS.items():
            self.tools[tool] = action = group.addAction(self._new(tool.value, key, tip=tip))
            action.setCheckable(True)
            action.triggered.connect(partial(self._choose_tool, tool))
        self.tools[Tool.REGION].setIconText("Draw")
        self.tools[Tool.EXAMPLES].setIconText("Click")

    def _add_view_actions(self) -> None:
        self.play = self._new("Play or pause", "Space")
        self.play.setCheckable(True)
        self.previous_frame, self.next_frame = self._new("Previous frame", "Left"), self._new("Next frame", "Right")
        self.ten_back, self.ten_on = self._new("Ten frames back", "Shift+Left"), self._new("Ten on", "Shift+Right")
        self.first_frame, self.last_frame = self._new("First frame", "Home"), self._new("Last frame", "End")
        self.slice_up, self.slice_down = self._new("Next slice", "PgUp"), self._new("Previous slice", "PgDown")
        self.zoom_in, self.zoom_out = self._new("Zoom in", "+", "="), self._new("Zoom out", "-")
        self.fit = self._new("Show the whole image", "F")
        self.fit_tracks = self._new("Zoom to the tracks", "Z")
        self.shown = {name: self._new(text, key) for name, (text, key) in SHOWN.items()}
        for name, action in self.shown.items():
            action.setCheckable(True)
            action.triggered.connect(partial(self._toggle_shown, name))

    def _new(self, text: str, *keys: str | Key, short: str = "", tip: str = "") -> QAction:
        action = QAction(text, self)
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.setShortcuts([QKeySequence(key) for key in keys if key])
        action.setIconText(short)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip((tip or text.replace("&", "")) + (f" ({key})" if key else "")))
        return action

    def _choose_tool(self, tool: Tool, *_: object) -> None:
        view = self._session.view
        view.set_tool(Tool.SELECT if tool is view.tool else tool)
        if view.tool is Tool.EXAMPLES:
            view.set_display(preview=True)
        elif view.tool not in (Tool.SELECT, *SETTING_TOOLS):
            view.set_display(preview=False, spots=True)

    def _toggle_shown(self, name: str, *_: object) -> None:
        self._session.view.set_display(**{name: self.shown[name].isChecked()})

    def _refresh(self, *_: object) -> None:
        session = self._session
        project = self._session.project
        view = self._session.view
        is_open = session.document.is_open
        history = session.document.history
        idle = is_open and not session.busy
        editable = can_correct(project)
        frames = (self.previous_frame, self.next_frame, self.ten_back, self.ten_on, self.first_frame, self.last_frame)
        rules: list[tuple[bool, tuple[QAction, ...]]] = [
            (
                is_open,
                (*frames, self.play, self.zoom_in, self.zoom_out, self.fit, self.fit_tracks, *self.shown.values()),
            ),
            (is_open, (*self.tools.values(), self.load_region, self.load_settings)),
            (idle, (self.track, self.add_reference, self.export_movie)),
            (is_open and not session.writing.busy, (self.save, self.save_as, self.save_settings, self.save_picture)),
            (idle and (project.result is not None or project.source.table_path is not None), (self.export,)),
            (idle and project.movie is not None, (self.add_points, self.add_masks)),
            (idle and project.movie is None and not project.source.example, (self.add_movie,)),
            (project.settings.region is not None or bool(project.settings.questions.regions), (self.clear_region,)),
            (editable and view.selected is not None, (self.delete_track, self.check_track)),
            (editable and len(view.selection) == 2, (self.join_selected,)),
            (editable, tuple(self.tools[tool] for tool in CORRECTING_TOOLS)),
            (is_open and (editable or project.result is None), (self.tools[Tool.TRACE],)),
            (view.tool is Tool.TRACE, (self.end_track,)),
            (idle and editable and has_traces(project), (self.compare_with_traces,)),
            (searches_movie(project) and project.settings.masks is None, (self.tools[Tool.EXAMPLES],)),
            (len(session.scene.tracks) > 0, (self.tools[Tool.LASSO], self.select_all)),
            (idle and view.selected is not None, (self.export_selected,)),
            (idle and CHECKED in session.scene.tracks.features, (self.export_checked,)),
            (not session.tasks.busy and bool(history.done), (self.undo,)),
            (not session.tasks.busy and bool(history.undone), (self.redo,)),
            (project.reference is not None, (self.shown["reference"],)),
        ]
        # Where two rules name an action, the later one holds.
        for action, enabled in {action: enabled for enabled, actions in rules for action in actions}.items():
            action.setEnabled(enabled)
        self.undo.setText(f"&Undo {history.done[-1].text if history.done else ''}")
        self.redo.setText(f"&Redo {history.undone[-1].text if history.undone else ''}")
        for name, action in self.shown.items():
            action.setChecked(getattr(view.display, name))
        self.tools[view.tool].setChecked(True)
        self.check_track.setChecked(selection_is_checked(session))
        self.tools[Tool.EVENT].setVisible(project.settings.branching or len(session.scene.events) > 0)
        self.shown["marks"].setVisible(is_asked(project))
        for action in (self.slice_up, self.slice_down):
            action.setVisible(session.movie is not None and session.movie.slices > 1)
        if is_open and not self.tools[view.tool].isEnabled():
            view.set_tool(Tool.SELECT)
