"""The arithmetic behind the pictures."""

from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.calibration import Units
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, RUN, Tracks
from trimgui.gui.canvas.captions import round_length
from trimgui.gui.state.colouring import RAMP, UNKNOWN_COLOUR, colour_tracks
from trimgui.gui.state.pictures import Contrast, Exposure, single_copies
from trimgui.gui.state.strokes import sketch_tracks, stroke_tracks
from trimgui.gui.state.view import ColourBy
from trimgui.gui.widgets.time_plot import outline_rows
from trimgui.gui.words import percent, short, time_of, tooltip


def straight(frames):
    frame = np.array(frames)
    return Tracks.from_spots(Spots(frame, np.column_stack([frame, 0 * frame]).astype(float)), 0 * frame)


@pytest.fixture
def bridged():
    """Five frames, of which the third was not seen."""
    track = straight(range(5))
    measured = track.measured.copy()
    measured[2] = np.nan
    return replace(track, measured=measured, link_probability=np.array([np.nan, 1.0, np.nan, 0.5, 1.0]))


def test_steps_into_and_out_of_a_gap_are_dashed(bridged):
    strokes = stroke_tracks(bridged)
    assert np.bincount(strokes.row).tolist() == [0, 1, 3, 3, 1]
    assert strokes.between(0, 3, 4).tolist() == [[3, 0, 4, 0]]


def test_a_long_gap_is_a_few_dashes_and_has_no_speed():
    track, hidden = straight(range(34)), (np.arange(34) > 1) & (np.arange(34) < 32)
    measured = np.where(hidden[:, None], np.nan, track.measured)
    track = replace(track, measured=measured, state=np.where(hidden | np.roll(hidden, 1), GAP, RUN))
    lines = stroke_tracks(track).lines
    dashes = lines[(lines[:, 0] >= 1) & (lines[:, 2] <= 32)]
    assert len(lines) - len(dashes) == 2 and len(dashes) == 7 and (dashes[1:, 0] - dashes[:-1, 2] > 2).all()
    colouring = colour_tracks(track, ColourBy.SPEED, Units())
    assert {colouring.colours[index] for index in colouring.of_row[hidden]} == {UNKNOWN_COLOUR}


def test_a_table_of_every_fifth_frame_is_dashed_only_where_it_skips_one():
    assert np.bincount(stroke_tracks(straight([0, 5, 10, 20])).row).tolist() == [0, 1, 1, 3]


def test_a_sketch_keeps_the_ends_of_each_track_and_never_joins_two():
    tracks = replace(straight(range(13)), track_id=np.repeat([1, 2, 3], [10, 1, 2]))
    assert sketch_tracks(tracks, 0 * tracks.frame, 1).lines[:, ::2].tolist() == [[0, 4], [4, 8], [8, 9], [11, 12]]


def test_a_gap_takes_the_colour_of_the_link_that_bridges_it(bridged):
    colouring = colour_tracks(bridged, ColourBy.PROBABILITY, Units())
    assert [colouring.colours[index] for index in colouring.of_row[1:]] == [RAMP[0], RAMP[-1], RAMP[-1], RAMP[0]]


@pytest.mark.parametrize("by", [ColourBy.STATE, ColourBy.PROBABILITY])
def test_what_a_file_does_not_say_is_grey(by):
    colouring = colour_tracks(straight(range(3)), by, Units())
    assert {colouring.colours[index] for index in colouring.of_row} == {UNKNOWN_COLOUR}


def test_the_speed_legend_is_in_the_users_units():
    legend = colour_tracks(straight(range(3)), ColourBy.SPEED, Units("um", "s", 0.2, 0.1)).legend
    assert (legend.title, legend.ends) == ("Speed (µm/s)", ("0", "2"))


def test_a_long_curve_keeps_its_peak_and_its_dip():
    values = np.random.default_rng(0).normal(size=100_000)
    rows = outline_rows(np.arange(len(values)), values)
    assert len(rows) <= 800 and {values.argmax(), values.argmin()} <= set(rows)


@pytest.mark.parametrize("fill", [0.0, np.nan, np.inf, 1e-12])
def test_one_bright_pixel_shows_on_any_flat_ground(fill):
    frames = np.full((1, 7, 9), fill, np.float32)
    frames[0, 2, 3], frames[0, 0, 0] = 5, 0
    pixels = single_copies(frames[0], Exposure.of(frames[0], None).contrast)[0]
    assert (pixels[2, 3], pixels[0, 0]) == (255, 0)


def test_a_small_spot_survives_in_the_smaller_copies_of_a_large_frame():
    frames = np.zeros((1, 1101, 1301), np.uint16)
    frames[0, 41:43, 81:83] = 1000
    copies = single_copies(frames[0], Contrast((0, 1000)))
    assert [copy.shape[1] for copy in copies] == [1301, 650, 325]
    assert copies[2][10, 20] == 255 // 4


def test_the_scale_bar_has_a_round_length():
    assert [round_length(most) for most in (0.19, 1, 4.9, 70, 250)] == pytest.approx([0.1, 1, 2, 50, 200])


def test_words():
    assert [short(value) for value in (0.012345, 999.7, 123456.0, np.nan)] == ["0.0123", "1000", "123456", "–"]
    assert [percent(value) for value in (0.999, 1.0, 0.29)] == ["99%", "100%", "29%"]
    assert [time_of(3, Units("um", "s", 1, interval)) for interval in (2.0, 0.5, 1 / 24)] == ["6 s", "1.5 s", "0.125 s"]
    assert "<b>" not in tooltip("<b>.tif")
