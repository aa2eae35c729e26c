"""The tracks CSV: one row per organelle and frame."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.calibration import Units
from trimgui.data.tracks import PAUSE, RUN, Tracks
from trimgui.io.writers.rows import Piece, blocks, exact_format, format_rows

_EUROPEAN = str.maketrans(",.", ";,")


def tracks_csv(tracks: Tracks, loose: Tracks, units: Units, decimal_comma: bool) -> Iterator[Piece]:
    """The file's text. The rows of `loose` come last, with no track id."""
    marks = _EUROPEAN if decimal_comma else {}
    yield ",".join(_columns(Tracks.empty(), units, True, True)).translate(marks) + "\n", 0
    for rows, linked in ((tracks, True), (loose, False)):
        as_measured = np.array_equal(rows.xy, rows.measured)
        for block in blocks(rows):
            formats, values = zip(*_columns(block, units, linked, as_measured).values(), strict=True)
            text = format_rows(",".join(formats) + "\n", values).replace("nan", "")
            yield text.translate(marks) if marks else text, len(block)


def track_columns(tracks: Tracks, units: Units) -> dict[str, NDArray[Any]]:
    """The file's columns as arrays, unrounded, with NaN for an empty cell."""
    return {name: values for name, (_, values) in _columns(tracks, units, True, True).items()}


def _columns(rows: Tracks, units: Units, linked: bool, as_measured: bool) -> dict[str, tuple[str, NDArray[Any]]]:
    """Each column's name, format and values. Adding zero turns -0 into 0."""
    length, speed = units.length, f"{units.length}_{units.time}"
    xy, measured = rows.xy * units.length_scale + 0.0, rows.measured * units.length_scale + 0.0
    velocity = rows.velocity * units.speed_scale + 0.0
    exact = exact_format(units)
    estimate = exact if as_measured else "%.10g"
    return {
        "track_id": ("%d", rows.track_id) if linked else ("%s", np.full(len(rows), "")),
        "frame": ("%d", rows.frame),
        **({"time_s": ("%.15g", rows.frame * units.time_scale)} if units.time == "s" else {}),
        f"x_{length}": (estimate, xy[:, 0]),
        f"y_{length}": (estimate, xy[:, 1]),
        f"measured_x_{length}": (exact, measured[:, 0]),
        f"measured_y_{length}": (exact, measured[:, 1]),
        f"vx_{speed}": ("%.7g", velocity[:, 0]),
        f"vy_{speed}": ("%.7g", velocity[:, 1]),
        f"speed_{speed}": ("%.7g", np.hypot(velocity[:, 0], velocity[:, 1])),
        "state": ("%s", np.select([rows.state == RUN, rows.state == PAUSE], ["run", "pause"], "")),
        "link_probability": ("%.6g", rows.link_probability),
        "intensity": ("%.7g", rows.intensity),
        f"radius_{length}": ("%.7g", rows.radius * units.length_scale),
    }
