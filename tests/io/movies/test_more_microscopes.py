"""Imaris, DeltaVision, Olympus, MetaMorph sets and OME-Zarr."""

import json
import shutil
import struct
from concurrent.futures import ThreadPoolExecutor

import h5py
import imagecodecs
import numpy as np
import olefile
import pytest
import tifffile
import zarr

from tests.io.movies.helpers import HEIGHT, WIDTH, assert_frames, assert_refused, frames_of, noted, planes, read
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.io.movies import is_movie, samples
from trimgui.io.movies.samples import INTERVAL_S, PIXEL_UM, SAMPLES, Z_STEP_UM

DATA = planes(4, 2, 3)
CALIBRATION = Calibration(PIXEL_UM, INTERVAL_S, Z_STEP_UM)


def assert_volumes(movie, expected):
    np.testing.assert_array_equal([movie.read(frame) for frame in range(movie.frame_count)], expected)


@pytest.mark.parametrize("suffix", SAMPLES)
def test_planes_and_calibration_from_any_thread(tmp_path, suffix):
    path = tmp_path / f"cell [1]{suffix}"
    SAMPLES[suffix](path, DATA)
    assert is_movie(path)
    movie = read(path, channel=2)
    order = np.random.default_rng(0).integers(0, 4, 20)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(movie.read, order.tolist())), DATA[order, 1])
    assert movie.calibration == CALIBRATION
    assert movie.channel_names[1] == ("Channel 2" if suffix == ".dv" else "Dye 2")


@pytest.mark.parametrize("suffix", [".ims", ".dv", ".oib", ".nd"])
def test_a_cut_file_is_refused(tmp_path, suffix, capfd):
    path = tmp_path / f"cell{suffix}"
    SAMPLES[suffix](path, DATA)
    whole = path.read_bytes()
    for length in np.linspace(1, len(whole) - 5, 20).astype(int):
        (tmp_path / f"{length}{suffix}").write_bytes(whole[:length])
        assert_refused(tmp_path / f"{length}{suffix}", "damaged")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".ims", ".dv", ".oib"])
def test_changed_bytes_give_a_movie_or_a_sentence(tmp_path, suffix, capfd):
    SAMPLES[suffix](tmp_path / f"cell{suffix}", DATA[:2, :1, :1])
    whole = np.frombuffer((tmp_path / f"cell{suffix}").read_bytes(), np.uint8)
    chance, refused = np.random.default_rng(1), 0
    for attempt in range(30):
        changed, places = whole.copy(), chance.choice(np.flatnonzero(whole), 20)
        changed[places] = chance.integers(0, 256, len(places))
        (tmp_path / f"{attempt}{suffix}").write_bytes(changed.tobytes())
        try:
            frames_of(read(tmp_path / f"{attempt}{suffix}"))
        except TrimError:
            refused += 1
    assert refused
    assert capfd.readouterr() == ("", "")


def test_imaris_with_shuffled_lz4(tmp_path):
    samples.write_ims(tmp_path / "a.ims", DATA)
    with h5py.File(tmp_path / "a.ims", "r+") as file:
        for time in file["DataSet/ResolutionLevel 0"].values():
            values = time["Channel 0"].pop("Data")[:]
            options = {"chunks": (2, 8, 8), "shuffle": True, "compression": 32004, "allow_unknown_filter": True}
            data = time["Channel 0"].create_dataset("Data", values.shape, values.dtype, **options)
            for chunk in data.iter_chunks():
                shuffled = values[chunk].copy().view(np.uint8).reshape(-1, 2).T.tobytes()
                data.id.write_direct_chunk([part.start for part in chunk], imagecodecs.lz4h5_encode(shuffled))
    assert_volumes(read(tmp_path / "a.ims"), DATA[:, 0])


