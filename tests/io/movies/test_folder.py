import imagecodecs
import numpy as np
import pytest
import tifffile

from tests.io.movies.helpers import assert_frames, assert_refused, noted, planes, read
from trimgui.io.movies import frame_files, is_movie


def save(path, image):
    if path.suffix.lower() == ".png":
        path.write_bytes(imagecodecs.png_encode(np.ascontiguousarray(image)))
    else:
        tifffile.imwrite(path, image)


@pytest.mark.parametrize("pattern", ["f{}.png", "{:04}.TIF", "día 3 (x63) t{}.tiff", "a_{0}_1200{0:02}.PNG"])
def test_frames_are_in_natural_order_and_strays_are_left_out(tmp_path, pattern):
    for number, frame in enumerate(planes(12), 1):
        save(tmp_path / pattern.format(number), frame)
    (tmp_path / f"._{pattern.format(1)}").write_bytes(b"resource fork")
    (tmp_path / "Thumbs.db").write_bytes(b"")
    save(tmp_path / "overview.png", planes()[:3])
    movie = read(tmp_path)
    assert is_movie(tmp_path)
    assert_frames(movie, planes(12))
    assert noted(movie, "left out: overview.png.")
    assert len(frame_files(tmp_path)) == 12


@pytest.mark.parametrize(
    "pattern", ["Series001_t{t}_z{z}_ch{c:02}.tif", "img_channel{c:03}_position000_time{t:09}_z{z:03}.png"]
)
def test_channels_and_depths_in_the_names_are_not_mixed_into_time(tmp_path, pattern):
    data = planes(5, 3, 2)
    for t, z, c in np.ndindex(5, 3, 2):
        save(tmp_path / pattern.format(t=t, z=z, c=c), data[t, z, c])
    assert_frames(read(tmp_path, channel=2), data[:, :, 1].max(axis=1))


def test_sequences_with_different_names_are_offered_as_positions(tmp_path):
    for t, c in np.ndindex(4, 2):
        save(tmp_path / f"img_{t}_{'GR'[c]}FP_000.tif", planes(4, 2)[t, c])
    movie = read(tmp_path, position=2)
    assert movie.position_names == ("img_#_GFP_000.tif", "img_#_RFP_000.tif")
    assert_frames(movie, planes(4, 2)[:, 1])


def test_a_calibrated_z_stack_per_time_point(tmp_path):
    for t, stack in enumerate(planes(4, 3)):
        metadata = {"axes": "ZYX", "unit": "um"}
        tifffile.imwrite(tmp_path / f"cell_t{t}.tif", stack, imagej=True, resolution=(5, 5), metadata=metadata)
    movie = read(tmp_path)
    assert_frames(movie, planes(4, 3).max(axis=1))
    assert movie.calibration.pixel_size_um == 0.2


def test_frames_that_were_split_from_a_stack_and_kept_its_description(tmp_path):
    for t, frame in enumerate(planes(4)):
        tifffile.imwrite(tmp_path / f"{t}.tif", frame, description="ImageJ=1.54f\nimages=4\nframes=4\n", metadata=None)
    assert_frames(read(tmp_path), planes(4))


@pytest.mark.parametrize("samples", [2, 3, 4])
def test_png_with_colour_and_alpha(tmp_path, samples):
    data = planes(3, dtype="u1", colours=(samples,))
    for t, frame in enumerate(data):
        save(tmp_path / f"{t}.png", frame)
    assert_frames(read(tmp_path, channel=1), data[..., 0])


def test_a_gap_in_the_numbers_is_noted(tmp_path):
    for number in (1, 2, 3, 6, 7):
        save(tmp_path / f"{number}.png", planes())
    assert noted(read(tmp_path), "from 3 to 6")


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_one_bad_frame_refuses_the_folder_by_its_name(tmp_path, suffix):
    for number in range(9):
        save(tmp_path / f"f{number}{suffix}", planes())
    bad = tmp_path / f"f2{suffix}"
    bad.write_bytes(bad.read_bytes()[:-30])
    assert_refused(tmp_path, f"f2{suffix} is damaged")
    bad.write_bytes(b"")
    assert_refused(tmp_path, f"f2{suffix} is empty")
    save(bad, planes()[:5])
    assert_refused(tmp_path, f"f2{suffix} is 14 × 5 pixels")


def test_a_folder_of_movies_or_of_nothing_is_no_movie(tmp_path):
    assert_refused(tmp_path, "no numbered TIFF or PNG frames")
    for number in range(3):
        save(tmp_path / f"cell{number}.tif", planes(5))
    assert_refused(tmp_path, "whole movies")
    assert frame_files(tmp_path) == set()


def test_micromanager_1_names_time_first_and_z_last_whatever_the_channel_is_called(tmp_path):
    data = planes(2, 5, 3)
    for c, t, z in np.ndindex(2, 5, 3):
        tifffile.imwrite(tmp_path / f"img_{t:09}_Laser {(488, 561)[c]} z_{z:03}.tif", data[c, t, z], metadata=None)
    movie = read(tmp_path, channel=2)
    np.testing.assert_array_equal([movie.read(frame) for frame in range(movie.frame_count)], data[1])
