"""The figures' files, and the PDF that shows the very same figures."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from trimgui.data.progress import Progress
from trimgui.io.atomic import atomic_path
from trimgui.report.catalogue import Description
from trimgui.report.content import Analysis
from trimgui.report.figures.helpers import SharedWork
from trimgui.report.figures.rendering import drawn, painted

_STAGE = "Drawing the figures"


def start_figures(
    analysis: Analysis,
    wanted: Mapping[str, Description],
    folder: Path,
    kind: str,
    helpers: Executor | None,
    starting: Progress,
    finishing: Progress,
) -> Iterator[tuple[Description, Figure]]:
    """The helpers begin at once. Each figure is saved in `folder` when the iterator reaches it."""
    work: SharedWork[tuple[Figure, bytes]] = SharedWork(helpers)
    for done, name in enumerate(wanted):
        starting(_STAGE, done / len(wanted))
        work.add(partial(drawn, painted(name, analysis), kind))

    def saved() -> Iterator[tuple[Description, Figure]]:
        for done, (name, (figure, content)) in enumerate(zip(wanted, work.results(), strict=True)):
            finishing(_STAGE, done / len(wanted))
            with atomic_path(folder / f"{name}.{kind}") as temporary:
                temporary.write_bytes(content)
            yield wanted[name], figure

    return saved()
