import json
import threading
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tests.analysis.motion import project_of, stop_and_go
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.project import Project, Source
from trimgui.data.settings import Settings, TrackFilter
from trimgui.gui.analysis import AnalysisTab
from trimgui.gui.analysis import tab as tab_module
from trimgui.pipeline.reporting import analyse, summarise

PATIENCE_MS = 60_000
PROJECT = project_of(stop_and_go(10, 30, diffusion=0, error=0), Calibration(0.2, 0.5))


@pytest.fixture
def tab(qtbot):
    tab = AnalysisTab()
    qtbot.addWidget(tab, before_close_func=AnalysisTab.shutdown)
    tab.resize(800, 600)
    tab.show()
    return tab


@pytest.fixture
def show(qtbot, tab):
    def show(project):
        with qtbot.waitSignal(tab.analysed, timeout=PATIENCE_MS):
            tab.set_project(project)

    return show


@pytest.fixture
def save(qtbot, tab, monkeypatch):
    def save(button, path, chosen=""):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), chosen))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        with qtbot.waitSignal(tab.save_bar.finished, timeout=PATIENCE_MS):
            button.click()
        return tab.save_bar.status.text()

    return save


@pytest.fixture
def held(monkeypatch):
    """Keeps the analysis of PROJECT going until it is cancelled, and says when it has begun."""
    begun = threading.Event()

    def hold(project, progress):
        while project is PROJECT:
            begun.set()
            threading.Event().wait(0.005)
            progress("Holding", 0)
        return analyse(project, progress)

    monkeypatch.setattr(tab_module, "analyse", hold)
    return begun


def values(tab):
    return {name: card.value.text() for name, card in tab.headlines.cards.items()}


def test_before_tracking_it_says_what_to_do(tab):
    tab.set_project(Project())
    assert "press Track" in tab.view.message
    assert not tab.save_bar.report_button.isEnabled()


def test_numbers_follow_the_calibration_and_the_filter(tab, show):
    show(PROJECT)
    assert values(tab).items() >= {"tracks": "10", "run_speed": "0.800 µm/s", "run_share": "40.0%"}.items()
    assert tab.headlines.cards["run_speed"].detail.text() == "95%: 0.800 to 0.800"
    assert not tab.save_bar.movie_button.isEnabled()
    show(replace(PROJECT, calibration=Calibration()))
    assert values(tab)["run_speed"] == "2.00 px/frame"
    show(replace(PROJECT, filter=TrackFilter(duration=(99, None))))
    assert (values(tab)["tracks"], values(tab)["run_speed"]) == ("0", "–")
    assert tab.minimumSizeHint().width() < 600


def test_hidden_it_does_no_work_until_it_is_shown(qtbot, tab, held):
    tab.hide()
    tab.set_project(PROJECT)
    qtbot.wait(3 * tab_module.SETTLE_MS)
    assert not held.is_set()
    tab.show()
    qtbot.waitUntil(held.is_set)


def test_a_new_project_displaces_the_one_being_measured(qtbot, tab, show, held):
    tab.set_project(PROJECT)
    qtbot.waitUntil(held.is_set)
    show(newer := replace(PROJECT, calibration=Calibration()))
    assert tab.analysis.project is newer


def test_shutdown_during_work_ends_it(qtbot, tab, held):
    tab.set_project(PROJECT)
    qtbot.waitUntil(held.is_set)
    tab.shutdown()
    held.clear()
    qtbot.wait(50)
    assert not held.is_set()
    assert tab.analysis is None


def test_a_failure_takes_the_old_numbers_away(qtbot, tab, show, monkeypatch):
    def fail(project, progress):
        raise TrimError("It cannot be measured.")

    show(PROJECT)
    monkeypatch.setattr(tab_module, "analyse", fail)
    tab.set_project(replace(PROJECT))
    qtbot.waitUntil(lambda: tab.view.message == "It cannot be measured.")
    assert not tab.headlines.isVisible()


def test_the_figure_follows_the_choice_the_size_and_the_theme(qtbot, tab):
    def drawn_after(change):
        with qtbot.waitSignal(tab.view.drawn, timeout=PATIENCE_MS):
            change()
        return tab.view.image

    speeds = drawn_after(lambda: tab.set_project(PROJECT))
    assert drawn_after(lambda: tab.choice.setCurrentText("Tracks")) != speeds
    assert drawn_after(lambda: tab.resize(700, 500)).size() == tab.view.size()
    dark = QPalette()
    dark.setColor(QPalette.ColorRole.Base, QColor("#101010"))
    assert drawn_after(lambda: tab.view.setPalette(dark)).pixelColor(0, 0).name() == "#101010"


def test_only_the_user_toggles_drift(qtbot, tab):
    with qtbot.assertNotEmitted(tab.subtract_drift_toggled):
        tab.set_project(replace(PROJECT, settings=Settings(subtract_drift=True)))
    with qtbot.waitSignal(tab.subtract_drift_toggled) as signal:
        tab.drift_box.click()
    assert signal.args == [False]


def test_saving_a_figure_in_the_chosen_format(tab, show, save, tmp_path):
    show(PROJECT)
    tab.choice.setCurrentText("Map of the flow")
    assert save(tab.save_bar.figure_button, tmp_path / "a.1", "SVG drawing (*.svg)").endswith("a.1.svg")
    assert "Run speed (µm/s)" in (tmp_path / "a.1.svg").read_text(encoding="utf-8")


def test_the_saved_report_has_the_pipelines_numbers_and_asks_before_replacing(tab, show, save, tmp_path, monkeypatch):
    show(PROJECT)
    tab.save_bar.format.setCurrentText("Figures as SVG")
    tab.save_bar.decimal_comma.click()
    save(tab.save_bar.report_button, tmp_path)
    folder = tmp_path / "data_report"
    assert json.loads((folder / "summary.json").read_text()) == summarise(PROJECT)
    assert (folder / "figures/msd.svg").exists()
    assert (folder / "runs.csv").read_text().startswith("track_id;")
    asked = []
    monkeypatch.setattr(QMessageBox, "question", lambda *words: asked.append(words[2]))
    tab.save_bar.report_button.click()
    assert "Replace" in asked[0]
    assert not tab.save_bar.cancel_button.isVisible()


def test_saving_the_movie_but_never_over_the_input(tab, show, save, tmp_path):
    (original := tmp_path / "cell.tif").write_text("mine")
    show(replace(PROJECT, movie=Movie.from_array(np.zeros((31, 8, 9))), source=Source(movie_path=original)))
    assert "never overwrites" in save(tab.save_bar.movie_button, original)
    assert original.read_text() == "mine"
    save(tab.save_bar.movie_button, tmp_path / "drawn")
    assert tifffile.imread(tmp_path / "drawn.tif").shape == (31, 8, 9, 3)
