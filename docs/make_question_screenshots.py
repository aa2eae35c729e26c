"""Renew the pictures of questions.md and batch.md: `python docs/make_question_screenshots.py`."""

import os
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from make_screenshots import open_example, shoot, track
from PySide6.QtWidgets import QCheckBox

from trimgui.gui.application import running_window
from trimgui.gui.dialogs.batch import BatchDialog
from trimgui.gui.self_check import wait_until_idle
from trimgui.gui.theme import change_theme
from trimgui.gui.window import MainWindow
from trimgui.simulation.examples import make_example
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import stop_and_go


def pick_farthest(window: MainWindow) -> None:
    session, scene = window.session, window.session.scene
    session.view.pick(int(scene.tracks.ids[np.argmax(scene.extents.displacement)]))
    session.go_to(np.median(scene.track(session.view.selected).frame))


def marks(window: MainWindow) -> None:
    workspace, asking = window.workspace, window.asking
    open_example(window, "cables")
    track(window)
    pick_farthest(window)
    asking.line_from_track.trigger()
    shoot(window, "kymograph", workspace.tabs)
    asking.marks.remove("paths", 0)
    for left, right in ((4, 188), (196, 380)):
        asking.marks.add_region(((left, 4), (right, 4), (right, 252), (left, 252)))
    asking.marks.add_landmark(((192, 128),))
    asking.marks.set_length("contact", 1.0)
    asking.show_answers.trigger()
    shoot(window, "answers", workspace.tabs)


def channels(window: MainWindow, folder: Path) -> None:
    """The cables example, in which every other organelle is given a second label."""
    example, camera = make_example("cables"), Camera(384, 256, pixel_size_um=0.16, interval_s=0.5, snr=11)
    carriers = example.truth.take(example.truth.track_id % 2 == 0).scaled(camera.pixel_size_um, "um")
    assert example.movie is not None
    movies = example.movie, render(carriers, 2, camera)
    frames = np.array([[movie.read_frame(frame) for movie in movies] for frame in range(example.movie.frame_count)])
    metadata = {"axes": "TCYX", "unit": "um", "finterval": camera.interval_s}
    resolution = (1 / camera.pixel_size_um,) * 2
    tifffile.imwrite(folder / "two labels.tif", frames, imagej=True, resolution=resolution, metadata=metadata)
    window.opening.open(folder / "two labels.tif")
    wait_until_idle(window)
    track(window)
    next(box for box in window.workspace.sidebar.findChildren(QCheckBox) if "colour" in box.text()).click()
    pick_farthest(window)
    window.workspace.selected.channels.setChecked(True)
    shoot(window, "channels", window.workspace)


def batch(window: MainWindow, folder: Path) -> None:
    """Simulated cells, of which the mutant's run more slowly."""
    for number, (condition, speed) in enumerate([("control", 1.0), ("mutant", 0.7)] * 5):
        own = speed * np.random.default_rng(number).lognormal(0, 0.12)
        truth = stop_and_go(number, Field(count=30, frames=40), Gait(speed=own, jiggle=0.05))
        rows = np.column_stack([truth.frame, truth.frame, truth.xy])
        (folder / condition).mkdir(parents=True, exist_ok=True)
        np.savetxt(
            folder / condition / f"cell{number}.csv", rows, "%g", ",", header="frame,time_s,x_um,y_um", comments=""
        )
    window.commands.batch.trigger()
    (dialog,) = window.findChildren(BatchDialog)
    dialog.resize(940, 440)
    dialog.add_paths([folder])
    wait_until_idle(window, enough=dialog.start_button.isEnabled)
    dialog.start_button.click()
    wait_until_idle(window, enough=dialog.comparison.isVisible)
    shoot(window, "batch", dialog)
    dialog.reject()


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home, running_window(Path(home)) as window:
        change_theme(window, "Light")
        window.resize(1366, 740)
        try:
            batch(window, Path(home) / "experiment")
            channels(window, Path(home))
            marks(window)
        finally:
            window.close_without_asking()


if __name__ == "__main__":
    main()
