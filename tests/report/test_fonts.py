import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from trimgui.report import fonts
from trimgui.report.figures.style import Theme, styled

NAME = "对照"


def font_with(letters, path):
    """Each letter is a filled square."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "square": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def installed(monkeypatch):
    """The system's fonts: none, until the test adds one."""
    paths, manager = [], font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [font for font in manager.ttflist if "mpl-data" in font.fname])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    fonts._fonts_for.cache_clear()
    yield paths
    fonts._fonts_for.cache_clear()


def drawn(kind):
    """A letter that no font has is a warning, and so fails the test."""
    with styled(Theme()):
        figure = Figure(layout="constrained")
        FigureCanvasAgg(figure)
        axes = figure.add_subplot(title=NAME)
        axes.set_xticks([0, 1], ["wild type", NAME])
        fonts.make_legible(figure)
        figure.savefig(io.BytesIO(), format=kind)
    return axes.get_title("left"), axes.get_xticklabels()[1].get_text(), figure.get_supxlabel()


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_a_font_is_found_though_it_was_installed_later(tmp_path_factory, installed, kind):
    installed.append(font_with(NAME, tmp_path_factory.getbasetemp() / "squares.ttf"))
    assert drawn(kind) == (NAME, NAME, "")
    assert fonts.font_warnings([NAME, "µm"]) == []


def test_without_a_font_the_figure_and_the_command_say_so(installed):
    title, tick, warning = drawn("png")
    assert (title, tick, "no font" in warning) == ("??", "??", True)
    assert [f"“{NAME}”" in warning for warning in fonts.font_warnings([NAME, "µm", NAME])] == [True]
