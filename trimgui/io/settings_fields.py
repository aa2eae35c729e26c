"""Settings and calibration as named fields. The settings file and the project store them alike."""

import math
from typing import Any, TypeGuard, get_args

from trimgui.data.calibration import Calibration
from trimgui.data.edits import Place
from trimgui.data.region import Outline, Region
from trimgui.data.settings import METHODS, OBJECTS, Objects, Polarity, Settings, SpotSettings
from trimgui.io.fields import Fields, is_number, optional_float
from trimgui.io.question_fields import questions_as_fields, questions_from_fields

POLARITIES: tuple[Polarity, ...] = get_args(Polarity)


def settings_as_fields(settings: Settings, calibration: Calibration) -> dict[str, Any]:
    spots = settings.spots
    region = settings.region
    outlines = None if region is None else [[[float(x), float(y)] for x, y in line] for line in region.outlines]
    return {
        "method": settings.method,
        "subtract_drift": bool(settings.subtract_drift),
        "project_z": bool(settings.project_z),
        "branching": bool(settings.branching),
        "calibration": {
            "pixel_size_um": optional_float(calibration.pixel_size_um),
            "interval_s": optional_float(calibration.interval_s),
            "z_step_um": optional_float(calibration.z_step_um),
        },
        "spots": {
            "radius_px": optional_float(spots.radius_px),
            "sensitivity": optional_float(spots.sensitivity),
            "polarity": spots.polarity,
            "objects": spots.objects,
            "channel": settings.channel,
            "also_channel": settings.also_channel,
            "threshold": optional_float(spots.threshold),
            "examples": [[int(place.frame), *map(float, place.position)] for place in spots.examples] or None,
            "masks": settings.masks,
        },
        "fixed": {key: float(value) for key, value in sorted(settings.fixed.items())},
        "region": {"outlines": outlines},
        "questions": questions_as_fields(settings.questions),
    }


def settings_from_fields(fields: Fields) -> tuple[Settings, Calibration]:
    spots = fields.table("spots")
    fixed = fields.table("fixed")
    scale = fields.table("calibration")
    settings = Settings(
        method=fields.choice("method", METHODS) if fields.has("method") else Settings().method,
        spots=SpotSettings(
            radius_px=spots.optional_number("radius_px"),
            sensitivity=spots.optional_number("sensitivity"),
            polarity=spots.choice("polarity", POLARITIES) if spots.has("polarity") else None,
            objects=_objects(spots),
            threshold=spots.optional_number("threshold"),
            examples=tuple(_example(place, spots) for place in spots.items("examples")),
        ),
        region=_region(fields.table("region")),
        fixed={key: fixed.number(key) for key in fixed.names()},
        subtract_drift=fields.flag("subtract_drift"),
        project_z=fields.flag("project_z"),
        branching=fields.flag("branching"),
        channel=spots.optional_whole_number("channel"),
        masks=spots.text("masks") if spots.has("masks") else None,
        also_channel=spots.optional_whole_number("also_channel"),
        questions=questions_from_fields(fields.table("questions")),
    )
    pixel_size, interval, z_step = map(scale.optional_number, ("pixel_size_um", "interval_s", "z_step_um"))
    return settings, Calibration(pixel_size, interval, z_step)


def _objects(fields: Fields) -> Objects | None:
    chosen = fields.choice("objects", ("auto", *OBJECTS)) if fields.has("objects") else "auto"
    return next((kind for kind in OBJECTS if kind == chosen), None)


def _example(place: object, fields: Fields) -> Place:
    if not (_is_numbers(place, 3) or _is_numbers(place, 4)) or type(place[0]) is not int or place[0] < 0:
        raise fields.wrong("examples", "a list of places, each [frame, x, y]")
    return Place(place[0], *map(float, place[1:]))


def _region(fields: Fields) -> Region | None:
    if not fields.has("outlines"):
        return None
    return Region(tuple(_outline(corners, fields) for corners in fields.items("outlines")))


def _outline(corners: object, fields: Fields) -> Outline:
    if not isinstance(corners, list) or not all(_is_numbers(corner, 2) for corner in corners):
        raise fields.wrong("outlines", "a list of polygons, each a list of [x, y] corners")
    return tuple((float(x), float(y)) for x, y in corners)


def _is_numbers(value: object, count: int) -> TypeGuard[list[Any]]:
    return isinstance(value, list) and len(value) == count and all(is_number(v) and math.isfinite(v) for v in value)
