"""From a figure's name to pixels or a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure, FigureBase
from numpy.typing import NDArray

from trimgui.io.atomic import atomic_path
from trimgui.report.asked.figures import answer_painter
from trimgui.report.content import Analysis
from trimgui.report.figures import curves, distributions, paths
from trimgui.report.figures.style import Theme, styled

FILE_INCHES = (7.0, 4.4)  # two columns of a journal
FILE_DPI = 300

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

# Imported by name so that a bundle holds them. Without a date, the same data give the same bytes.
_WRITERS: dict[str, tuple[Callable[[Figure], object], dict[str, Any]]] = {
    "png": (FigureCanvasAgg, {}),
    "svg": (FigureCanvasSVG, {"Date": None}),
    "pdf": (FigureCanvasPdf, {"CreationDate": None}),
}


def paint(name: str, figure: FigureBase, analysis: Analysis) -> None:
    (PAINTERS.get(name) or answer_painter(name, analysis))(figure, analysis)


def render_figure(name: str, analysis: Analysis, size: tuple[int, int], dpi: float, theme: Theme) -> NDArray[np.uint8]:
    """RGBA pixels, `size` wide and high."""
    with styled(theme):
        canvas = FigureCanvasAgg(_figure(name, analysis, (size[0] / dpi, size[1] / dpi), dpi))
        canvas.draw()  # type: ignore[no-untyped-call]
        return np.array(canvas.buffer_rgba())  # type: ignore[no-untyped-call]


def save_figure(path: Path, name: str, analysis: Analysis) -> None:
    """In the format that the path's extension names, one of `FIGURE_FORMATS`."""
    kind = path.suffix.lower()[1:]
    attach_canvas, metadata = _WRITERS[kind]
    with styled(Theme()), atomic_path(path) as temporary:
        figure = _figure(name, analysis, FILE_INCHES, FILE_DPI)
        attach_canvas(figure)
        figure.savefig(temporary, format=kind, metadata=metadata)


def _figure(name: str, analysis: Analysis, inches: tuple[float, float], dpi: float) -> Figure:
    figure = Figure(inches, dpi, layout="constrained")
    paint(name, figure, analysis)
    return figure
