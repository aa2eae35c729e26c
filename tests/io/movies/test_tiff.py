import numpy as np
import pytest
import tifffile

from tests.io.movies.helpers import (
    HEIGHT,
    WIDTH,
    assert_frames,
    assert_refused,
    frames_of,
    noted,
    planes,
    read,
)
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError

GREY = {"photometric": "minisblack"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "Zellé 细胞.TIF"


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "f2", "f4", "f8"])
@pytest.mark.parametrize("byteorder", "<>")
def test_every_number_type_keeps_its_values(path, dtype, byteorder):
    data = planes(5, dtype=dtype)
    tifffile.imwrite(path, data, byteorder=byteorder, metadata=None)
    movie = read(path)
    assert_frames(movie, data)
    assert movie.read_frame(0).dtype == np.dtype("f4" if dtype == "f2" else dtype)
    assert movie.calibration == Calibration()
    assert noted(movie, "read as time")


@pytest.mark.parametrize(
    "storage",
    [
        {"bigtiff": True},
        {"bigtiff": True, "byteorder": ">", "rowsperstrip": 3},
        {"compression": "lzw", "predictor": True},
        {"compression": "zlib", "rowsperstrip": 2},
        {"compression": "zstd"},
        {"compression": "packbits"},
        {"tile": (16, 16)},
        {"bitspersample": 12},
        {"truncate": True},
    ],
    ids=str,
)
def test_every_storage_gives_the_same_frames(path, storage):
    tifffile.imwrite(path, planes(6), **storage)
    assert_frames(read(path), planes(6))


def test_frames_appended_one_by_one_are_one_movie(path):
    for frame in planes(6):
        tifffile.imwrite(path, frame, append=True)
    assert_frames(read(path), planes(6))


def test_thumbnails_are_left_out(path):
    with tifffile.TiffWriter(path) as writer:
        for frame in planes(3):
            writer.write(frame[::2, ::2], subfiletype=1, metadata=None)
            writer.write(frame, metadata=None)
    assert_frames(read(path), planes(3))


def test_pages_of_different_sizes_are_refused(path):
    with tifffile.TiffWriter(path) as writer:
        for frame in (*planes(2), planes()[:5], planes()):
            writer.write(frame, metadata=None)
    assert_refused(path, "Page 3 .* differs in size")


def test_a_single_image_opens_and_says_so(path):
    tifffile.imwrite(path, planes())
    movie = read(path)
    assert_frames(movie, [planes()])
    assert noted(movie, "single image")


@pytest.mark.parametrize("axes", ["TZCYX", "CTZYX", "ZCTYX"])
def test_named_axes_are_followed_in_any_order(path, axes):
    data = planes(5, 3, 2)
    tifffile.imwrite(path, data.transpose(["TZCYX".index(a) for a in axes]), metadata={"axes": axes}, **GREY)
    assert_frames(read(path, channel=2), data[:, :, 1].max(axis=1))


@pytest.mark.parametrize("options", [{"metadata": {"axes": "TYXC"}}, {}, {"planarconfig": "contig", **GREY}], ids=str)
def test_channels_stored_last_are_channels(path, options):
    data = planes(5, colours=(2,))
    tifffile.imwrite(path, data, **options)
    assert_frames(read(path, channel=2), data[..., 1])


@pytest.mark.parametrize("shape", [(5, HEIGHT, WIDTH, 1), (5, 1, 1, HEIGHT, WIDTH), (1, 5, HEIGHT, WIDTH)])
def test_axes_of_length_one_are_ignored(path, shape):
    tifffile.imwrite(path, planes(5).reshape(shape))
    assert_frames(read(path), planes(5))


def test_unnamed_axes_are_guessed_with_notes(path):
    tifffile.imwrite(path, planes(6, 2), **GREY)
    movie = read(path, channel=2)
    assert_frames(movie, planes(6, 2)[:, 1])
    assert noted(movie, "axis of 2 images; it is read as channel")
    tifffile.imwrite(path, planes(6, 7), **GREY)
    assert_frames(read(path), planes(6, 7).max(axis=1))


