"""What the user asks about the tracks: the marks on the image, and a second channel to compare with.

Marks are in stored coordinates, in x and y; in a stack they reach through all slices.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from trimgui.data.region import Outline, Region
from trimgui.data.tracks import Tracks

REGION = "region"
LANDMARK_DISTANCE = "landmark_distance"
ALONG_PATH = "along_path"
INTENSITY_PREFIX = "intensity_ch"
"""Names of features. A channel's intensity ends in the channel's number."""


@dataclass(frozen=True)
class NamedRegion:
    name: str
    region: Region


@dataclass(frozen=True)
class Landmark:
    """Each of the `lines` is one point or a chain of them. An outline ends on its first corner."""

    name: str
    lines: tuple[Outline, ...]


@dataclass(frozen=True)
class Route:
    """A path such as an axon. Anterograde is from the first corner to the last. `width` is its own, if it has one."""

    name: str
    corners: Outline
    width: float | None = None


@dataclass(frozen=True)
class Questions:
    """None of these changes the tracks. `contact` and `path_width` are in µm, or in pixels where their size is unknown.

    `path_width` overrules the paths' own. `control` is the condition that a batch compares the others with.
    """

    regions: tuple[NamedRegion, ...] = ()
    landmarks: tuple[Landmark, ...] = ()
    paths: tuple[Route, ...] = ()
    path_width: float | None = None
    contact: float | None = None
    control: str | None = None

    @property
    def marks(self) -> tuple[NamedRegion | Landmark | Route, ...]:
        return *self.regions, *self.landmarks, *self.paths


@dataclass(frozen=True, eq=False)
class SecondTracks:
    """The tracks of the movie's `channel`, or those of the file called `name`, in the project's unit.

    `z_scale` is the stored z of one slice when they were made.
    """

    tracks: Tracks
    name: str
    channel: int | None = None
    z_scale: float | None = None


def plain_name(text: str) -> str:
    """On one line, with nothing that cannot be printed."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, with a number after it if that name is taken."""
    taken = set(taken)
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    return name


def intensity_names(features: Iterable[str]) -> list[str]:
    """Those of the features that are a channel's intensity, by channel."""
    return sorted((name for name in features if name.startswith(INTENSITY_PREFIX)), key=lambda name: (len(name), name))
