"""The names that a project stores.

They are spelled out here, not taken from the dataclasses, so that renaming a field in the code cannot change the
format: a saved project must open in every later release.
"""

from typing import NamedTuple

PROJECT_SUFFIX = ".trim"
FORMAT_NAME = "trim-project"
FORMAT_VERSION = 1
DOCUMENT = "project.json"


class Column(NamedTuple):
    dtype: str
    row_shape: tuple[int, ...] = ()
    optional: bool = False


INTEGERS, FLOATS, PAIRS = Column("<i8"), Column("<f8"), Column("<f8", (2,))
FEATURE = Column("<f8", optional=True)

SPOTS = {
    "frame": INTEGERS,
    "xy": PAIRS,
    "intensity": FEATURE,
    "radius": FEATURE,
    "confidence": FEATURE,
    "position_error": FEATURE,
}
TRACKS = {
    "track_id": INTEGERS,
    "frame": INTEGERS,
    "xy": PAIRS,
    "measured": PAIRS,
    "velocity": PAIRS,
    "state": INTEGERS,
    "link_probability": FLOATS,
    "spot": INTEGERS,
    "intensity": FLOATS,
    "radius": FLOATS,
}
CANDIDATES = {"source": INTEGERS, "target": INTEGERS, "probability": FLOATS}
CARDINALITY = {"frame": INTEGERS, "estimate": INTEGERS, "mean": FLOATS, "low": INTEGERS, "high": INTEGERS}
PARAMETERS = (
    "position_error",
    "diffusion",
    "run_speed",
    "run_speed_change",
    "run_start_probability",
    "run_stop_probability",
    "detection_probability",
    "survival_probability",
    "births_per_frame",
    "false_per_frame",
)
FILTERS = ("duration", "displacement", "speed")
