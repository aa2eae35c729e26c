"""The settings file: TOML that the window saves and that a user may edit."""

import codecs
import json
import math
import tomllib
from pathlib import Path
from typing import Any

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.parameters import QUANTITIES, quantity_of
from trimgui.data.settings import SPOT_RADIUS_RANGE_PX, Settings
from trimgui.io.atomic import atomic_path
from trimgui.io.fields import BadField, Fields
from trimgui.io.question_fields import question_lines
from trimgui.io.settings_fields import settings_as_fields, settings_from_fields
from trimgui.io.unreadable import read_small_file

MAX_SETTINGS_BYTES = 2_000_000

# An example and an explanation for each key; a key that is not set is written as a comment with its example.
_HELP: dict[str, tuple[Any, str]] = {
    "method": ("whole-movie", '"whole-movie", "filter", "phd" or "paper"'),
    "subtract_drift": (False, "take the stage's drift out of the tracks"),
    "project_z": (False, "track a stack's projection, or a table's x and y alone"),
    "branching": (False, "organelles may divide and fuse"),
    "pixel_size_um": (0.1, "replaces the pixel size of every movie"),
    "interval_s": (1.0, "replaces the frame interval of every movie"),
    "z_step_um": (0.5, "replaces the distance between the slices of every movie"),
    "radius_px": (2.5, "the radius of a spot, in pixels"),
    "sensitivity": (0.5, "from 0 (only the clearest spots) to 1 (the faintest too)"),
    "polarity": ("bright", '"bright" spots on a dark background, or "dark" on bright'),
    "objects": ("auto", '"spots", "outlines" or "auto"'),
    "channel": (1, "the channel to track, from 1"),
    "also_channel": (2, "a second channel to track, for contacts and co-movement"),
    "threshold": (5.0, "the least score of an object, as learned from the examples"),
    "examples": ([[0, 12.5, 40.0]], "the objects that were clicked, each [frame, x, y]"),
    "masks": ("*_masks.tif", "a label movie beside each movie, whose name the * stands for"),
    "outlines": ([[[0, 0], [100, 0], [100, 100], [0, 100]]], "polygons of [x, y] corners to track in"),
}


def read_settings(path: Path) -> tuple[Settings, Calibration]:
    data = read_small_file(path, MAX_SETTINGS_BYTES, "settings file")
    # Windows editors save "Unicode" as UTF-16, and put a byte order mark before UTF-8.
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        document = tomllib.loads(data.decode(encoding, errors="replace"))
    except (ValueError, RecursionError) as error:
        detail = f" ({error})" if isinstance(error, tomllib.TOMLDecodeError) else ""
        raise TrimError(f"{path.name} is not valid TOML{detail}; correct it, or save the settings again.") from error
    try:
        fields = Fields(document)
        _refuse_unknown_keys(fields)
        settings, calibration = settings_from_fields(fields)
        _refuse_impossible_values(settings)
    except BadField as error:
        raise TrimError(f"In {path.name}, {error}; correct the file and try again.") from error
    return settings, calibration


def write_settings(path: Path, settings: Settings, calibration: Calibration) -> None:
    lines = ["# TRIM settings. What is left out, or has a # before it, is found from the movie.", ""]
    for key, value in settings_as_fields(settings, calibration).items():
        if key == "fixed":
            lines += ["", "[fixed]", *_fixed_lines(value)]
        elif key == "questions":
            lines += question_lines(value)
        elif isinstance(value, dict):
            lines += ["", f"[{key}]", *(_line(name, entry) for name, entry in value.items())]
        else:
            lines.append(_line(key, value))
    with atomic_path(path) as temporary:
        temporary.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _line(key: str, value: Any) -> str:
    """JSON spells these numbers, words, flags and lists as TOML does."""
    example, explanation = _HELP[key]
    line = f"{key} = {json.dumps(example if value is None else value, ensure_ascii=False)}  # {explanation}"
    return f"# {line}" if value is None else line


def _fixed_lines(fixed: dict[str, float]) -> list[str]:
    lines = []
    for quantity in QUANTITIES:
        given = [f"{key} = {fixed[key]!r}" for key in filter(fixed.__contains__, quantity.keys())]
        lines += [f"{line}  # {quantity.explanation}" for line in given or [f"# {quantity.key('um', 's')} = 0.5"]]
    return lines


def _refuse_unknown_keys(fields: Fields) -> None:
    known = settings_as_fields(Settings(), Calibration())
    fields.allow_only(known)
    for section in ("calibration", "spots", "region", "questions"):
        fields.table(section).allow_only(known[section])


def _refuse_impossible_values(settings: Settings) -> None:
    for key, value, (least, most) in (
        ("radius_px", settings.spots.radius_px, SPOT_RADIUS_RANGE_PX),
        ("sensitivity", settings.spots.sensitivity, (0, 1)),
    ):
        if value is not None and not least <= value <= most:
            raise BadField(f"spots.{key} must be from {least:g} to {most:g}")
    if settings.spots.threshold is not None and not math.isfinite(settings.spots.threshold):
        raise BadField("spots.threshold must be a number")
    for key, channel in (("channel", settings.channel), ("also_channel", settings.also_channel)):
        if channel is not None and channel < 1:
            raise BadField(f"spots.{key} must be 1 or more")
    if settings.region is not None and min(map(len, settings.region.outlines), default=0) < 3:
        raise BadField("region.outlines must hold polygons of three corners or more")
    keys: dict[str, str] = {}
    for key, value in settings.fixed.items():
        if (other := keys.setdefault(quantity_of(key, value).name, key)) != key:
            raise BadField(f"{other} and {key} fix the same value")
