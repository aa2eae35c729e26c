"""The names that a project stores.

They are spelled out here, not taken from the dataclasses, so that renaming a field in the code cannot change the
format: a saved project must open in every later release.
"""

from typing import NamedTuple

PROJECT_SUFFIX = ".trim"
FORMAT_NAME = "trim-project"
FORMAT_VERSION = 2
DOCUMENT = "project.json"


class Column(NamedTuple):
    """`row_shapes` are the shapes that one row may have."""

    dtype: str
    row_shapes: tuple[tuple[int, ...], ...] = ((),)
    optional: bool = False


INTEGERS = Column("<i8")
FLOATS = Column("<f8")
PAIRS = Column("<f8", ((2,),))
VECTORS = Column("<f8", ((2,), (3,)))

SPOTS = {"frame": INTEGERS, "position": VECTORS, "error": VECTORS._replace(optional=True)}
TRACKS = {
    "track_id": INTEGERS,
    "frame": INTEGERS,
    "position": VECTORS,
    "measured": VECTORS,
    "velocity": VECTORS,
    "state": INTEGERS,
    "link_probability": FLOATS,
    "spot": INTEGERS,
}
CLOCK = {"frames": INTEGERS, "stamps": FLOATS}
LINKS = {"source": INTEGERS, "target": INTEGERS, "probability": FLOATS, "kind": INTEGERS}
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
DEPTH_PARAMETERS = ("position_error_z", "diffusion_z")
FILTERS = ("duration", "displacement", "speed")
