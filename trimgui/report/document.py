"""The PDF report: the numbers and the methods on one page, then the figures."""

import textwrap
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font

from trimgui.data.progress import Progress, no_progress
from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_path
from trimgui.report.asked.measures import ACTIVITY, answer_counts, answer_measures
from trimgui.report.asked.methods import answer_methods
from trimgui.report.catalogue import FIGURES, figures_of
from trimgui.report.content import Analysis
from trimgui.report.figures.rendering import paint
from trimgui.report.figures.style import Theme, styled
from trimgui.report.measures import movie_measures
from trimgui.report.methods import methods_paragraph

A4_INCHES = (8.27, 11.69)
MARGIN = 0.08  # of the page's width
LINE = 0.0155  # of its height
LINE_CHARACTERS = 108
TABLE_COLUMNS = (0, 0.15, 0.3, 0.48)
ANSWER_COLUMNS = (0, 0.21, 0.33, 0.48)
PAGES = (
    ("tracks", "flow"),
    ("speeds", "runs", "msd"),
    ("count", "accelerations", "drift"),
    ("positions", "trajectories"),
    ("shapes",),
)
HEIGHTS = {
    "speeds": 2.6,
    "runs": 4.2,
    "count": 3.9,
    "accelerations": 4.1,
    "drift": 2.0,
    "shapes": 4.5,
}  # of a page's 10
QUIET = "#5a646f"


def write_document(path: Path, analysis: Analysis, progress: Progress = no_progress) -> None:
    metadata = {"Title": "Motion report", "Creator": f"TRIM {VERSION}", "CreationDate": None}
    # The file is ours to close, so that an unfinished one can be removed on Windows too.
    with (
        atomic_path(path) as temporary,
        temporary.open("wb") as file,
        styled(Theme()),
        PdfPages(file, metadata=metadata) as pdf,
    ):
        for number, page in enumerate(_pages(analysis, progress), 1):
            page.text(1 - MARGIN, 0.025, f"TRIM {VERSION}, page {number}", ha="right", size=7, color=QUIET)
            pdf.savefig(page)


def _pages(analysis: Analysis, progress: Progress) -> Iterator[Figure]:
    yield _front_page(analysis)
    yield from _answer_pages(analysis)
    done = 0
    wanted = figures_of(analysis.project, analysis.tracks) if len(analysis.tracks) else {}
    asked = [name for name in wanted if name not in FIGURES]
    for names in (*filter(set(wanted).issuperset, PAGES), *(asked[k : k + 2] for k in range(0, len(asked), 2))):
        page = Figure(A4_INCHES, layout="constrained")
        page.get_layout_engine().set(rect=(MARGIN, 0.045, 1 - 2 * MARGIN, 0.915))  # type: ignore[union-attr, call-arg]
        heights = [height for name in names for height in (0.7, HEIGHTS.get(name, 10 / max(len(names), 2)))]
        heights += [10 - sum(heights)] * (len(names) == 1)  # A figure alone leaves the rest of its page empty.
        parts = page.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for name, heading, body in zip(names, parts[::2], parts[1::2], strict=False):
            progress("Writing the report", done / len(wanted))
            done += 1
            title, caption = wanted[name]
            heading.text(0, 0.75, f"{done}  {_wrapped(title, 90)[0]}", weight="bold", size=10, va="top")
            heading.text(0, 0.45, "\n".join(_wrapped(caption, 116)), size=8, color=QUIET, va="top")
            paint(name, body, analysis)
        yield page


def _front_page(analysis: Analysis) -> Figure:
    project, page = analysis.project, _TextPage()
    page.figure.text(MARGIN, 0.94, "Motion report", size=18, weight="bold")
    page.paragraph(project.source.name)
    runs = int(analysis.motion.episodes.running.sum())
    page.paragraph(f"Tracks: {len(analysis.tracks.ids):,}; positions: {analysis.tracks.seen.sum():,}; runs: {runs:,}")
    page.heading("Results")
    page.row(("Measure", "Value", "95% interval", "Meaning"), QUIET)
    activity = (measure for name, measure in answer_measures(analysis).items() if name in ACTIVITY)
    for measure in (*movie_measures(analysis).values(), *activity):
        page.row((measure.label, measure.value_text, measure.interval_text, measure.explanation))
    page.heading("Methods")
    page.paragraph(methods_paragraph(analysis))
    result = project.result
    if remarks := (*(result.warnings + result.notes if result else ()), *project.notes):
        page.heading("Warnings and assumptions")
        for remark in remarks:
            page.paragraph(f"• {remark}")
    return page.figure


def _answer_pages(analysis: Analysis) -> Iterator[Figure]:
    measures = [measure for name, measure in answer_measures(analysis).items() if name not in ACTIVITY]
    if not (methods := answer_methods(analysis)):
        return
    page = _TextPage()
    page.figure.text(MARGIN, 0.94, "Answers", size=18, weight="bold")
    page.paragraph("; ".join(f"{count.label}: {count.value_text}" for count in answer_counts(analysis).values()))
    if measures:
        page.heading("Results")
        page.row(("Measure", "Value", "95% interval", "Meaning"), QUIET, ANSWER_COLUMNS)
    for measure in measures:
        page.row((measure.label, measure.value_text, measure.interval_text, measure.explanation), None, ANSWER_COLUMNS)
    page.heading("Methods")
    page.paragraph(methods)
    yield page.figure


class _TextPage:
    """Sets lines from the top down."""

    def __init__(self) -> None:
        self.figure = Figure(A4_INCHES)
        self._height = 0.915

    def heading(self, text: str) -> None:
        self._height -= 1.3 * LINE
        self.figure.text(MARGIN, self._height, text, size=11, weight="bold")
        self._height -= 1.4 * LINE

    def paragraph(self, text: str) -> None:
        for line in _wrapped(text, LINE_CHARACTERS):
            if self._height > 4 * LINE:
                self.figure.text(MARGIN, self._height, line if self._height > 5 * LINE else "… (see summary.json)")
            self._height -= LINE

    def row(
        self, cells: tuple[str, ...], colour: str | None = None, columns: tuple[float, ...] = TABLE_COLUMNS
    ) -> None:
        for left, cell in zip(columns, cells, strict=True):
            self.figure.text(MARGIN + left, self._height, cell, color=colour, size=8)
        self._height -= 1.15 * LINE


def _wrapped(text: str, width: int) -> list[str]:
    """A file's name may hold letters that the font lacks."""
    known = _font_characters()
    return textwrap.wrap("".join(letter if ord(letter) in known else "?" for letter in text), width)


@cache
def _font_characters() -> frozenset[int]:
    return frozenset(get_font(findfont("DejaVu Sans")).get_charmap())