@pytest.mark.parametrize("storage", [{}, {"truncate": True}, {"compression": "zlib"}, {"byteorder": ">"}], ids=str)
def test_imagej_hyperstack(path, storage):
    data = planes(4, 3, 2)
    metadata = {"axes": "TZCYX", "unit": "um", "finterval": 0.25, "fps": 7, "spacing": 0.4}
    tifffile.imwrite(path, data, imagej=True, resolution=(8, 8), metadata=metadata, **storage)
    movie = read(path, channel=2)
    assert_frames(movie, data[:, :, 1].max(axis=1))
    assert movie.calibration == Calibration(0.125, 0.25, 0.4)
    assert noted(movie, "Channel 2 of 2")
    np.testing.assert_equal(movie.read(2), data[2, :, 1])
    assert_refused(path, "no channel 3; choose one from 1 to 2", channel=3)
    assert_refused(path, "no position 2", position=2)


@pytest.mark.parametrize("axes", ["ZYX", "CYX"])
def test_a_stack_without_time_is_read_as_time_and_keeps_its_interval(path, axes):
    tifffile.imwrite(path, planes(7), imagej=True, metadata={"axes": axes, "finterval": 2})
    movie = read(path)
    assert_frames(movie, planes(7))
    assert (movie.calibration.interval_s, len(movie.channel_names)) == (2, 1)
    assert noted(movie, "read as time")


@pytest.mark.parametrize(
    ("metadata", "per_unit", "expected"),
    [
        ({"unit": "micron", "finterval": 50, "tunit": "ms"}, 4, Calibration(0.25, 0.05)),
        ({"unit": "\\u00B5m", "finterval": 2, "tunit": "min"}, 4, Calibration(0.25, 120)),
        ({"unit": "nm", "finterval": 0}, 1 / 160, Calibration(0.16)),
        ({"unit": "mm"}, 2000, Calibration(0.5)),
        ({"unit": "cm"}, 50_000, Calibration(0.2)),
        ({"unit": "microns"}, 1, Calibration(1.0)),
        ({"unit": "inch"}, 72, Calibration()),
        ({"unit": "pixel", "fps": 10}, 1, Calibration()),
        ({"finterval": 3, "tunit": "frame"}, 5, Calibration()),
    ],
)
def test_imagej_units(path, metadata, per_unit, expected):
    tifffile.imwrite(path, planes(2), imagej=True, resolution=(per_unit,) * 2, metadata={"axes": "TYX", **metadata})
    assert read(path).calibration == expected


@pytest.mark.parametrize(
    ("per_unit", "unit", "expected"),
    [
        (72, "inch", None),
        (96, "inch", None),
        (300, "inch", None),
        (118, "centimeter", None),
        (1, "centimeter", None),
        (10, "none", None),
        (100_000, "centimeter", 0.1),
        (127_000, "inch", 0.2),
    ],
)
def test_a_default_resolution_is_no_calibration(path, per_unit, unit, expected):
    tifffile.imwrite(path, planes(2), resolution=(per_unit,) * 2, resolutionunit=unit, **GREY)
    assert read(path).calibration.pixel_size_um == expected


def test_imagej_file_past_4_gb_with_one_page(path):
    frames, side = 600, 2048
    description = f"ImageJ=1.54f\nimages={frames}\nframes={frames}\n"
    tifffile.imwrite(path, shape=(side, side), dtype="u2", description=description, metadata=None)
    with tifffile.TiffFile(path) as file:
        start = file.pages.first.dataoffsets[0]
    with path.open("r+b") as file:  # The rest is a hole, which most file systems do not store.
        file.seek(start + frames * side * side * 2 - 2)
        file.write(b"\x07\x00")
    movie = read(path)
    assert (movie.frame_count, movie.read_frame(frames - 1)[-1, -1]) == (frames, 7)
    del movie
    path.unlink()


def test_a_stack_with_fewer_pages_than_it_states_is_refused(path):
    tifffile.imwrite(path, planes(5), description="ImageJ=1.54f\nimages=9\nframes=9\n", metadata=None)
    assert_refused(path, "should hold 9 images")


