"""The answers to a project's questions, and their files."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.analysis.drift import Drift
from trimgui.analysis.events import event_rates
from trimgui.analysis.motion import measure_motion
from trimgui.data.frame_faults import NO_FAULTS
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.project import Project
from trimgui.io.writers import write_csv, write_tracks
from trimgui.io.writers.kymograph import write_kymograph
from trimgui.pipeline.steadying import steadied
from trimgui.questions.answers import Context, answer, with_places
from trimgui.questions.kymograph import has_kymographs
from trimgui.questions.regions import time_within, tracks_within
from trimgui.report.asked.tables import contact_columns
from trimgui.report.asked.values import path_rows, region_rows
from trimgui.report.catalogue import kymograph_names
from trimgui.report.content import Analysis

REGIONS_FILE = "regions.csv"
PATHS_FILE = "paths.csv"
CONTACTS_FILE = "contacts.csv"
SECOND_FILE = "second_tracks.csv"


def answered(analysis: Analysis, kept_share: float = 1.0, progress: Progress = no_progress) -> Analysis:
    """With the answers for all tracks, and every measurement again within each named region."""
    project = analysis.project
    units = analysis.units
    questions = project.settings.questions
    second = project.second_tracks
    jumps = NO_FAULTS if project.settings.subtract_drift else project.faults  # They went with the drift.
    if second is not None:
        second = steadied(project, second, analysis.drift if project.settings.subtract_drift else Drift())
    placed = with_places(analysis.tracks, questions, units, jumps)
    regions = {}
    tracks = jumps.shifted_tracks(placed, -1)
    context = Context(questions, units, project.axes, _watched(project, analysis), second)
    ends = np.linspace(0.5 if questions.regions else 1, 1, len(questions.regions) + 1).tolist()
    answers = answer(tracks, analysis.motion, context, portion(progress, 0, ends[0]))
    for named, start, end in zip(questions.regions, ends, ends[1:], strict=False):
        part = tracks_within(tracks, named.region)
        report = portion(progress, start, end)
        motion = measure_motion(part, units, kept_share, portion(report, 0, 0.5))
        if motion.event_rates:
            rates = event_rates(part, motion.events, time_within(tracks, named.region), units)
            motion = replace(motion, event_rates=rates)
        others = None if second is None else tracks_within(second, named.region)
        within = replace(context, second=others, within=named.region, alignment=answers.comovement)
        own = answer(part, motion, within, portion(report, 0.5, 1))
        regions[named.name] = replace(analysis, tracks=part, motion=motion, answers=own)
    return replace(analysis, tracks=placed, answers=answers, regions=regions)


def answer_files(project: Project) -> list[str]:
    """What `write_answer_tables` writes."""
    questions = project.settings.questions
    asked = {
        REGIONS_FILE: questions.regions,
        PATHS_FILE: questions.paths,
        CONTACTS_FILE: questions.contact,
        SECOND_FILE: project.second_tracks is not None,
    }
    return [name for name, wanted in asked.items() if wanted]


def write_answer_tables(analysis: Analysis, folder: Path, decimal_comma: bool) -> None:
    for name, rows in ((REGIONS_FILE, region_rows(analysis)), (PATHS_FILE, path_rows(analysis))):
        if rows:
            keys = dict.fromkeys(key for row in rows for key in row)
            write_csv(folder / name, {key: [row.get(key) for row in rows] for key in keys}, decimal_comma)
    if analysis.answers.contacts is not None:
        write_csv(folder / CONTACTS_FILE, contact_columns(analysis), decimal_comma)
    if (second := analysis.answers.context.second) is not None:
        project = analysis.project
        second = with_places(second, project.settings.questions, analysis.units)
        second = second if project.settings.subtract_drift else project.faults.shifted_tracks(second, +1)
        write_tracks(folder / SECOND_FILE, second, analysis.units, decimal_comma)


def kymograph_files(project: Project) -> list[str]:
    return [f"{name}.tif" for name in kymograph_names(project.settings.questions) if has_kymographs(project)]


def write_kymographs(analysis: Analysis, folder: Path, progress: Progress = no_progress) -> None:
    for number, name in enumerate(kymograph_files(analysis.project)):
        if kymograph := analysis.kymograph(number, progress):
            write_kymograph(folder / name, kymograph.image, analysis.units)


def _watched(project: Project, analysis: Analysis) -> float:
    """From the first frame of the movie, or of the table, to its last."""
    parts = [analysis.tracks.frame, *([] if project.spots is None else [project.spots.frame])]
    if project.movie is not None and project.is_searched:
        parts.append(np.array([0, project.movie.frame_count - 1]))
    frames = np.concatenate(parts)
    return float(np.diff(project.clock.at(np.array([frames.min(), frames.max()])))[0]) if len(frames) else 0.0
