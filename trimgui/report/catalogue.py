"""Which figures there are, and what each shows. Naming them needs no matplotlib."""

from typing import NamedTuple

from trimgui.analysis.shapes import has_shapes
from trimgui.data.tracks import Tracks

FIGURE_FORMATS = ("png", "svg", "pdf")


class Description(NamedTuple):
    title: str
    caption: str


FIGURES = {
    "speeds": Description(
        "Speeds",
        "The speed of every step from one detection to the next, in runs and in pauses, and each track's mean speed.",
    ),
    "runs": Description(
        "Runs and pauses",
        "Runs and pauses that a track's start or end cuts short really lasted longer. Directions are as in the image.",
    ),
    "msd": Description(
        "Mean squared displacement",
        "From measured positions, with 95% bands. Diffusion is the fitted line's slope over 4, or 6 with z, so "
        "position error, which lifts the whole line, does not count.",
    ),
    "flow": Description(
        "Map of the flow",
        "Colour is the mean speed of the runs at each place, and arrows their mean velocity: two-way traffic gives "
        "short arrows.",
    ),
    "count": Description(
        "Number of organelles",
        "Tracks in each frame. Where TRIM tracked the data, also the CPHD filter's count, which edits and track "
        "filters do not change, and the OSPA error.",
    ),
    "tracks": Description("Tracks", "The estimated paths, seen from above as in the image."),
    "positions": Description("Position against time", "Each track's estimated position, axis by axis."),
    "trajectories": Description("Trajectories in x, y and time", "Time runs upwards, so a pause is a vertical line."),
    "accelerations": Description(
        "Accelerations",
        "From measured positions. Normal accelerations lie along the line. The Lilliefors p allows for the mean and "
        "spread having been estimated from the same data; the Kolmogorov–Smirnov (KS) p does not.",
    ),
    "drift": Description(
        "Stage drift",
        "The motion that resting organelles share. It is zero where they give no clear evidence of any.",
    ),
    "shapes": Description("Shapes", "Each track's mean length, width, area and angle, in x and y."),
}


def figure_names(tracks: Tracks) -> list[str]:
    """The figures that apply to these tracks."""
    return [name for name in FIGURES if name != "shapes" or has_shapes(tracks)]
