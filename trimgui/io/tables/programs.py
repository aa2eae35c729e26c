"""The programs that write tables: how each is recognised, what it calls its columns, and how it counts.

Names are regular expressions for a column's key: its title in lower case, without unit, spaces or punctuation.
A role's names come in order of preference.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

Names = Mapping[str, tuple[str, ...]]

_NUMBER = r"(n.{0,3}|number|id|index|idx)?"  # also “n°” in any code page


def _axis(a: str) -> tuple[str, ...]:
    return (
        a,
        rf"(position|pos|coordinate|coord|location){a}|{a}(position|pos|coordinate|coords?|location)",
        rf"locationcenter{a}",
        rf".*locationcenter{a}",
        rf"(centroid|center|centre|spot|c){a}|{a}(centroid|center|centre|c)|.*areashapecenter{a}",
        rf"{a}m",
    )


ANY_TIME = r"(?!.*(exposure|interval|duration|life|dwell|delta|step|lag|pause|run|total|mean|wait))(time.+|.+time)"
"""Only with a unit of time."""
USUAL_NAMES: Names = {
    "x": _axis("x"),
    "y": _axis("y"),
    "z": _axis("z"),
    "frame": ("frames?", rf"frame{_NUMBER}", r"time(index|point|frame|step)", rf"slice{_NUMBER}", "imagenumber"),
    "time": (
        "t|time",
        r"positiont|(rel|relative|elapsed)t(ime)?|t(ime)?(rel|relative|elapsed)|elapsed|time(point|fromstart|since.*)",
        r"zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間|時刻|시간|(milli)?seconds|secs?|ms|minutes|hours",
        r"timestamp|(abs|absolute|real|clock|acq|acquisition|frame|image)time|time(abs|absolute|ofday)|date(and)?time",
        ANY_TIME,
        r"date|datum|acquired|clock",
    ),
    "track": (
        "track(id)?",
        rf"track{_NUMBER}",
        rf"(trajectory|traj|particle){_NUMBER}|tid|tracklabel",
        r".*trackobjectslabel\d*",
    ),
    "intensity": ("(total|integrated|sum)?intensity",),
    "radius": ("radius",),
    "unit": ("units?",),
}
_ORGANELLES = r"mito(chondri[a-z]{1,2})?|vesicle|granule|punct(um|a)|droplet|[a-z]+[oi]some|lyso|comet"
ORGANELLE_TITLE = rf"(organelle|cell|object|spot|{_ORGANELLES}){_NUMBER}|id|label"
"""Such a column names tracks if its values recur, but never within a frame. Any other needs more to speak for it."""
NUMBERED_TITLE = r".*(id|no|nr|number|name|index)"
GROUP_TITLE = rf"(cell|movie|video|file|experiment|well|dish|sample|condition|treatment|replicate)(name|{_NUMBER})"
"""Track numbers may start again in each, even where no two of a number are seen at once."""


@dataclass(frozen=True)
class Program:
    """`marks` must each match a column. `names` adds to the usual ones or replaces them.

    `unit` holds where the file states none: "image" is whichever unit the image was calibrated in.
    `corner_origin` says that the first pixel's centre is (0.5, 0.5), and `corner_in_z` the like of the first slice.
    `default_second` says that an uncalibrated movie is written as 1 s per frame.
    `flat_index` says that a hyperstack's images are counted through, over channels and slices.
    `open_ended` says that the table may be a person's own work, so that any column could name the tracks.
    """

    name: str
    marks: tuple[str, ...] = ()
    names: Names = field(default_factory=dict)
    first_frame: int = 0
    unit: Literal["px", "image", "unknown"] = "unknown"
    corner_origin: bool = False
    corner_in_z: bool = False
    default_second: bool = False
    flat_index: bool = False
    open_ended: bool = False


PLAIN = Program("table", open_ended=True)
TRIM = Program(
    "TRIM tracks",
    ("measuredx", "measuredy", "x", "y"),
    {
        "measured_x": ("measuredx",),
        "measured_y": ("measuredy",),
        "measured_z": ("measuredz",),
        "vz": ("vz(um|px)",),
        "length": ("length",),
        "width": ("width",),
        "outline_area": ("area(um2|px2)?",),
        "angle": ("angle(deg)?",),
        "split_from": ("splitfrom",),
        "merged_into": ("mergedinto",),
        "split_probability": ("splitprobability",),
        "merge_probability": ("mergeprobability",),
        "checked": ("checked",),
        "vx": ("vx(um|px)",),
        "vy": ("vy(um|px)",),
        "state": ("state",),
        "link_probability": ("linkprobability",),
    },
)
TRACKMATE = Program(
    "TrackMate spots",
    ("positionx|spotid", "positiont|quality"),
    {"intensity": ("totalintensity", "(total|sum)intensitych0?1"), "visibility": ("visibility",)},
    unit="image",
    default_second=True,
)
IMARIS = Program(
    "Imaris positions",
    ("positionx", "collection|category|birth|unit"),
    {"frame": (*USUAL_NAMES["frame"], "time"), "time": ("time", "birth"), "track": (*USUAL_NAMES["track"], "parent")},
    first_frame=1,
    corner_origin=True,
    corner_in_z=True,
)
MTRACKJ = Program("MTrackJ points", ("tid", "pid"), {"cluster": ("cid",), "point": ("pid",)}, unit="image")
MOSAIC = Program(
    "MOSAIC trajectories",
    ("m0", "m2"),
    {"intensity": ("m0",), "second_moment": ("m2",)},
    unit="px",
    corner_origin=True,
)
ICY = Program("Icy tracks", ("t", "virtual"), {"frame": ("t",), "virtual": ("virtual",)}, unit="px")
CELLPROFILER = Program(
    "CellProfiler objects",
    ("imagenumber", "objectnumber|.*(location|areashape)centerx"),
    {
        "frame": ("imagenumber",),
        "intensity": (".*intensityintegratedintensity(?!edge).*",),
        "area": (".*areashapearea",),
        "spot": ("objectnumber",),
        "parent_frame": (r".*trackobjectsparentimagenumber\d*",),
        "parent_spot": (r".*trackobjectsparentobjectnumber\d*",),
    },
    first_frame=1,
    unit="px",
)
_IMAGEJ = Program(
    "ImageJ Results",
    ("slice", "xm?"),
    {"intensity": ("rawintden", "intden"), "area": ("area",)},
    first_frame=1,
    unit="image",
    corner_origin=True,
    open_ended=True,
)
_RECOGNISED = (
    TRIM,
    TRACKMATE,
    IMARIS,
    MTRACKJ,
    MOSAIC,
    ICY,
    CELLPROFILER,
    Program(
        "ImageJ Manual Tracking",
        (f"track{_NUMBER}", f"slice{_NUMBER}"),
        first_frame=1,
        unit="px",
        flat_index=True,
        open_ended=True,
    ),
    Program("Volocity measurements", ("timepoint", "reltime"), first_frame=1, open_ended=True),
    Program("trackpy features", ("mass", "ecc|rawmass|ep"), {"intensity": ("mass",), "radius": ("size",)}, unit="px"),
    Program(
        "ThunderSTORM localisations",
        (r"sigma1?", "bkgstd|offset|uncertainty(xy)?"),
        {"sigma": ("sigma1?",)},
        first_frame=1,
        corner_origin=True,
    ),
    _IMAGEJ,
    replace(_IMAGEJ, marks=("frame", "xm?", "mean|stddev|intden|xm|perim|ch")),
)

_WITHOUT_POSITIONS = {
    r"trackobjectstrajectoryx\d*": "holds CellProfiler's movements but no positions; export it with Location_Center",
    "(track|edge)xlocation": "is TrackMate's summary of tracks or edges; export its table of spots",
    "trackpositionx(mean|start)?": "is Imaris's summary of tracks; choose its Position table",
}


def recognise(keys: Collection[str]) -> Program:
    return next((p for p in _RECOGNISED if all(_among(mark, keys) for mark in p.marks)), PLAIN)


def wrong_export(keys: Collection[str]) -> str | None:
    """What to say of a known program's table that never holds positions."""
    return next((f"{advice} instead." for mark, advice in _WITHOUT_POSITIONS.items() if _among(mark, keys)), None)


def _among(pattern: str, keys: Collection[str]) -> bool:
    return any(map(re.compile(pattern).fullmatch, keys))
