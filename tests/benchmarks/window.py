"""How quick the window is: start-up, repaints, the preview, an edit, and its longest stalls.

It uses the screen if there is one. Beside each time stands the processor time of the window's own thread, which other
programs on the machine do not lengthen.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from trimgui.data.calibration import Calibration
from trimgui.data.process import tune_process
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.gui.application import running_window
from trimgui.gui.self_check import wait_until_idle
from trimgui.io.writers import write_table
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.renderer import Camera, render
from trimgui.simulation.scenes import stop_and_go, switching

SHOW_AND_LEAVE = """
import gc, os, sys, time
gc.disable()  # as trimgui.gui.main does
from pathlib import Path
from PySide6.QtTest import QTest
from trimgui.gui.application import running_window
with running_window(Path(sys.argv[1])) as window:
    QTest.qWaitForWindowExposed(window)
    window.repaint()
    print(time.thread_time(), flush=True)
    os._exit(0)
"""


def clocks(processor=time.thread_time):
    return np.array([time.perf_counter(), processor()])


def median_time(act, repeats):
    times = []
    for index in range(repeats):
        start = clocks()
        act(index)
        times.append(clocks() - start)
    return np.median(times, axis=0)


def start_up(home):
    walls, processors = [], []
    for _ in range(5):
        start = time.perf_counter()
        shown = subprocess.run([sys.executable, "-c", SHOW_AND_LEAVE, home], capture_output=True, check=True)
        walls.append(time.perf_counter() - start)
        processors.append(float(shown.stdout))
    yield "Start, until the window shows", (statistics.median(walls), statistics.median(processors)), 1.5


def repaints(window, wait):
    """5,000 tracks of 50 points over a 512 × 512 movie, all of them in view."""
    random, movie_view, view = np.random.default_rng(1), window.workspace.movie, window.session.view
    xy = random.uniform(0, 512, (5000, 1, 2)) + np.cumsum(random.normal(0, 2, (5000, 50, 2)), axis=1)
    spots = Spots(np.tile(np.arange(50), 5000), xy.reshape(-1, 2))
    tracks = Tracks.from_spots(spots, np.repeat(np.arange(5000), 50))
    movie = render(stop_and_go(1, Field(frames=50), Gait()), 1, Camera())
    window.session.document.open(Project(movie=movie, spots=spots, result=Result("filter", spots, tracks)))
    view.set_frame(40)
    wait()

    def zoom(index):
        movie_view.zoom(1.001 if index % 2 else 1 / 1.001)
        movie_view.viewport().repaint()

    yield "Repaint with 5,000 tracks, while playing", median_time(lambda _: movie_view.viewport().repaint(), 21), 0.033
    yield "Repaint with 5,000 tracks, while zooming", median_time(zoom, 21), 0.033


def preview(window, wait):
    window.session.document.open(Project(movie=_movie_in_memory()))
    wait()

    def move_slider(index):
        window.workspace.sidebar.spots.sensitivity.slider.setValue(90 + 2 * index + 1)
        wait()
        window.workspace.movie.viewport().repaint()

    yield "Spot preview at 512 × 512", median_time(move_slider, 9), 0.15


def _movie_in_memory():
    movie = render(stop_and_go(1, Field(count=200, frames=12), Gait()), 1, Camera())
    return replace(movie, read_frame=[movie.read_frame(frame) for frame in range(12)].__getitem__)


def longest_stall(act, wait):
    """The longest time for which the window could not answer a 2 ms timer."""
    beats = [clocks()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(clocks()))
    timer.start()
    act()
    wait()
    timer.stop()
    return np.diff([*beats, clocks()], axis=0).max(axis=0)


def whole_job(window, wait, folder, organelles):
    side = 10 * organelles**0.5
    spots = observe(switching(1, Field(organelles, 100, side, side), Gait()), 1).spots
    write_table(folder / "points.csv", spots, None, Calibration().units(spots.unit))
    QTest.qWait(500)
    workspace, size = window.workspace, f"{100 * organelles:,} points"
    for name, act in {
        "loading": lambda: window.opening.open(folder / "points.csv"),
        "tracking": window.commands.track.trigger,
        "analysis": lambda: workspace.tabs.setCurrentWidget(workspace.analysis),
        "export": lambda: window.saving.export_to(folder / "tracks.csv"),
    }.items():
        yield f"Longest stall during {name}, {size}", longest_stall(act, wait), 0.1
    workspace.tabs.setCurrentIndex(0)
    yield f"An edit, until the tracks are redrawn, {size}", _edit_time(window, wait), 0.5
    window.session.document.open(Project())


def _edit_time(window, wait):
    """Its processor time is that of all threads. The copy of unsaved work, which follows later, is left out."""
    session, times = window.session, []
    window.recovery.close()
    for _ in range(5):
        wait()
        edits, start = len(session.project.edits), clocks(time.process_time)
        window.workspace.doubtful.cut.click()
        wait(lambda: session.settled)
        window.workspace.movie.viewport().repaint()
        times.append(clocks(time.process_time) - start)
        assert len(session.project.edits) == edits + 1
    return np.median(times, axis=0)


def run(sizes=(500, 5000)) -> None:
    tune_process()
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

    print("| Window | Time (ms) | Processor time (ms) | Target (ms) |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, running_window(Path(folder) / "home") as window:
        window.resize(1366, 700)

        def wait(until=None):
            wait_until_idle(window, 1800, until)
            assert "outcome" not in window.banners.shown or window.banners.shown["outcome"].message.tone != "error"

        jobs = [whole_job(window, wait, Path(folder), organelles) for organelles in sizes]
        for rows in (start_up(folder), *jobs, repaints(window, wait), preview(window, wait)):
            for name, (wall, processor), target in rows:
                print(f"| {name} | {1000 * wall:.0f} | {1000 * processor:.0f} | {1000 * target:.0f} |", flush=True)
        window.close_without_asking()


if __name__ == "__main__":
    run()
