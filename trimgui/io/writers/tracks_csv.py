"""The tracks CSV: one row per organelle and frame."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.branches import PARTNER_COLUMN, PROBABILITY_COLUMN
from trimgui.data.calibration import Units
from trimgui.data.features import LENGTH_POWER, SHAPE, column_name
from trimgui.data.questions import REGION
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.io.writers.answer_columns import answer_columns, region_column, with_region_names
from trimgui.io.writers.rows import Piece, blocks, exact_format, format_rows

_EUROPEAN = str.maketrans(",.", ";,")

Columns = dict[str, tuple[str, NDArray[Any]]]
"""Each column's name, format and values."""


def tracks_csv(tracks: Tracks, loose: Tracks, units: Units, decimal_comma: bool) -> Iterator[Piece]:
    """The file's text. The rows of `loose` come last, with no track id."""
    marks = _EUROPEAN if decimal_comma else {}
    features = {*tracks.features, *loose.features}
    yield ",".join(_columns(tracks.take(slice(0)), units, features)).translate(marks) + "\n", 0
    for rows, linked in ((tracks, True), (loose, False)):
        as_measured = np.array_equal(rows.position, rows.measured)
        for block in blocks(rows):
            formats, values = zip(*_columns(block, units, features, linked, as_measured).values(), strict=True)
            text = format_rows(",".join(formats) + "\n", values).replace("nan", "")
            text = text.translate(marks) if marks else text
            yield with_region_names(text, tracks.labels.get(REGION, ())), len(block)


def track_columns(tracks: Tracks, units: Units) -> dict[str, NDArray[Any]]:
    """The file's columns as arrays, unrounded, with NaN for an empty cell."""
    columns = _columns(tracks, units, tracks.features)
    return {name: values for name, (_, values) in columns.items()} | region_column(tracks)


def _columns(
    rows: Tracks, units: Units, features: Collection[str], linked: bool = True, as_measured: bool = True
) -> Columns:
    """Adding zero turns -0 into 0."""
    length = units.length
    speed = f"{units.length}_{units.time}"
    position = rows.position * units.length_scale + 0.0
    measured = rows.measured * units.length_scale + 0.0
    unknown = (rows.state == GAP) & ~rows.seen
    velocity = np.where(unknown[:, None], np.nan, rows.velocity * units.speed_scale + 0.0)
    exact = exact_format(units)
    estimate = exact if as_measured else "%.10g"
    columns: Columns = {
        "track_id": ("%d", rows.track_id) if linked else ("%s", np.full(len(rows), "")),
        "frame": ("%d", rows.frame),
        **({"time_s": ("%.15g", units.time_of(rows.frame))} if units.time == "s" else {}),
        f"x_{length}": (estimate, position[:, 0]),
        f"y_{length}": (estimate, position[:, 1]),
        f"measured_x_{length}": (exact, measured[:, 0]),
        f"measured_y_{length}": (exact, measured[:, 1]),
        f"vx_{speed}": ("%.7g", velocity[:, 0]),
        f"vy_{speed}": ("%.7g", velocity[:, 1]),
        f"speed_{speed}": ("%.7g", np.hypot.reduce(velocity, axis=1)),
        "state": ("%s", np.select([rows.state == RUN, rows.state == PAUSE], ["run", "pause"], "")),
        "link_probability": ("%.6g", rows.link_probability),
        "intensity": ("%.7g", rows.intensity),
        f"radius_{length}": ("%.7g", rows.radius * units.length_scale),
    }
    if rows.dimensions == 3:
        columns[f"z_{length}"] = estimate, position[:, 2]
        columns[f"measured_z_{length}"] = exact, measured[:, 2]
        columns[f"vz_{speed}"] = "%.7g", velocity[:, 2]
    return columns | _optional_columns(rows, units, features) | answer_columns(rows, units, features)


def _optional_columns(rows: Tracks, units: Units, features: Collection[str]) -> Columns:
    columns: Columns = {
        column_name(name, units.length): ("%.7g", rows.feature(name) * units.length_scale ** LENGTH_POWER.get(name, 0))
        for name in SHAPE
        if name in features
    }
    columns |= {name: ("%.0f", rows.feature(name)) for name in PARTNER_COLUMN.values() if name in features}
    columns |= {name: ("%.6g", rows.feature(name)) for name in PROBABILITY_COLUMN.values() if name in features}
    if "checked" in features:
        columns["checked"] = "%d", (rows.feature("checked") == 1).astype(np.int64)
    return columns
