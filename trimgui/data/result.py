"""What a run of Track gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.links import Links
from trimgui.data.parameters import Parameters
from trimgui.data.settings import Method, Polarity
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks

Origin = Literal[Method, "by-hand", "imported"]


@dataclass(frozen=True, eq=False)
class Cardinality:
    """The CPHD filter's number of organelles: most probable value, mean and 95% band.

    `frame` ascends; the inside of a long stretch of empty frames is left out.
    """

    frame: Ints
    estimate: Ints
    mean: Floats
    low: Ints
    high: Ints


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every link worth a thought, accepted or not, between rows of the result's spots."""

    source: Ints
    target: Ints
    probability: Floats

    @classmethod
    def empty(cls) -> "Candidates":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class SpotSearch:
    """The values with which a movie's spots were found. `threshold` is in units of the local noise.

    `frames` are the distinct frames of a movie that stores some twice; the spots lie only in those.
    """

    radius_px: float
    polarity: Polarity
    threshold: float
    objects: str = "spots"
    frames: tuple[int, ...] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """`spots` are the ones that were linked, edits applied; `tracks.spot`, `links` and `candidates` index them.

    `links` is the accepted graph, and `tracks` are its chains of steps, laid out as rows.
    `model` is the linker's whole learned state as plain numbers, from which it solves again around an edit.
    `warnings` say why the tracks may be unreliable or missing; `notes` say what was assumed.
    Positions are as in the image, with the jumps among the `faults` in them.
    `of_first_release` marks tracks from a project of format 1, which were made by other algorithms.
    """

    method: Origin
    spots: Spots
    tracks: Tracks
    candidates: Candidates = field(default_factory=Candidates.empty)
    cardinality: Cardinality | None = None
    parameters: Parameters | None = None
    model: Mapping[str, list[float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    links: Links = field(default_factory=Links.empty)
    faults: FrameFaults = NO_FAULTS
    of_first_release: bool = False
