"""What the names of a folder's files say about their order."""

import os
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trimgui.io.movies.stack import CHANNEL, DEPTH, MOST_LIKELY_CHANNELS, POSITION, TIME

_FRAME_SUFFIX = re.compile(r"\.(tiff?|png)$", re.IGNORECASE)
_NUMBER = re.compile(r"([0-9]+)")
_MICRO_MANAGER_1 = re.compile(r"img_[0-9]{9}_(.*)_[0-9]{3}\.tiff?", re.IGNORECASE)
"""img_TIME_CHANNEL_Z, where the channel is a name."""
_LABEL = re.compile(r"([a-z]*)[ _=-]?$")
_AXIS_OF_LABEL = {
    **dict.fromkeys(("t", "tp", "time", "frame"), TIME),
    **dict.fromkeys(("z", "slice", "plane"), DEPTH),
    **dict.fromkeys(("c", "ch", "chan", "channel", "w"), CHANNEL),
    **dict.fromkeys(("s", "p", "m", "xy", "pos", "position", "series"), POSITION),
}


@dataclass(frozen=True)
class FrameFiles:
    """Files whose names differ only in their numbers. `names` is keyed by a file's place along the axes of `sizes`."""

    pattern: str
    sizes: dict[str, int]
    names: dict[tuple[int, ...], str]
    says_time: bool
    notes: tuple[str, ...]


def find_sequences(folder: Path) -> tuple[list[FrameFiles], list[str]]:
    """The folder's sequences, longest first, and the images that belong to none. Hidden files are passed over."""
    groups: dict[tuple[str, ...], list[tuple[tuple[int, ...], str]]] = defaultdict(list)
    with os.scandir(folder) as entries:
        for entry in entries:
            if not entry.name.startswith(".") and _FRAME_SUFFIX.search(entry.name) and not entry.is_dir():
                parts = _NUMBER.split(entry.name.lower().replace(".tiff", ".tif"))
                groups[tuple(parts[::2])].append((tuple(map(int, parts[1::2])), entry.name))
    ordered = sorted(groups.items(), key=lambda group: (-len(group[1]), group[0]))
    sequences = [_sequence(texts, sorted(files)) for texts, files in ordered if len(texts) > 1 and len(files) > 1]
    strays = [name for texts, files in ordered if len(texts) == 1 or len(files) == 1 for _, name in files]
    return sequences, sorted(strays)


def _sequence(texts: tuple[str, ...], files: list[tuple[tuple[int, ...], str]]) -> FrameFiles:
    columns = list(zip(*(numbers for numbers, _ in files), strict=True))
    varying = [k for k, column in enumerate(columns) if len(set(column)) > 1]
    labels = {k: _label(texts[k]) for k in varying}
    if _MICRO_MANAGER_1.fullmatch(files[0][1]):
        labels = {k: {0: TIME, len(columns) - 1: DEPTH}.get(k, CHANNEL) for k in varying}
    fields = _fields_of_axes(labels, [len(set(column)) for column in columns])
    keys = {axis: [tuple(numbers[k] for k in own) for numbers, _ in files] for axis, own in fields.items()}
    ranks = {axis: {key: rank for rank, key in enumerate(sorted(set(keys[axis])))} for axis in fields}
    names = {tuple(ranks[axis][keys[axis][row]] for axis in fields): name for row, (_, name) in enumerate(files)}
    if len(names) < len(files):  # Numbers such as 1 and 01 tie, so only the order of the names is left.
        return FrameFiles(files[0][1], {TIME: len(files)}, {(k,): f[1] for k, f in enumerate(files)}, False, ())
    parts = _NUMBER.split(files[0][1])
    pattern = "".join("#" if k % 2 and k // 2 in varying else part for k, part in enumerate(parts))
    sizes = {axis: len(ranks[axis]) for axis in fields}
    return FrameFiles(pattern, sizes, names, TIME in labels.values(), _gap_notes(list(ranks.get(TIME, ()))))


def _label(text: str) -> str | None:
    word = _LABEL.search(text)
    return _AXIS_OF_LABEL.get(word[1]) if word else None


def _fields_of_axes(labels: dict[int, str | None], counts: list[int]) -> dict[str, list[int]]:
    """Which numbers of a name count along which axis. Those without a telling label together count time."""
    if len(labels) == 1:
        ((field, label),) = labels.items()
        return {CHANNEL if label == CHANNEL and counts[field] <= MOST_LIKELY_CHANNELS else TIME: [field]}
    fields: dict[str, list[int]] = defaultdict(list)
    for field, label in labels.items():
        fields[label or TIME].append(field)
    return dict(fields)


def _gap_notes(times: list[tuple[int, ...]]) -> tuple[str, ...]:
    if len(times) < 3 or len(times[0]) != 1:
        return ()
    steps = np.diff(np.array(times, float)[:, 0])
    gaps = np.flatnonzero(steps > 1.5 * np.median(steps))
    if not len(gaps):
        return ()
    before = times[gaps[0]][0]
    after = times[gaps[0] + 1][0]
    return (f"The files' numbers have gaps, the first from {before} to {after}; the frames are taken as successive.",)
