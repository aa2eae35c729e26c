"""From a figure's name to pixels or a file."""

import io
import struct
import zlib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure, FigureBase
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator
from numpy.typing import NDArray

from trimgui.io.atomic import atomic_path
from trimgui.report.asked.figures import answer_painter
from trimgui.report.content import Analysis
from trimgui.report.figures import curves, distributions, paths
from trimgui.report.figures.style import Theme, styled
from trimgui.report.fonts import make_legible

FILE_INCHES = (7.0, 4.4)  # two columns of a journal
FILE_DPI = 300
_METRES_PER_INCH = 0.0254
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_RGBA = 6
_PNG_NO_FILTER = b"\0"

PAINTERS: dict[str, Callable[[FigureBase, Analysis], None]] = {
    "speeds": distributions.draw_speeds,
    "runs": distributions.draw_runs,
    "msd": curves.draw_msd,
    "flow": paths.draw_flow,
    "count": curves.draw_count,
    "tracks": paths.draw_tracks,
    "positions": paths.draw_positions,
    "trajectories": paths.draw_trajectories,
    "accelerations": distributions.draw_accelerations,
    "drift": curves.draw_drift,
    "shapes": distributions.draw_shapes,
}


class DrawnFigure(NamedTuple):
    """A figure that is laid out, and the content of its file."""

    figure: Figure
    content: bytes


def paint(name: str, figure: FigureBase, analysis: Analysis) -> None:
    (PAINTERS.get(name) or answer_painter(name, analysis))(figure, analysis)


def render_figure(name: str, analysis: Analysis, size: tuple[int, int], dpi: float, theme: Theme) -> NDArray[np.uint8]:
    """RGBA pixels, `size` wide and high."""
    with styled(theme):
        return _pixels(_laid_out(_figure(name, analysis, (size[0] / dpi, size[1] / dpi), dpi))).copy()


def save_figure(path: Path, name: str, analysis: Analysis) -> None:
    """In the format that the path's extension names, one of `FIGURE_FORMATS`."""
    content = draw_figure(name, analysis, path.suffix.lower()[1:]).content
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def draw_figure(name: str, analysis: Analysis, kind: str) -> DrawnFigure:
    """At the size of a file, in one of `FIGURE_FORMATS`."""
    with styled(Theme()):
        figure = _laid_out(_figure(name, analysis, FILE_INCHES, FILE_DPI))
        if kind != "png":
            return DrawnFigure(figure, _vector_file(figure, kind))
        content = _png(_pixels(figure))
        return DrawnFigure(_settled(figure), content)


def _vector_file(figure: Figure, kind: str) -> bytes:
    """Without a date, so that the same data give the same bytes."""
    # Imported by name, so that a bundle holds them.
    from matplotlib.backends.backend_pdf import FigureCanvasPdf
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    canvas, date = (FigureCanvasSVG, "Date") if kind == "svg" else (FigureCanvasPdf, "CreationDate")
    canvas(figure)
    figure.savefig(file := io.BytesIO(), format=kind, metadata={date: None})
    return file.getvalue()


def _figure(name: str, analysis: Analysis, inches: tuple[float, float], dpi: float) -> Figure:
    figure = Figure(inches, dpi, layout="constrained")
    paint(name, figure, analysis)
    return figure


def _laid_out(figure: Figure) -> Figure:
    """Once and for all, since that takes as long as drawing."""
    make_legible(figure)
    _Canvas(figure)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    return figure


def _settled(figure: Figure) -> Figure:
    """With its ticks and labels held where they were just drawn, so that the PDF need not work them out again."""
    for axes in (axes for axes in figure.axes if axes.name == "rectilinear" and axes.axison):
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(FixedLocator(list(axis.get_majorticklocs())))
            place = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(place))
    return figure


class _Canvas(FigureCanvasAgg):
    """Figures of one size share a renderer, which remembers the sizes of texts. `styled` makes threads take turns."""

    def get_renderer(self) -> RendererAgg:
        return _renderer(*self.get_width_height(physical=True), self.figure.dpi)


@lru_cache(1)
def _renderer(width: int, height: int, dpi: float) -> RendererAgg:
    return RendererAgg(width, height, dpi)  # type: ignore[no-untyped-call]


def _pixels(figure: Figure) -> NDArray[np.uint8]:
    """(height, width, 4): a view that the next figure is drawn over."""
    canvas = cast(FigureCanvasAgg, figure.canvas)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Unfiltered, which for flat colours is as small as matplotlib's file and several times quicker."""
    import imagecodecs

    height, width, _ = pixels.shape
    rows = b"".join(part for row in pixels for part in (_PNG_NO_FILTER, row.data))
    per_metre = round(FILE_DPI / _METRES_PER_INCH)
    chunks = (
        struct.pack(">4sIIBB3x", b"IHDR", width, height, 8, _PNG_RGBA),
        struct.pack(">4sIIB", b"pHYs", per_metre, per_metre, 1),
        b"IDAT" + imagecodecs.zlibng_encode(rows, level=2),
        b"IEND",
    )
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return _PNG_SIGNATURE + b"".join(framed)
