import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.analysis.motion import project_of, stop_and_go, tracks_of, walk
from trimgui.data.calibration import Calibration
from trimgui.data.features import SHAPE
from trimgui.data.tracks import Tracks
from trimgui.pipeline.reporting import analyse, write_figure
from trimgui.report.catalogue import FIGURES
from trimgui.report.figures.rendering import PAINTERS, render_figure
from trimgui.report.figures.style import Theme


@pytest.fixture(scope="module")
def analysis():
    tracks = stop_and_go(count=12, frames=30)
    tracks = replace(
        tracks, features=dict(zip(SHAPE, np.random.default_rng(0).uniform(1, 9, (4, len(tracks))), strict=True))
    )
    moved = tracks.xy + 0.3 * tracks.frame[:, None]
    return analyse(project_of(replace(tracks, position=moved, measured=moved), Calibration(0.2, 0.5), reference=tracks))


def drawn(name, analysis):
    figure = Figure()
    PAINTERS[name](figure, analysis)
    return figure.axes


def test_every_figure_has_a_painter():
    assert set(FIGURES) == set(PAINTERS)


@pytest.mark.parametrize("name", FIGURES)
def test_svg_has_its_units_as_editable_text(name, analysis, tmp_path):
    write_figure(analysis, name, tmp_path / "figure.svg")
    texts = [element.text or "" for element in ET.parse(tmp_path / "figure.svg").iterfind(".//{*}text")]
    assert any("(µm" in text for text in texts)
    assert not any("$" in text for text in texts)


def test_pdf_embeds_a_true_font_and_repeats_to_the_byte(analysis, tmp_path):
    for name in "ab":
        write_figure(analysis, "speeds", tmp_path / f"{name}.pdf")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
    assert content == (tmp_path / "b.pdf").read_bytes()


def test_positions_are_drawn_in_real_units_with_the_reference_and_no_line_between_tracks():
    tracks = tracks_of([(0, 0, 1, 2), (0, 1, 3, 4), (1, 4, 5, 6), (1, 5, 7, 8)], states=[0] * 4)
    x_axes, y_axes = drawn("positions", analyse(project_of(tracks, Calibration(2, 10), reference=tracks)))
    reference, first, _ = (line.get_xydata() for line in x_axes.lines)
    np.testing.assert_equal(reference[1:], [[0, 2], [10, 6], [np.nan, np.nan], [40, 10], [50, 14]])
    np.testing.assert_equal(first[1:], [[0, 2], [10, 6]])
    np.testing.assert_equal(y_axes.lines[2].get_xydata()[1:], [[40, 12], [50, 16]])


def test_a_crowd_is_thinned_and_says_so():
    tracks = stop_and_go(count=300, frames=24)
    axes, _ = drawn("positions", analyse(project_of(tracks, reference=tracks)))
    assert axes.figure.get_suptitle() == "A random 160 of 300 tracks"
    reference, ours = (
        {tuple(p) for line in axes.lines if (line.get_alpha() < 1) == faint for p in line.get_xydata() if p[0] >= 0}
        for faint in (True, False)
    )
    assert reference == ours


SPARSE = {
    "no tracks": Tracks.empty(),
    "one point": tracks_of([(0, 0, 1, 1)], states=[0]),
    "one run step": tracks_of([(0, 0, 1, 1), (0, 1, 3, 1)], states=[1, 1]),
    "still": walk(np.zeros((3, 12, 2))),
    "along x": walk(np.random.default_rng(0).integers(0, 3, (1, 12, 1)) * [1.0, 0], running=True),
}


@pytest.mark.parametrize("case", SPARSE)
def test_sparse_data_draw_without_a_warning_in_the_theme(case):
    analysis = analyse(project_of(SPARSE[case]))
    for name in FIGURES:
        pixels = render_figure(name, analysis, (400, 260), 60, Theme("#102030", "#ffffff"))
        assert pixels.shape == (260, 400, 4)
        assert pixels[0, 0].tolist() == [16, 32, 48, 255]
        assert pixels[..., :3].max() > 100, name