def test_a_stack_with_more_pages_than_it_states_is_read_whole(path):
    tifffile.imwrite(path, planes(8), description="ImageJ=1.54f\nimages=4\nchannels=2\nframes=2\n", metadata=None)
    movie = read(path)
    assert_frames(movie, planes(8)[::2])
    assert noted(movie, "holds 8 images")


@pytest.mark.parametrize("kind", ["interleaved", "planar", "alpha", "imagej", "ome"])
def test_colour_is_never_a_third_dimension(path, kind):
    data = planes(5, dtype="u1", colours=(4 if kind == "alpha" else 3,))
    data[..., [0, 2]] //= 20
    stored = np.moveaxis(data, -1, 1) if kind == "planar" else data
    options = {"planar": {"planarconfig": "separate"}, "imagej": {"imagej": True}, "ome": {"ome": True}}.get(kind, {})
    tifffile.imwrite(path, stored, photometric="rgb", **options)
    movie = read(path)
    assert (movie.channel_names, movie.channel) == (("Red", "Green", "Blue", "Brightness"), 2)
    assert_frames(movie, data[..., 1])
    assert_frames(read(path, channel=3), data[..., 2])


def test_grey_in_colour_is_one_channel(path):
    tifffile.imwrite(path, np.repeat(planes(5, dtype="u1", colours=(1,)), 3, axis=-1), photometric="rgb")
    movie = read(path)
    assert len(movie.channel_names) == 1
    assert_frames(movie, planes(5, dtype="u1", colours=(1,))[..., 0])


def test_jpeg_colours_are_decoded(path):
    data = np.full((2, 16, 16, 3), (200, 40, 90), np.uint8)
    tifffile.imwrite(path, data, photometric="rgb", compression="jpeg")
    assert np.abs(frames_of(read(path, channel=3)) - 90.0).max() <= 2


def test_a_palette_is_applied_only_where_the_values_are_no_brightness(path):
    data, shuffled = planes(5, dtype="u1"), np.random.default_rng(0).permutation(256).astype("u2") * 257
    tifffile.imwrite(path, data, colormap=np.array([shuffled] * 3))
    assert_frames(read(path), shuffled[data])
    tifffile.imwrite(path, data, colormap=np.array([shuffled] * 3), imagej=True, metadata={"axes": "TYX"})
    assert_frames(read(path), data)
    tifffile.imwrite(path, data, colormap=(np.outer([0, 257, 0], np.arange(256))).astype("u2"))
    assert_frames(read(path), data)


def test_white_as_zero_is_inverted(path):
    tifffile.imwrite(path, planes(5, dtype="u1"), photometric="miniswhite")
    movie = read(path)
    assert_frames(movie, 255 - planes(5, dtype="u1"))
    assert noted(movie, "inverted")


def test_a_binary_mask_is_zero_and_one(path):
    tifffile.imwrite(path, planes(5) > 1000, **GREY)
    assert_frames(read(path), planes(5) > 1000)


def test_nan_becomes_background(path):
    data = np.full((5, HEIGHT, WIDTH), 100, np.float32)
    data[:, 0], data[:, 5, 5], data[1, 2, 2], data[3] = np.nan, 900, np.inf, np.nan
    tifffile.imwrite(path, data)
    movie = read(path)
    expected = np.where(data == 900, 900, 100)
    expected[3] = 0
    assert_frames(movie, expected)
    assert noted(movie, "NaN")


def test_pixels_that_are_not_square_keep_true_distances(path):
    y_um = np.arange(HEIGHT, dtype="f4")[:, None] * 0.25
    data = np.broadcast_to(y_um, (2, HEIGHT, WIDTH))
    tifffile.imwrite(path, data, imagej=True, resolution=(10, 4), metadata={"axes": "TYX", "unit": "um"})
    movie = read(path)
    assert (movie.calibration.pixel_size_um, movie.height) == (0.1, 25)
    np.testing.assert_allclose(frames_of(movie)[1, :23, 0], np.arange(23) * 0.1, atol=1e-6)
    assert noted(movie, "resampled")


