"""Which colour each row of the tracks gets. There are few, because each colour is drawn in one call."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.tracks import GAP, PAUSE, RUN, Tracks
from trimgui.gui.state.view import ColourBy
from trimgui.gui.words import short

# Okabe and Ito's colours for colour-blind readers, with the dark blue lightened to show on black.
TRACK_COLOURS = ("#e69f00", "#56b4e9", "#00b887", "#f0e442", "#4f86f7", "#f0691e", "#dd8bbb")
# From blue to yellow, rising in lightness all the way.
RAMP = ("#5a5af0", "#805ae6", "#a45ad6", "#c45ec0", "#de68a4", "#f07986", "#fb9068", "#fdab4e", "#fbc93c", "#f2ea3a")
RUN_COLOUR = "#e69f00"
PAUSE_COLOUR = "#56b4e9"
UNKNOWN_COLOUR = "#a0a4a8"
PROBABILITY_RANGE = (0.5, 1.0)


@dataclass(frozen=True)
class Legend:
    """Either named colours, or a ramp between two labelled ends."""

    title: str
    named: tuple[tuple[str, str], ...] = ()
    ramp: tuple[str, ...] = ()
    ends: tuple[str, str] = ("", "")


@dataclass(frozen=True, eq=False)
class Colouring:
    colours: tuple[str, ...]
    of_row: Ints
    legend: Legend


def colour_tracks(tracks: Tracks, by: ColourBy, units: Units) -> Colouring:
    if by is ColourBy.TRACK or not len(tracks) or (by is ColourBy.DEPTH and tracks.dimensions < 3):
        return Colouring(TRACK_COLOURS, tracks.track_id % len(TRACK_COLOURS), Legend("Colour by track"))
    if by is ColourBy.STATE:
        of_row = np.select([tracks.state == RUN, tracks.state == PAUSE], [0, 1], 2)
        named = (("Run", RUN_COLOUR), ("Pause", PAUSE_COLOUR), ("Gap, or not known", UNKNOWN_COLOUR))
        legend = Legend("State", named if (of_row == 2).any() else named[:2])
        return Colouring((RUN_COLOUR, PAUSE_COLOUR, UNKNOWN_COLOUR), of_row, legend)
    if by is ColourBy.SPEED:
        speed = speeds_of(tracks, units)
        return _ramp(f"Speed ({units.speed_label})", speed, 0.0, float(np.quantile(np.nan_to_num(speed), 0.99)))
    if by is ColourBy.DEPTH:
        depth = tracks.position[:, 2] * units.length_scale
        return _ramp(f"Depth ({units.length_label})", depth, float(depth.min()), float(depth.max()))
    if by is ColourBy.TIME:
        time = units.time_of(tracks.frame)
        return _ramp(f"Time ({units.time})", time, float(time.min()), float(time.max()))
    # The doubtful links are the ones to find, so they get the brightest colours.
    return _ramp("Link probability", _probability_of_steps(tracks), *PROBABILITY_RANGE, ramp=RAMP[::-1])


def speeds_of(tracks: Tracks, units: Units) -> Floats:
    """NaN in a long gap, where nothing is known of the speed."""
    speed = np.nan_to_num(np.linalg.norm(tracks.velocity, axis=1)) * units.speed_scale
    return np.where(tracks.state == GAP, np.nan, speed)


def _ramp(title: str, values: Floats, low: float, high: float, ramp: tuple[str, ...] = RAMP) -> Colouring:
    level = np.clip((values - low) / ((high - low) or 1.0) * len(ramp), 0, len(ramp) - 1)
    of_row = np.where(np.isnan(values), len(ramp), level).astype(np.int64)
    return Colouring((*ramp, UNKNOWN_COLOUR), of_row, Legend(title, ramp=ramp, ends=(short(low), short(high))))


def _probability_of_steps(tracks: Tracks) -> Floats:
    """The rows of a gap take the probability of the link that bridges them."""
    rows = np.where(tracks.seen, np.arange(len(tracks)), len(tracks) - 1)
    return tracks.link_probability[np.minimum.accumulate(rows[::-1])[::-1]]
