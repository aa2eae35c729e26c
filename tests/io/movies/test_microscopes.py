"""ND2, CZI and LIF."""

import numpy as np
import pytest

from tests.io.movies.helpers import HEIGHT, WIDTH, assert_frames, assert_refused, noted, planes, read
from tests.io.movies.makers import lif_series, write_czi, write_lif, write_nd2
from trimgui.data.calibration import Calibration


@pytest.mark.parametrize("packed", [False, True])
def test_nd2_positions_and_channels(tmp_path, packed):
    path, data = tmp_path / "a.nd2", planes(4, 3, colours=(2, 1))
    write_nd2(path, data, pixel_um=0.13, period_ms=250.0, packed=packed)
    movie = read(path, position=3, channel=2)
    assert_frames(movie, data[:, 2, :, :, 1, 0])
    assert movie.calibration == Calibration(0.13, 0.25)
    assert noted(movie, "(Well 2)") and noted(movie, "(Dye 1)")


def test_nd2_without_calibration_invents_none_and_uses_its_stamps(tmp_path):
    write_nd2(tmp_path / "a.nd2", planes(4, 1, colours=(1, 1)), times_ms=[0, 40, 80, 120])
    assert read(tmp_path / "a.nd2").calibration == Calibration(None, 0.04)


def test_nd2_that_was_stopped_early_is_not_filled_with_black(tmp_path):
    data = planes(6, 2, colours=(1, 1))
    write_nd2(tmp_path / "a.nd2", data, recorded=7)
    movie = read(tmp_path / "a.nd2", position=2)
    assert_frames(movie, data[:3, 1, :, :, 0, 0])
    assert noted(movie, "stopped after 3 of the 6")


def test_nd2_that_lost_a_frame_is_refused(tmp_path):
    path = tmp_path / "a.nd2"
    write_nd2(path, planes(4, 1, colours=(1, 1)))
    path.write_bytes(path.read_bytes().replace(b"ImageDataSeq|3!", b"Something else!"))
    assert_refused(path, "frame 3 cannot be read")


def test_nd2_colour_with_padded_rows(tmp_path):
    data = planes(4, 1, dtype="u1", colours=(1, 3))
    write_nd2(tmp_path / "a.nd2", data)
    assert_frames(read(tmp_path / "a.nd2", channel=1), data[:, 0, :, :, 0, 2])


@pytest.mark.parametrize("compression", [0, 2, 4, 5, 6])
def test_czi_scenes_channels_and_depth(tmp_path, compression):
    path, data = tmp_path / "a.czi", planes(2, 3, 2, 2)
    blocks = [
        ({"C": c, "Z": z, "T": t, "S": s, "X": 5000 * s}, data[s, t, z, c]) for s, t, z, c in np.ndindex(2, 3, 2, 2)
    ]
    scale = "".join(f'<Distance Id="{axis}"><Value>2.5E-07</Value></Distance>' for axis in "XY")
    xml = (
        f"<Scaling><Items>{scale}</Items></Scaling><Information><Image><Dimensions>"
        "<T><Positions><Interval><Increment>1.5</Increment></Interval></Positions></T>"
        '<S><Scenes><Scene Index="1" Name="B2"/></Scenes></S></Dimensions></Image></Information>'
    )
    write_czi(path, blocks[::-1], xml, compression)
    movie = read(path, position=2, channel=2)
    assert_frames(movie, data[1, :, :, 1].max(axis=1))
    assert (movie.calibration, movie.position_names) == (Calibration(0.25, 1.5), ("Position 1", "B2"))


def test_czi_tiles_are_joined_and_the_pyramid_left_out(tmp_path):
    data = planes(2, 2)
    blocks = [({"T": t, "M": m, "X": WIDTH * m - 7, "Y": 3}, data[t, m]) for t, m in np.ndindex(2, 2)]
    blocks += [({"T": t, "M": 0, "X": -7, "Y": 3, "zoom": 2}, data[t, 0]) for t in range(2)]
    write_czi(tmp_path / "a.czi", blocks)
    assert_frames(read(tmp_path / "a.czi"), np.concatenate([data[:, 0], data[:, 1]], axis=2))


@pytest.mark.parametrize("compression", [0, 4])
def test_czi_colour(tmp_path, compression):
    data = planes(3, dtype="u1", colours=(3,))
    write_czi(tmp_path / "a.czi", [({"T": t}, data[t]) for t in range(3)], compression=compression)
    assert_frames(read(tmp_path / "a.czi", channel=1), data[..., 0])


def test_czi_with_an_unknown_compression_says_so(tmp_path):
    write_czi(tmp_path / "a.czi", [({"T": 0}, planes())], compression=100)
    assert_refused(tmp_path / "a.czi", "save it uncompressed")


@pytest.mark.parametrize("axes", ["TZCYX", "TCZYX", "ZTYCX"])
def test_lif_series_in_any_order_of_storage(tmp_path, axes):
    path, data = tmp_path / "a.lif", planes(5, 3, 2)
    stored = np.ascontiguousarray(data.transpose(["TZCYX".index(a) for a in axes]))
    lengths = {"X": (WIDTH - 1) * 2e-7, "Y": (HEIGHT - 1) * 2e-7, "T": 4 * 0.75}
    line_scan = lif_series("line", planes(), "TX")
    write_lif(path, lif_series("snap", planes(), "YX"), line_scan, lif_series("cell", stored, axes, lengths))
    movie = read(path, channel=2)
    assert (movie.position_names, movie.position) == (("snap", "cell"), 2)
    assert_frames(movie, data[:, :, 1].max(axis=1))
    assert movie.calibration == Calibration(0.2, 0.75)


def test_lif_colour_tiles_and_a_stopped_recording(tmp_path):
    data = planes(6, 2, dtype="u1", colours=(3,))
    write_lif(tmp_path / "a.lif", lif_series("cell", data, "TMYXS", stored=data[:4].nbytes))
    movie = read(tmp_path / "a.lif", position=2, channel=1)
    assert_frames(movie, data[:4, 1, :, :, 2])
    assert noted(movie, "(Tile 2)") and noted(movie, "stopped after 4 of the 6")
