"""Drive the real window from opening to export. It proves that an installed TRIM has all its parts."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from trimgui.data.errors import TrimError
from trimgui.gui.application import running_window
from trimgui.gui.problems import LOG_NAME
from trimgui.gui.window import MainWindow

PATIENCE_S = 300.0


def exercise_window(movie: Path, folder: Path) -> None:
    """Write tracks.csv and project.trim into `folder`, or raise `TrimError`. The user's preferences are not touched."""
    with tempfile.TemporaryDirectory() as home, running_window(Path(home)) as window:
        workspace = window.workspace
        try:
            if window.windowIcon().pixmap(32).isNull():
                raise TrimError("The window's icon is missing; install TRIM again.")
            steps: tuple[Callable[[], object], ...] = (
                lambda: window.opening.open(movie),
                window.commands.track.trigger,
                lambda: workspace.tabs.setCurrentWidget(workspace.analysis),
                lambda: window.saving.export_to(folder / "tracks.csv"),
                lambda: window.saving.save_to(folder / "project.trim"),
            )
            for step in steps:
                step()
                wait_until_idle(window)
                _raise_any_problem(window, Path(home) / LOG_NAME)
            if not len(window.session.scene.tracks):
                raise TrimError(f"The window found no tracks in {movie.name}.")
        finally:
            window.session.writing.cancel()
            window.close_without_asking()


def wait_until_idle(
    window: MainWindow, patience_s: float = PATIENCE_S, enough: Callable[[], bool] | None = None
) -> None:
    """Run the event loop until no panel waits for a result any more, or until `enough` holds."""
    done = enough or (lambda: not window.working)
    deadline = time.monotonic() + patience_s
    loop = QEventLoop()
    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: loop.quit() if done() or time.monotonic() > deadline else None)
    timer.start()
    loop.exec()
    while not done() and time.monotonic() < deadline:
        loop.exec()
    timer.stop()
    if not done():
        raise TrimError(f"The window was still working after {patience_s:g} s.")


def _raise_any_problem(window: MainWindow, log: Path) -> None:
    """Every panel logs what it refuses or cannot do, also where it shows no banner."""
    window.grab()
    lines = log.read_text(encoding="utf-8").splitlines()[1:]
    if any(" WARNING " in line or " ERROR " in line for line in lines):
        raise TrimError(f"The window met a problem: {lines[-1]}")