def test_metamorph_calibration(path):
    props = {"state": ("bool", "on"), "x": ("float", 0.16), "y": ("float", 0.16), "units": ("string", "um")}
    xml = "".join(f'<prop id="spatial-calibration-{k}" type="{t}" value="{v}"/>' for k, (t, v) in props.items())
    description = f"<MetaData><PlaneInfo>{xml}</PlaneInfo></MetaData>"
    tifffile.imwrite(path, planes(5), description=description, software="MetaSeries", metadata=None)
    movie = read(path)
    assert_frames(movie, planes(5))
    assert movie.calibration.pixel_size_um == 0.16


def test_metamorph_stk_has_one_page_and_a_stamp_for_each_plane(path):
    stamps = np.array([[0, 1, 2460000, 500 * k, 2460000, 0] for k in range(5)], "<u4")
    # The tag counts planes, not values, so its count is corrected after writing.
    tags = [(33628, "I", 2, (4, 0), True), (33629, "2I", 15, stamps.ravel().tolist(), True)]
    tifffile.imwrite(path, planes(5), truncate=True, extratags=tags)
    with tifffile.TiffFile(path, is_stk=False) as file:
        places = {code: file.pages.first.tags[code].offset for code in (270, 33628, 33629)}
    with path.open("r+b") as file:
        for at, value in ((places[270], b"\x0d\x01"), (places[33628] + 4, bytes(4)), (places[33629] + 4, b"\x05")):
            file.seek(at)
            file.write(value)
    movie = read(path)
    assert_frames(movie, planes(5))
    assert movie.calibration.interval_s == 0.5


def test_zeiss_lsm_has_its_channels_in_one_page_and_a_thumbnail_after_each(path):
    data, info = planes(5, 4), np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    values = {"MagicNumber": 50350412, "StructureSize": info.nbytes, "ScanType": 3, "TimeIntervall": 0.8}
    values |= {"DimensionX": WIDTH, "DimensionY": HEIGHT, "DimensionZ": 1, "DimensionChannels": 4, "DimensionTime": 5}
    for name, value in (values | {"VoxelSizeX": 1.4e-7, "VoxelSizeY": 1.4e-7}).items():
        info[name] = value
    layout = {"photometric": "rgb", "planarconfig": "separate", "metadata": None}
    with tifffile.TiffWriter(path) as writer:
        for frame in data:
            writer.write(frame, extratags=[(34412, "B", info.nbytes, info.tobytes(), True)], **layout)
            writer.write(np.zeros((3, 4, 6), np.uint8), subfiletype=1, **layout)
    movie = read(path, channel=4)
    assert_frames(movie, data[:, 3])
    assert movie.calibration == Calibration(0.14, 0.8)


def test_metamorph_stamps_each_page_also_in_a_folder_of_frames(tmp_path):
    def write(file, frame, stamp):
        prop = f'<prop id="acquisition-time-local" type="time" value="{stamp}"/>'
        about = f"<MetaData><PlaneInfo>{prop}</PlaneInfo></MetaData>"
        file.write(frame, description=about, software="MetaSeries", metadata=None)

    stamps = ("20201231 23:59:59.550", "20210101 00:00:00.50", "20210101 00:00:00.550", "20210101 00:00:01.050")
    (tmp_path / "frames").mkdir()
    with tifffile.TiffWriter(tmp_path / "a.tif") as whole:
        for number, (frame, stamp) in enumerate(zip(planes(4), stamps, strict=True)):
            write(whole, frame, stamp)
            with tifffile.TiffWriter(tmp_path / "frames" / f"a_t{number}.tif") as single:
                write(single, frame, stamp)
    assert read(tmp_path / "a.tif").calibration == read(tmp_path / "frames").calibration == Calibration(None, 0.5)


@pytest.mark.parametrize("page", [0, 1, 4])
@pytest.mark.parametrize("dialect", [{"metadata": None}, {"imagej": True}, {}, {"ome": True}])
def test_a_page_of_another_bit_depth_is_never_read_as_a_frame(path, page, dialect):
    tifffile.imwrite(path, planes(5), **dialect)
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages[page].aspage().tags["BitsPerSample"].overwrite(8)
    with pytest.raises(TrimError, match="bit depth"):
        frames_of(read(path))
