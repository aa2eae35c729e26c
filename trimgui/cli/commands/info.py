"""`trim info`"""

import json
from argparse import Namespace
from typing import Any

from trimgui.cli.console import showing_progress
from trimgui.cli.options import chosen_settings, read_options
from trimgui.data.settings import Settings
from trimgui.pipeline.describing import describe

_LABELS = {
    "pixel_size_um": "Pixel size (µm)",
    "interval_s": "Frame interval (s)",
    "x_range": "x",
    "y_range": "y",
    "z_range": "z",
    "z_step_um": "Z step (µm)",
}


def run(arguments: Namespace) -> None:
    settings, calibration = chosen_settings(arguments, Settings())
    with showing_progress() as progress:
        facts = describe(arguments.input, read_options(arguments), calibration, progress, project_z=settings.project_z)
    if arguments.json:
        print(json.dumps(facts, indent=2))
        return
    notes = facts.pop("notes")
    for key, value in facts.items():
        if value is None and (key == "z_range" or (key == "z_step_um" and facts["slices"] == 1)):
            continue
        print(f"{_LABELS.get(key, key.replace('_', ' ').capitalize()) + ':':20} {_worded(key, value)}")
    for note in notes:
        print(f"Note: {note}")


def _worded(key: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return (" to " if key.endswith("_range") else ", ").join(_worded(key, item) for item in value) or "none"
    if isinstance(value, float):
        return f"{value:.6g}"
    return "unknown" if value is None else str(value)
