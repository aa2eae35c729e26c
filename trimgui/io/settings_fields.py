"""Settings and calibration as named fields. The settings file and the project store them alike."""

import math
from typing import Any, get_args

from trimgui.data.calibration import Calibration
from trimgui.data.region import Outline, Region
from trimgui.data.settings import METHODS, Polarity, Settings, SpotSettings
from trimgui.io.fields import Fields, is_number, optional_float

POLARITIES: tuple[Polarity, ...] = get_args(Polarity)


def settings_as_fields(settings: Settings, calibration: Calibration) -> dict[str, Any]:
    spots, region = settings.spots, settings.region
    outlines = None if region is None else [[[float(x), float(y)] for x, y in line] for line in region.outlines]
    return {
        "method": settings.method,
        "subtract_drift": bool(settings.subtract_drift),
        "calibration": {
            "pixel_size_um": optional_float(calibration.pixel_size_um),
            "interval_s": optional_float(calibration.interval_s),
        },
        "spots": {
            "radius_px": optional_float(spots.radius_px),
            "sensitivity": optional_float(spots.sensitivity),
            "polarity": spots.polarity,
        },
        "fixed": {key: float(value) for key, value in sorted(settings.fixed.items())},
        "region": {"outlines": outlines},
    }


def settings_from_fields(fields: Fields) -> tuple[Settings, Calibration]:
    spots, fixed, scale = fields.table("spots"), fields.table("fixed"), fields.table("calibration")
    settings = Settings(
        method=fields.choice("method", METHODS) if fields.has("method") else Settings().method,
        spots=SpotSettings(
            radius_px=spots.optional_number("radius_px"),
            sensitivity=spots.optional_number("sensitivity"),
            polarity=spots.choice("polarity", POLARITIES) if spots.has("polarity") else None,
        ),
        region=_region(fields.table("region")),
        fixed={key: fixed.number(key) for key in fixed.names()},
        subtract_drift=fields.flag("subtract_drift"),
    )
    return settings, Calibration(scale.optional_number("pixel_size_um"), scale.optional_number("interval_s"))


def _region(fields: Fields) -> Region | None:
    if not fields.has("outlines"):
        return None
    return Region(tuple(_outline(corners, fields) for corners in fields.items("outlines")))


def _outline(corners: object, fields: Fields) -> Outline:
    if not isinstance(corners, list) or not all(_is_corner(corner) for corner in corners):
        raise fields.wrong("outlines", "a list of polygons, each a list of [x, y] corners")
    return tuple((float(x), float(y)) for x, y in corners)


def _is_corner(corner: object) -> bool:
    return isinstance(corner, list) and len(corner) == 2 and all(is_number(v) and math.isfinite(v) for v in corner)
