"""Renew the pictures in docs/images from the built-in examples: `python docs/make_screenshots.py`."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

IMAGES = Path(__file__).resolve().parent / "images"
sys.path.insert(0, str(IMAGES.parents[1]))

from trimgui.data.process import tune_process  # noqa: E402
from trimgui.gui.application import running_window  # noqa: E402
from trimgui.gui.self_check import wait_until_idle  # noqa: E402
from trimgui.gui.state.view import ColourBy  # noqa: E402
from trimgui.gui.theme import change_theme  # noqa: E402
from trimgui.gui.window import MainWindow  # noqa: E402


def shoot(window: MainWindow, name: str, part: QWidget | None = None) -> None:
    wait_until_idle(window)
    if not (part or window).grab().save(str(IMAGES / f"{name}.png")):
        raise OSError(f"{name}.png could not be written")


def open_example(window: MainWindow, name: str) -> None:
    window.opening.open_example(name)
    wait_until_idle(window)


def track(window: MainWindow) -> None:
    window.commands.track.trigger()
    wait_until_idle(window)


def walk_through(window: MainWindow) -> None:
    session, workspace = window.session, window.workspace
    shoot(window, "welcome")
    open_example(window, "cables")
    shoot(window, "spots")
    track(window)
    session.go_to(30)
    shoot(window, "window")
    links, frame = workspace.doubtful.links, session.scene.spots.frame
    workspace.doubtful.review(int(np.argmin(frame[links.target] - frame[links.source])))
    shoot(window, "doubtful-links", workspace.details)

    scene = session.scene
    session.view.pick(int(scene.tracks.ids[np.argmax(scene.extents.displacement)]))
    frames = scene.track(session.view.selected).frame
    session.go_to(frames[len(frames) // 2])
    session.view.set_display(colour_by=ColourBy.SPEED)
    shoot(window, "inspect")
    session.view.select(None)
    session.view.set_display(colour_by=ColourBy.TRACK)

    workspace.details.setCurrentWidget(workspace.filters)
    workspace.filters.rows["duration"].bar.moved.emit((10, None))
    shoot(window, "filters", workspace.details)
    workspace.tabs.setCurrentWidget(workspace.analysis)
    shoot(window, "analysis")

    open_example(window, "stack")
    track(window)
    session.go_to(20)
    tracks = session.scene.tracks
    in_view = np.isin(tracks.ids, tracks.track_id[tracks.seen & (tracks.frame == 20)])
    session.view.pick(int(tracks.ids[np.argmax(session.scene.extents.path * in_view)]))
    session.view.set_display(colour_by=ColourBy.DEPTH)
    shoot(window, "stack")

    open_example(window, "mitochondria")
    track(window)
    workspace.details.setCurrentWidget(workspace.events)
    workspace.events.review(len(session.scene.events) - 1)
    shoot(window, "events")

    change_theme(window, "Dark")
    open_example(window, "paper")
    track(window)
    session.go_to(60)
    workspace.sidebar.advanced_toggle.click()
    shoot(window, "advanced")


def main() -> None:
    tune_process()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, running_window(Path(home)) as window:
        change_theme(window, "Light")
        window.resize(1366, 740)
        try:
            walk_through(window)
        finally:
            window.close_without_asking()


if __name__ == "__main__":
    main()
