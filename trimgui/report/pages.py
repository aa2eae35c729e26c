"""A4 pages that fill from the top down, with text and with figures that are already laid out. Lengths are in inches."""

import textwrap
import unicodedata
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text

from trimgui.data.version import VERSION
from trimgui.report.fonts import make_legible

WIDTH = 8.27
HEIGHT = 11.69
LEFT = 0.64
TOP = 0.6
BOTTOM = 0.55
LINE = 0.18
LINE_CHARACTERS = 108
CAPTION_CHARACTERS = 116
IMAGE_DPI = 300
QUIET = "#5a646f"


class Pages:
    """Each page goes into the file when it is full; `finish_page` ends the last."""

    def __init__(self, pdf: PdfPages) -> None:
        self._pdf = pdf
        self._count = 0
        self._page: Figure | None = None
        self._height = HEIGHT - TOP

    def title(self, text: str) -> None:
        self.finish_page()
        self._text(text, size=18, weight="bold")
        self._height -= 2.2 * LINE

    def heading(self, text: str) -> None:
        self._height -= LINE
        self._make_room(4 * LINE)
        self._text(text, size=11, weight="bold")
        self._height -= 1.5 * LINE

    def paragraph(self, text: str, characters: int = LINE_CHARACTERS, **style: Any) -> None:
        for line in _wrapped(text, characters):
            self._make_room(LINE)
            self._text(line, **style)
            self._height -= LINE

    def row(self, cells: tuple[str, ...], lefts: tuple[float, ...], colour: str | None = None) -> None:
        self._make_room(LINE)
        for left, cell in zip(lefts, cells, strict=True):
            self._text(cell, left, color=colour, size=8)
        self._height -= 1.15 * LINE

    def figure(self, title: str, caption: str, figure: Figure) -> None:
        """The figure is moved onto the page, and can no longer be saved alone."""
        make_legible(figure)  # It may have been drawn by another process, which found the fonts for itself.
        height = figure.get_figheight()
        self._make_room(height + (1 + len(_wrapped(caption, CAPTION_CHARACTERS))) * LINE)
        self.paragraph(title, weight="bold", size=10)
        self.paragraph(caption, CAPTION_CHARACTERS, size=8, color=QUIET)
        self._height -= height
        self._open_page().add_artist(_Inset(figure, LEFT, self._height))
        self._height -= LINE

    def finish_page(self) -> None:
        if (page := self._page) is not None:
            self._count += 1
            footer = f"TRIM {VERSION}, page {self._count}"
            page.text(1 - LEFT / WIDTH, 0.025, footer, ha="right", size=7, color=QUIET)
            make_legible(page)
            self._pdf.savefig(page, dpi=IMAGE_DPI)  # type: ignore[no-untyped-call]
        self._page = None
        self._height = HEIGHT - TOP

    def _make_room(self, height: float) -> None:
        if self._height - height < BOTTOM:
            self.finish_page()

    def _open_page(self) -> Figure:
        self._page = self._page or Figure((WIDTH, HEIGHT))
        return self._page

    def _text(self, text: str, left: float = 0, **style: Any) -> None:
        page = self._open_page()
        place = (LEFT + left) / WIDTH, (self._height - 0.7 * LINE) / HEIGHT
        if text:
            page.add_artist(_Line(*place, text, transform=page.transFigure, **style))


class _Line(Text):
    """Text from its baseline's left end. It needs no measuring, which takes as long as drawing."""

    def draw(self, renderer: RendererBase) -> None:
        x, y = self.get_transform().transform(self.get_position())
        context = renderer.new_gc()
        context.set_foreground(self.get_color())
        renderer.draw_text(context, x, y, self.get_text(), self.get_fontproperties(), 0)
        context.restore()


class _Inset(Artist):
    """Draws a whole figure on a page. Making and laying out its axes a second time would double a report's time."""

    def __init__(self, figure: Figure, left: float, bottom: float) -> None:
        super().__init__()
        self._inset = figure
        figure.set_dpi(72)  # A PDF's unit is the point.
        figure.bbox_inches.set_points(figure.bbox_inches.get_points() + np.array([left, bottom]))
        # Rasterizing scales the page alone. An edge hides the seams between a colour bar's cells.
        for axes in (inner for outer in figure.axes for inner in (outer, *outer.child_axes)):
            for cells in filter(Artist.get_rasterized, axes.collections):
                cells.set(rasterized=False, edgecolor="face")

    def draw(self, renderer: RendererBase) -> None:
        self._inset.draw(renderer)


def _wrapped(text: str, width: int) -> list[str]:
    """Chinese, Japanese and Korean letters take the room of two."""
    widened = "".join(letter + "\0" * (unicodedata.east_asian_width(letter) == "W") for letter in text)
    return [line.replace("\0", "") for line in textwrap.wrap(widened, width)]
