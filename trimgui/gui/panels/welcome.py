"""What shows before a file is open: a drop zone, recent files and the examples."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QWidget

from trimgui.gui.commands.opening import FOLDERS, Opening
from trimgui.gui.storage.preferences import Preferences
from trimgui.gui.theme import program_icon
from trimgui.gui.widgets.basics import button, column, label, panel, row
from trimgui.simulation.examples import EXAMPLES

RECENT_SHOWN = 5
LONGEST_NAME_PX = 280
LEAST_HEIGHT_PX = 400
ROOMY_HEIGHT_PX = 500
FORMATS = (
    "Movies: TIFF, Nikon, Zeiss, Leica, Olympus, Imaris, DeltaVision, MetaMorph, OME-Zarr, AVI, MP4, GIF\n"
    "Tables from ImageJ, TrackMate, Imaris, Excel, GEFF and others, and TRIM projects"
)


class Welcome(QWidget):
    def __init__(self, opening: Opening, preferences: Preferences) -> None:
        super().__init__()
        self._icon = icon = QLabel()
        icon.setPixmap(program_icon().pixmap(88, 88))
        title = label("Drop a movie or a table of positions here")
        formats = label(FORMATS, "quiet")
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 1.7)
        title.setFont(font)
        promise = label("TRIM finds the organelles and follows them. There is nothing to tune.")
        for widget in (icon, title, promise, formats):
            widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open_button = button("Open…", opening.choose_file, "primary")
        self.open_button.setMinimumWidth(130)
        self.folder_button = button("Open a folder…", opening.choose_folder, tip=FOLDERS)
        buttons = row(None, self.open_button, self.folder_button, None)
        self.examples = {
            name: button(text, partial(opening.open_example, name), "link") for name, text in EXAMPLES.items()
        }
        self.recent = [
            button(self._elided(path.name), partial(opening.open, path), "link", str(path))
            for path in preferences.recent[:RECENT_SHOWN]
        ]
        lists = [column(label("Try an example", "heading"), *self.examples.values(), None, spacing=2)]
        if self.recent:
            lists.append(column(label("Recent files", "heading"), *self.recent, None, spacing=2))
        links = panel(row(None, *lists, None, spacing=56))
        links.setFixedHeight(links.sizeHint().height() + 8)
        zone = column(None, icon, title, promise, buttons, formats, None, links, None, spacing=14, margin=20)
        self.setLayout(column(panel(zone, "drop"), margin=22))
        self.setMinimumHeight(LEAST_HEIGHT_PX)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._icon.setVisible(self.height() >= ROOMY_HEIGHT_PX)

    def _elided(self, name: str) -> str:
        return self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, LONGEST_NAME_PX)