def test_hdf5_that_is_not_imaris_or_points_to_another_file(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["movie"] = DATA[0, 0]
    assert_refused(tmp_path / "a.h5", "no Imaris image")
    samples.write_ims(tmp_path / "a.ims", DATA)
    with h5py.File(tmp_path / "a.ims", "r+") as file:
        channel = file["DataSet/ResolutionLevel 0/TimePoint 3/Channel 0"]
        del channel["Data"]
        channel["Data"] = h5py.ExternalLink(tmp_path / "a.h5", "movie")
    assert_refused(tmp_path / "a.ims", "frame 3 cannot be read")


def test_deltavision_big_endian_with_visits_counted_as_time(tmp_path):
    data = planes(6, 1, 2)
    samples.write_dv(tmp_path / "a.dv", data, ">", stage_x=lambda time: 500 * (time % 2))
    movie = read(tmp_path / "a.dv", position=2)
    assert_volumes(movie, data[1::2, 0])
    assert movie.calibration.interval_s == 2 * INTERVAL_S


def test_deltavision_starts_with_its_bottom_row_even_if_it_begins_like_a_lif(tmp_path):
    header = struct.pack("<4i80xH", 112, 2, 1, 0, 0xC0A0).ljust(1024, b"\0")
    (tmp_path / "a.dv").write_bytes(header + bytes([1] * 112 + [2] * 112))
    assert_frames(read(tmp_path / "a.dv"), [[[2] * 112, [1] * 112]])


def test_the_sample_oib_is_a_compound_file_and_a_circle_in_it_is_refused(tmp_path):
    samples.write_oib(tmp_path / "a.oib", DATA)
    with olefile.OleFileIO(tmp_path / "a.oib") as file:
        assert "MainFileName" in file.openstream("OibInfo.txt").read().decode("utf-16")
    with (tmp_path / "a.oib").open("r+b") as file:
        file.seek(4096 + 4 * 2)
        file.write(struct.pack("<I", 1))
    assert_refused(tmp_path / "a.oib", "damaged")


def test_an_oif_opens_from_its_folder_and_says_what_is_missing(tmp_path):
    samples.write_oif(tmp_path / "a.oif", DATA)
    folder = tmp_path / "a.oif.files"
    for path in folder.glob("*T004*"):
        path.unlink()
    movie = read(folder)
    assert_volumes(movie, DATA[:3, 0])
    assert movie.calibration == CALIBRATION
    assert noted(movie, "stopped after 3 of the 4")
    shutil.rmtree(folder)
    assert_refused(tmp_path / "a.oif", r"a\.oif\.files, which holds the images of a\.oif, is missing")


def write_set(path, **fields):
    path.write_text('"NDInfoFile", Version 2.0\n' + "".join(f'"{k}", {v}\n' for k, v in fields.items()) + '"EndFile"')


def test_a_metamorph_set_of_positions_with_a_channel_at_every_other_time_and_without_z(tmp_path):
    data, switches = planes(2, 11, 3), dict.fromkeys(("DoTimelapse", "DoStage", "DoWave"), "TRUE")
    write_set(tmp_path / "a.nd", **switches, NTimePoints=11, NStagePositions=2, NWavelengths=2, Stage2='"B, left"')
    for s, t in np.ndindex(2, 11):
        tifffile.imwrite(tmp_path / f"a_w1488_s{s + 1}_t{t + 1}.stk", data[s, t], photometric="minisblack")
        tifffile.imwrite(tmp_path / f"a_w1488_s{s + 1}_t{t + 1}_thumb.tif", data[0, 0, 0, :2])
        tifffile.imwrite(tmp_path / f"a_2_w1488_s{s + 1}_t{t + 1}.tif", data[0, 0, 0, :2])
        if t % 2 == 0:
            tifffile.imwrite(tmp_path / f"a_w2Trans_s{s + 1}_t{t + 1}.TIF", data[s, t, 1])
    movie = read(tmp_path, position=2)
    assert_volumes(movie, data[1])
    assert movie.position_names[1] == "B, left"
    other = read(tmp_path / "a.nd", channel=2)
    assert_frames(other, data[0, ::2, 1])
    assert other.slices == 1


def test_a_metamorph_stream_has_its_time_points_in_one_file(tmp_path):
    write_set(tmp_path / "a.nd", DoTimelapse="TRUE", NTimePoints=6)
    assert_refused(tmp_path / "a.nd", "images of a.nd are missing")
    tifffile.imwrite(tmp_path / "a.stk", planes(6))
    assert_frames(read(tmp_path / "a.nd"), planes(6))


@pytest.mark.parametrize(
    ("version", "storage"),
    [
        (2, {"chunks": (3, 2, 2, 8, 8), "compressors": {"id": "blosc"}}),
        (3, {"chunks": (1, 1, 1, HEIGHT, WIDTH), "shards": (2, 2, 3, HEIGHT, WIDTH)}),
    ],
)
def test_zarr_in_any_chunks_and_by_its_metadata_file(tmp_path, version, storage):
    samples.write_ome_zarr(tmp_path / "a", DATA, version, **storage)
    movie = read(tmp_path / "a" / (".zattrs" if version == 2 else "zarr.json"), channel=2)
    assert_volumes(movie, DATA[:, 1])
    assert movie.calibration == CALIBRATION
    assert not noted(movie, "chunks")


def test_zarr_series_with_few_axes_other_units_and_a_scale_for_all_levels(tmp_path):
    axes = [{"name": "t", "type": "time", "unit": "minute"}]
    axes += [{"name": name, "type": "space", "unit": "nanometer"} for name in "yx"]
    level = {"path": "s0", "coordinateTransformations": [{"type": "scale", "scale": [1, 110, 110]}]}
    image = {"axes": axes, "datasets": [level], "coordinateTransformations": [{"type": "scale", "scale": [2, 1, 1]}]}
    root = zarr.open_group(tmp_path / "a.zarr", mode="w", zarr_format=2)
    for series in range(2):
        root.create_group(str(series), attributes={"multiscales": [image]}).create_array("s0", data=DATA[:, series, 0])
    movie = read(tmp_path / "a.zarr", position=2)
    assert_frames(movie, DATA[:, 1, 0])
    assert movie.calibration == Calibration(0.11, 120)


@pytest.mark.parametrize(
    ("version", "blosc"), [(2, {"id": "blosc", "clevel": 0}), (3, {"name": "blosc", "configuration": {"clevel": 0}})]
)
def test_a_blosc_chunk_that_is_cut_short(tmp_path, version, blosc):
    samples.write_ome_zarr(tmp_path / "a.zarr", DATA, version, compressors=blosc)
    assert read(tmp_path / "a.zarr").frame_count == len(DATA)
    chunk = tmp_path / "a.zarr" / "0" / ("0.0.0.0.0" if version == 2 else "c/0/0/0/0/0")
    chunk.write_bytes(chunk.read_bytes()[:40])
    assert_refused(tmp_path / "a.zarr", "frame 0 cannot be read")


def test_zarr_that_is_incomplete_pickled_or_leads_elsewhere(tmp_path):
    path = tmp_path / "a.zarr"
    samples.write_ome_zarr(path, DATA, 2)
    (path / "0" / "1.0.0.0.0").unlink()
    assert noted(read(path), "1 of its 8 chunks have no file")
    (path / "0" / "0.0.0.0.0").write_bytes(b"lost")
    assert_refused(path, "frame 0 cannot be read")
    described = json.loads((path / "0" / ".zarray").read_bytes())
    (path / "0" / ".zarray").write_text(json.dumps(described | {"filters": [{"id": "pickle"}]}), encoding="utf-8")
    assert_refused(path, "codec 'pickle'")
    (path / "0" / ".zarray").write_text(json.dumps(described | {"shape": [4, 2, 99_999, 8, 8]}), encoding="utf-8")
    assert_refused(path, "nearly all of its images are missing")
    (path / "0" / ".zarray").write_text(json.dumps(described | {"chunks": [10**4] * 5}), encoding="utf-8")
    assert_refused(path, "past TRIM's limit")
    samples.write_ome_zarr(tmp_path / "b.zarr", DATA, 2)
    (path / ".zattrs").write_bytes((path / ".zattrs").read_bytes().replace(b'"0"', b'"../b.zarr/0"'))
    assert_refused(path, "damaged")


def test_the_public_files(public_data):
    imaris = read(public_data / "formats/imaris.ims")
    with h5py.File(public_data / "formats/imaris.ims", locking=False) as file:
        last = file["DataSet/ResolutionLevel 0/TimePoint 11/Channel 0/Data"][0, :51, :40]
    np.testing.assert_array_equal(imaris.read_frame(11), last)
    deltavision = read(public_data / "formats/deltavision.dv")
    assert (deltavision.channel_names, deltavision.calibration.pixel_size_um) == (("525 nm", "632 nm"), 0.13262)
