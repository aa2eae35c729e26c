"""The columns of the Answers tab's lists: a row for each track, and a row for each contact."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from trimgui.data.questions import REGION
from trimgui.gui.widgets.array_table import Column
from trimgui.gui.words import NOT_KNOWN, short
from trimgui.report.asked.measures import answer_measures
from trimgui.report.asked.tables import track_answers
from trimgui.report.content import Analysis
from trimgui.report.measures import time_label

_NAMES = {REGION: ("Region", "That most of the track lies in."), "path": ("Line", "That most of the track lies on.")}
_COUNTS = {
    "reversals": ("Reversals", "Runs that go the other way than the last did."),
    "partners": ("Partners", "How many others of its channel it met."),
    "second_channel_partners": ("Second-channel\npartners", "How many of the second channel it met."),
    "travels_with": ("Travels with", "The second channel's track that it travels with longest."),
}


def track_list(analysis: Analysis) -> list[Column]:
    measures = {measure.key: measure for measure in answer_measures(analysis).values()}
    columns = [Column("Track", "Its number.", analysis.tracks.ids)]
    for key, values in track_answers(analysis).items():
        if key in _NAMES:
            names, places = np.unique(values, return_inverse=True)
            columns.append(Column(*_NAMES[key], places, names.tolist().__getitem__))
        elif key in _COUNTS:
            columns.append(Column(*_COUNTS[key], values, _written("{:.0f}".format)))
        elif (measure := measures[key]).unit == "%":
            columns.append(Column(measure.label, measure.explanation, values, _written("{:.0%}".format)))
        else:
            columns.append(Column(f"{measure.label}\n({measure.unit})", "The track's mean.", values, short))
    return columns


def contact_list(analysis: Analysis) -> list[Column]:
    contacts = analysis.answers.contacts
    assert contacts is not None

    def track(place: int) -> str:
        return f"{contacts.ids[place]}{' (2nd)' * bool(contacts.in_second[place])}"

    return [
        Column("Frame", "In which it began.", contacts.first_frame),
        Column("Track", "2nd is of the second channel.", contacts.track[:, 0], track),
        Column("With", "2nd is of the second channel.", contacts.track[:, 1], track),
        Column(f"Lasts ({time_label(analysis)})", "From first frame to last.", contacts.duration, short),
        Column(f"Closest ({analysis.units.length_label})", "Between the centres.", contacts.closest, short),
    ]


def _written(write: Callable[[float], str]) -> Callable[[Any], str]:
    return lambda value: write(value) if math.isfinite(value) else NOT_KNOWN
