"""The Help menu's two pages."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from trimgui.data.version import VERSION
from trimgui.gui.dialogs.asking import show_dialog
from trimgui.gui.widgets.basics import column

QUICK_GUIDE = """
### Three steps

1. **Open** a movie or a table, or drop it on the window. Check the pixel size and the frame interval.
2. Press **Track**. TRIM learns all that it needs from the movie.
3. Press **Export** for a table of the tracks. The **Analysis** tab has speeds, runs, pauses and the report.

### Check and correct

**Doubtful** lists the links that TRIM is least sure of. The link is yellow and its rivals are blue. What else a
correction changes is drawn in pink. Corrections hold when you press Track again, and a checked track never changes.
**File > Save the project** keeps everything.

| Key | Does |
|---|---|
| Space | Play or pause |
| ← → | One frame back or on; with Shift, ten |
| Home, End | First or last frame |
| + − | Zoom in or out; the wheel zooms too, and a drag pans |
| F, Z | Show the whole image; zoom to the tracks |
| W, O, E | Show whole tracks, spots, the reference |
| Page Up, Page Down | Next or previous slice of a stack |
| K, X, S | Keep, cut or skip the doubtful link, and go to the next |
| 1, 2, 3 | Take that rival, and go to the next |
| N, P | Next or previous doubtful link |
| C, J | Cut a link; join two tracks |
| A, M, R | Add, move or remove a spot |
| H, Enter | Track by hand; end that track |
| L, Ctrl+A | Select tracks with a lasso; select all |
| D, Delete | Mark the selected tracks as checked; delete them |
| Esc, V | Back to selecting |
"""

ABOUT = f"""
### TRIM {VERSION}

Tracks fast organelles in microscope movies, with no settings. Free software under the MIT licence.

The filter is that of V. Maroulas and A. Nebenführ, “Tracking rapid intracellular movements: a Bayesian random set
approach”, *Annals of Applied Statistics* 9(2), 2015, doi:10.1214/15-AOAS819.

The window is made with Qt and PySide6, under the LGPL, and with pyqtgraph.
"""


def show_quick_guide(parent: QWidget) -> None:
    _show_page(parent, "Quick guide", QUICK_GUIDE, 600)


def show_about(parent: QWidget) -> None:
    _show_page(parent, "About TRIM", ABOUT, 240)


def _show_page(parent: QWidget, title: str, markdown: str, height: int) -> None:
    dialog = QDialog(parent)
    page = QTextBrowser()
    page.document().setDocumentMargin(12)
    page.setMarkdown(markdown)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setWindowTitle(title)
    dialog.setLayout(column(page, buttons, margin=8))
    dialog.resize(600, height)
    show_dialog(dialog)
