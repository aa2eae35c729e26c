"""The columns of the tracks CSV that answer a question."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.calibration import Units
from trimgui.data.questions import ALONG_PATH, LANDMARK_DISTANCE, REGION, intensity_names
from trimgui.data.tracks import Tracks
from trimgui.io.writers.plain_csv import as_text

_STAND_IN = re.compile("\x00([0-9]*)\x00")


def answer_columns(rows: Tracks, units: Units, features: Collection[str]) -> dict[str, tuple[str, NDArray[Any]]]:
    """A region is written as its number between NULs, since what is done to the file's numbers would spoil a name."""
    columns = {REGION: ("\x00%.0f\x00", rows.feature(REGION))} if REGION in features else {}
    columns |= {name: ("%.7g", rows.feature(name)) for name in intensity_names(features)}
    return columns | {
        f"{name}_{units.length}": ("%.7g", rows.feature(name) * units.length_scale)
        for name in (LANDMARK_DISTANCE, ALONG_PATH)
        if name in features
    }


def with_region_names(text: str, names: Sequence[str]) -> str:
    """Quoted where they hold a separator of either kind of CSV."""
    if not names:
        return text
    cells = {"": ""} | {str(number): _quoted(as_text(name)) for number, name in enumerate(names)}
    return _STAND_IN.sub(lambda match: cells[match[1]], text)


def region_column(tracks: Tracks) -> dict[str, NDArray[Any]]:
    if REGION not in tracks.labels:
        return {}
    return {REGION: np.array([*tracks.labels[REGION], ""])[np.nan_to_num(tracks.feature(REGION), nan=-1).astype(int)]}


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"') else text
