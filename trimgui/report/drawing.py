"""The figures' files, and the same figures for the PDF."""

from collections import deque
from collections.abc import Iterator, Mapping
from pathlib import Path

from matplotlib.figure import Figure

from trimgui.data.progress import Progress
from trimgui.io.atomic import atomic_path
from trimgui.report.catalogue import Description
from trimgui.report.content import Analysis
from trimgui.report.figures.helpers import Helper
from trimgui.report.figures.rendering import DrawnFigure, draw_figure

_HANDOVER_SECONDS = 0.02
"""A helper needs a few of Python's 5 ms thread switches to offer a figure that is already finished."""
_LAST_FIGURE_SECONDS = 1.0
"""A helper that is at work on the only figure left ends it sooner than this process could."""


def saved_figures(
    analysis: Analysis,
    wanted: Mapping[str, Description],
    folder: Path,
    kind: str,
    ordered: Mapping[str, Helper],
    progress: Progress,
) -> Iterator[tuple[Description, Figure]]:
    """Each figure is saved in `folder` when the iterator reaches it.

    Helpers work from the first figure on. While the next one is not ready, this process works from the last one back.
    """
    remaining = deque(wanted)
    drawn = dict[str, DrawnFigure]()
    for done, (name, description) in enumerate(wanted.items()):
        while name not in drawn:
            progress("Drawing the figures", (done + len(drawn)) / len(wanted))
            if name not in ordered:
                drawn[remaining.popleft()] = draw_figure(name, analysis, kind)
            elif ready := ordered[name].next_figure(_HANDOVER_SECONDS if len(remaining) > 1 else _LAST_FIGURE_SECONDS):
                drawn[remaining.popleft()] = ready
            else:
                last = remaining.pop()
                drawn[last] = draw_figure(last, analysis, kind)
        figure, content = drawn.pop(name)
        with atomic_path(folder / f"{name}.{kind}") as temporary:
            temporary.write_bytes(content)
        yield description, figure
