"""Which figures there are, and what each shows. Naming them needs no matplotlib."""

import re
from typing import NamedTuple

from trimgui.analysis.shapes import has_shapes
from trimgui.data.project import Project
from trimgui.data.questions import Questions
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


ANSWER_FIGURES = {
    "regions": Description("Regions", "Each region's own measures, with 95% intervals from resampling its tracks."),
    "channels": Description(
        "Intensity in each channel", "Each track's mean signal, less the local background, in the movie's own counts."
    ),
    "landmark": Description(
        "Toward the landmark or away",
        "Where the organelles were seen, and the speeds of the running steps that led nearer and farther.",
    ),
    "contacts": Description("Contacts", "How long each contact lasted, and how many others each organelle met."),
    "comovement": Description(
        "Travelling together",
        "Chance is the same share after the second channel's tracks were each moved a little aside.",
    ),
}
KYMOGRAPH_CAPTION = "The path runs from left to right, which is anterograde, and time runs down."
_LONGEST_FILE_NAME = 40


def figures_of(project: Project, tracks: Tracks) -> dict[str, Description]:
    """The figures that apply to these tracks of the project, and to the questions that it asks."""
    questions = project.settings.questions
    asked = {
        "regions": questions.regions,
        "channels": project.signals is not None or (project.movie is not None and project.movie.channel_names[1:]),
        "landmark": questions.landmarks,
        "contacts": questions.contact,
        "comovement": project.second_tracks is not None,
    }
    return (
        {name: FIGURES[name] for name in figure_names(tracks)}
        | {name: description for name, description in ANSWER_FIGURES.items() if asked[name]}
        | {
            name: Description(f"Kymograph: {path.name}", KYMOGRAPH_CAPTION)
            for name, path in zip(kymograph_names(questions), questions.paths, strict=True)
        }
    )


def kymograph_names(questions: Questions) -> list[str]:
    """For each path, a name that is safe in any file system, and differs from the others by its number."""
    words = (re.sub(r"\W+", "_", path.name)[:_LONGEST_FILE_NAME].strip("_") for path in questions.paths)
    return [f"kymograph_{number}_{word}".rstrip("_") for number, word in enumerate(words, 1)]


def figure_names(tracks: Tracks) -> list[str]:
    """The figures that apply to these tracks."""
    return [name for name in FIGURES if name != "shapes" or has_shapes(tracks)]
