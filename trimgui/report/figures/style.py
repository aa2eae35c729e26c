"""The look that all figures share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from trimgui.report.content import Analysis

# Okabe and Ito's colours, which colour-blind readers can tell apart, less the yellow that is lost on white.
ORANGE = "#e69f00"
SKY = "#56b4e9"
GREEN = "#009e73"
BLUE = "#0072b2"
RED = "#d55e00"
PINK = "#cc79a7"
TRACK_COLOURS = (ORANGE, SKY, GREEN, BLUE, RED, PINK)
RUN_COLOUR = ORANGE
PAUSE_COLOUR = SKY
GREY = "#8a929b"

_lock = threading.RLock()


@dataclass(frozen=True)
class Theme:
    background: str = "#ffffff"
    ink: str = "#1b2026"


@contextmanager
def styled(theme: Theme) -> Iterator[None]:
    """Hold this while a figure is made and saved. Matplotlib's settings are global, so threads take turns."""
    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    settings: dict[str, Any] = {
        **dict.fromkeys(inked, theme.ink),
        **dict.fromkeys(("figure.facecolor", "axes.facecolor", "legend.facecolor"), theme.background),
        "font.size": 8.5,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "legend.fontsize": 8,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "trim",
        "pdf.fonttype": 42,
    }
    with _lock, matplotlib.style.context(["default", settings]):
        yield


def ink() -> str:
    return str(matplotlib.rcParams["text.color"])


def say(axes: Axes, text: str) -> None:
    """Stand in for a plot that has no data."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)


def legend_above(axes: Axes, **options: Any) -> None:
    """Above the plot, where it covers no data."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, **({"ncols": 3} | options))


def time_axis(analysis: Analysis) -> str:
    return "Time (s)" if analysis.units.time == "s" else "Time (frame)"


def as_image(axes: Axes, analysis: Analysis) -> None:
    """Equal scales, with y pointing down."""
    unit = analysis.units.length_label
    axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})", aspect="equal")
    axes.invert_yaxis()


def log_log(axes: Axes) -> None:
    """With plain numbers on the ticks, which stay editable text where powers of ten would not."""
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
