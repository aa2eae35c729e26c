"""The figure that compares the conditions."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trimgui.batch.comparison import CONFIDENCE, Comparison, Group
from trimgui.batch.differences import Difference, p_text
from trimgui.io.atomic import atomic_path
from trimgui.report.figures.style import BLUE, GREY, TRACK_COLOURS, Theme, ink, say, styled
from trimgui.report.fonts import make_legible

_CAPTION = f"Each dot is one movie. Black: the mean of the movies, with its {CONFIDENCE:.0%} confidence interval."
_RATIO_CAPTION = "Above: the ratio to the first condition, and Welch's p, adjusted for all comparisons shown (Holm)."
_MOST_WARNINGS = 6
_LETTERS_PER_INCH = 15
_LINE_INCHES = 0.14
_COLUMNS = 3
_UPRIGHT_NAMES = 4
_NO_DATE = {".png": {}, ".pdf": {"CreationDate": None}}


def save_comparison(
    path: Path, comparisons: Sequence[Comparison], differences: Sequence[Difference] = (), cautions: Sequence[str] = ()
) -> None:
    with styled(Theme()), atomic_path(path) as temporary:
        figure = draw_comparison(comparisons, differences, cautions)
        make_legible(figure)
        figure.savefig(temporary, metadata=_NO_DATE[path.suffix])


def draw_comparison(
    comparisons: Sequence[Comparison], differences: Sequence[Difference] = (), cautions: Sequence[str] = ()
) -> Figure:
    conditions = len(comparisons[0].groups)
    rows = math.ceil(len(comparisons) / _COLUMNS)
    if conditions <= _UPRIGHT_NAMES:
        letters = max(len(line) for group in comparisons[0].groups for line in _name(group, True).splitlines())
        width = 0.7 + conditions * max(0.55, 0.07 * letters)
        height = 2.6
    else:
        width = 1 + 0.3 * conditions
        height = 3.4
    width = _COLUMNS * min(max(width, 2.4), 10)
    sentences = [_CAPTION]
    sentences += [_RATIO_CAPTION] * (bool(differences) and conditions <= _UPRIGHT_NAMES)
    sentences += [f"Warning: {text}".encode(errors="replace").decode() for text in cautions[:_MOST_WARNINGS]]
    caption = [line for text in sentences for line in textwrap.wrap(text, int(width * _LETTERS_PER_INCH))]
    figure = Figure((width, rows * height + len(caption) * _LINE_INCHES), 200, layout="constrained")
    for number, comparison in enumerate(comparisons, 1):
        own = {difference.condition: difference for difference in differences if difference.key == comparison.key}
        _draw_measure(figure.add_subplot(rows, _COLUMNS, number), comparison, own)
    figure.supxlabel("\n".join(caption), fontsize=8)
    return figure


def _draw_measure(axes: Axes, comparison: Comparison, differences: Mapping[str, Difference]) -> None:
    groups = comparison.groups
    if not any(len(group.values) for group in groups):
        say(axes, f"{comparison.label.partition(' (')[0]}:\nnot measured in any movie")
        return
    for place, group in enumerate(groups):
        across = np.linspace(-0.28, 0.08, len(group.values) + 2)[1:-1]
        colour = TRACK_COLOURS[place] if len(groups) <= len(TRACK_COLOURS) else BLUE
        axes.plot(place + across, group.values, "o", color=colour, markersize=4.5, markeredgewidth=0, alpha=0.85)
        axes.plot([place + 0.2] * 2, [group.low, group.high], color=ink(), linewidth=1)
        axes.plot([place + 0.1, place + 0.3], [group.mean] * 2, color=ink())
    upright = len(groups) <= _UPRIGHT_NAMES
    names = [_name(group, upright) for group in groups]
    axes.set_xticks(range(len(groups)), names, fontsize=7.5, rotation=0 if upright else 90)
    axes.set(xlim=(-0.55, len(groups) - 0.45), ylabel=comparison.label)
    # From zero, so that a small difference looks small.
    bottom = min(0.0, axes.get_ylim()[0]) if comparison.is_signed else 0.0
    top = max(axes.get_ylim()[1], 0.0)
    axes.set_ylim(bottom, top + (top - bottom or 1) * (0.22 if upright and differences else 0.05))
    for place, group in enumerate(groups):
        if upright and (difference := differences.get(group.condition)):
            where = axes.get_xaxis_transform()
            axes.text(place, 1, _verdict(difference), transform=where, ha="center", va="top", fontsize=7)
    if comparison.other_units:
        axes.set_title(f"{comparison.other_units} in other units left out", color=GREY, fontsize=8)


def _verdict(difference: Difference) -> str:
    ratio = f"×{difference.ratio:.3g}" if math.isfinite(difference.ratio) else ""
    return f"{ratio}\n{p_text(difference.p_adjusted, 'p')}" if math.isfinite(difference.p) else ratio


def _name(group: Group, upright: bool) -> str:
    """A long name keeps both ends, since conditions often differ only in their last letters."""
    name = group.condition.encode(errors="replace").decode()
    movies = len(group.values)
    name = name if len(name) <= 24 else f"{name[:11]}…{name[-12:]}"
    return f"{textwrap.fill(name, 14)}\nn = {movies}" if upright else f"{name} (n = {movies})"
