"""The PDF report: the numbers and the methods, then the figures."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from trimgui.data.version import VERSION
from trimgui.io.atomic import atomic_path
from trimgui.report.asked.measures import ACTIVITY, answer_counts, answer_measures
from trimgui.report.asked.methods import answer_methods
from trimgui.report.catalogue import Description
from trimgui.report.content import Analysis
from trimgui.report.figures.style import Theme, styled
from trimgui.report.measures import Measure, movie_measures
from trimgui.report.methods import methods_paragraph
from trimgui.report.pages import CAPTION_CHARACTERS, QUIET, Pages
from trimgui.report.references import references_of

TABLE_LEFTS = (0, 1.4, 2.55, 3.95)
ANSWER_LEFTS = (0, 1.75, 2.75, 3.95)


def write_document(path: Path, analysis: Analysis, figures: Iterable[tuple[Description, Figure]]) -> None:
    metadata = {"Title": "Motion report", "Creator": f"TRIM {VERSION}", "CreationDate": None}
    # The file is ours to close, so that an unfinished one can be removed on Windows too.
    with (
        atomic_path(path) as temporary,
        temporary.open("wb") as file,
        styled(Theme()),
        # Type 3 text can be copied too, and spares a tenth of the report's time, which cutting down the fonts takes.
        matplotlib.rc_context({"pdf.fonttype": 3}),
        PdfPages(file, metadata=metadata) as pdf,
    ):
        pages = Pages(pdf)
        _results(pages, analysis)
        _answers(pages, analysis)
        pages.finish_page()
        for number, (description, figure) in enumerate(figures, 1):
            if len(analysis.tracks):
                pages.figure(f"{number}  {description.title}", description.caption, figure)
        pages.finish_page()


def _results(pages: Pages, analysis: Analysis) -> None:
    project = analysis.project
    runs = int(analysis.motion.episodes.running.sum())
    pages.title("Motion report")
    pages.paragraph(project.source.name)
    pages.paragraph(f"Tracks: {len(analysis.tracks.ids):,}; positions: {analysis.tracks.seen.sum():,}; runs: {runs:,}")
    result = project.result
    activity = (measure for name, measure in answer_measures(analysis).items() if name in ACTIVITY)
    _table(pages, (*movie_measures(analysis).values(), *activity), TABLE_LEFTS)
    if remarks := (*(result.warnings + result.notes if result else ()), *project.notes):
        pages.heading("Warnings and assumptions")
        for remark in remarks:
            pages.paragraph(f"• {remark}")
    pages.heading("Methods")
    pages.paragraph(methods := methods_paragraph(analysis))
    if references := references_of(methods):
        pages.heading("References")
        for reference in references:
            pages.paragraph(reference, CAPTION_CHARACTERS, size=7.5)


def _answers(pages: Pages, analysis: Analysis) -> None:
    if not (methods := answer_methods(analysis)):
        return
    pages.title("Answers")
    pages.paragraph("; ".join(f"{count.label}: {count.value_text}" for count in answer_counts(analysis).values()))
    if measures := [measure for name, measure in answer_measures(analysis).items() if name not in ACTIVITY]:
        _table(pages, measures, ANSWER_LEFTS)
    pages.heading("Methods")
    pages.paragraph(methods)


def _table(pages: Pages, measures: Iterable[Measure], lefts: tuple[float, ...]) -> None:
    pages.heading("Results")
    pages.row(("Measure", "Value", "95% interval", "Meaning"), lefts, QUIET)
    for measure in measures:
        pages.row((measure.label, measure.value_text, measure.interval_text, measure.explanation), lefts)
