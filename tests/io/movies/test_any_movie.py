"""What holds for every format."""

import json
import os
import struct
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import tifffile

from tests.io.movies.helpers import assert_frames, assert_refused, frames_of, planes, read
from tests.io.movies.makers import lif_series, write_czi, write_lif, write_micromanager, write_nd2
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.movie import Movie
from trimgui.data.settings import ReadOptions
from trimgui.io.limits import MAX_FRAMES
from trimgui.io.movies import describe_movie, is_movie, read_movie, write_movie

DATA = planes(6, 2)
AXES = {"metadata": {"axes": "TCYX"}, "photometric": "minisblack"}
WRITERS = {
    "plain": lambda path: tifffile.imwrite(path, DATA[:, 0], metadata=None),
    "packed": lambda path: tifffile.imwrite(path, DATA, compression="zlib", bigtiff=True, **AXES),
    "imagej": lambda path: tifffile.imwrite(path, DATA, imagej=True, **AXES),
    "ome": lambda path: tifffile.imwrite(path, DATA, ome=True, **AXES),
    "micromanager": lambda path: write_micromanager(path, {(c, 0, t, 0): DATA[t, c] for t, c in np.ndindex(6, 2)}, {}),
    "nd2": lambda path: write_nd2(path, np.moveaxis(DATA, 1, -1)[:, None, ..., None]),
    "czi": lambda path: write_czi(path, [({"C": c, "T": t}, DATA[t, c]) for t, c in np.ndindex(6, 2)]),
    "lif": lambda path: write_lif(path, lif_series("cell", DATA, "TCYX")),
}


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    """Without a suffix, since the content tells the format."""
    WRITERS[request.param](tmp_path / "movie")
    return tmp_path / "movie"


def test_frames_can_be_read_from_many_threads(path):
    assert is_movie(path)
    order = np.random.default_rng(0).integers(0, 6, 300)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(read(path).read_frame, order.tolist())), DATA[order, 0])


def test_the_file_is_never_mapped_and_closes_with_the_movie(path):
    def in_use():
        return str(path) in {file.path for file in psutil.Process().open_files()}

    movie = read(path)
    frames_of(movie)
    assert in_use()
    assert str(path) not in {region.path for region in getattr(psutil.Process(), "memory_maps", list)()}
    del movie
    assert not in_use()


def test_a_cut_file_is_never_read_as_another_movie(path, capfd):
    whole, refused = path.read_bytes(), 0
    lengths = sorted({*np.linspace(0, len(whole) - 1, 60).astype(int), *range(len(whole) - 40, len(whole), 7)})
    for length in lengths:
        cut = path.with_name(f"{length}.tif")
        cut.write_bytes(whole[:length])
        try:
            movie = read(cut)
        except TrimError:
            refused += 1
        else:  # Only padding was lost.
            assert_frames(movie, DATA[:, 0])
    assert refused >= len(lengths) - 4
    assert capfd.readouterr() == ("", "")


def test_changed_bytes_give_a_movie_or_a_sentence(path, capfd):
    whole, chance, refused = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(1), 0
    for attempt in range(60):
        changed, places = whole.copy(), chance.choice(np.flatnonzero(whole), 8)
        changed[places] = chance.integers(0, 256, len(places))
        path.with_name(f"{attempt}.tif").write_bytes(changed.tobytes())
        try:
            frames_of(read(path.with_name(f"{attempt}.tif")))
        except TrimError:
            refused += 1
    assert refused
    assert capfd.readouterr() == ("", "")


def test_missing_empty_and_foreign_files(tmp_path):
    path = tmp_path / "cell.tif"
    assert_refused(path, "was not found")
    path.write_bytes(b"")
    assert_refused(path, "is empty")
    path.write_text("frame,x,y\n")
    assert_refused(path, "is not a TIFF")
    assert not is_movie(path.rename(tmp_path / "cell.csv"))
    assert not is_movie(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "description",
    [
        f"ImageJ=1.54f\nframes={MAX_FRAMES + 1}\n",
        "ImageJ=1.54f\nframes=900000\nslices=900000\n",
        json.dumps({"shape": [2 * 10**9, 10, 14]}),
        '<OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="1" SizeC="1" SizeT="2000000000"/></Image></OME>',
    ],
)
def test_too_many_frames_are_refused_from_the_header(tmp_path, description):
    tifffile.imwrite(tmp_path / "a.tif", planes(), description=description, metadata=None)
    assert_refused(tmp_path / "a.tif", "limit of 1,000,000 frames")


def test_huge_images_are_refused_before_they_are_unpacked(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", planes(), compression="zlib")
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength"):
            file.pages.first.tags[tag].overwrite(30_000)
    assert_refused(tmp_path / "a.tif", "30,000 × 30,000 pixels, past TRIM's limit")


def test_pages_that_lead_in_a_circle_are_refused(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", planes(5), metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        end, second = file.pages.next_page_offset, file.pages[1].offset
    with (tmp_path / "a.tif").open("r+b") as file:
        file.seek(end)
        file.write(struct.pack("<I", second))
    assert_refused(tmp_path / "a.tif", "damaged")


def test_a_frame_that_is_lost_after_opening_is_a_sentence(tmp_path):
    data = np.zeros((6, 200, 200), np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", data, truncate=True)
    movie = read(tmp_path / "a.tif")
    os.truncate(tmp_path / "a.tif", data.nbytes // 2)
    with pytest.raises(TrimError, match="frame 4 cannot be read"):
        movie.read_frame(4)


def test_reading_keeps_nothing_of_the_frames(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.zeros((1000, 32, 32), np.uint16), metadata=None)
    movie = read(tmp_path / "a.tif")
    tracemalloc.start()
    for frame in range(movie.frame_count):
        movie.read_frame(frame)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 1000 * 32 * 32 * 2 / 4


def test_opening_can_be_cancelled(tmp_path):
    def cancel(stage, share):
        raise Cancelled

    WRITERS["ome"](tmp_path / "a.tif")
    with pytest.raises(Cancelled):
        read_movie(tmp_path / "a.tif", ReadOptions(), cancel)


@pytest.mark.parametrize("calibration", [Calibration(), Calibration(0.1083, 1.938)])
@pytest.mark.parametrize("dtype", ["u1", "u2", "i4", "f8"])
def test_a_written_movie_reads_back(tmp_path, calibration, dtype):
    write_movie(tmp_path / "a.tif", Movie.from_array(planes(3, dtype=dtype), calibration))
    movie = read(tmp_path / "a.tif")
    assert_frames(movie, planes(3, dtype=dtype))
    assert (movie.calibration, movie.notes) == (calibration, ())


def test_the_public_movies(public_data):
    listed = json.loads((public_data / "files.json").read_text(encoding="utf-8"))
    movies = {
        name: entry["expect"]
        for name, entry in listed.items()
        if name.startswith("movies/") and is_movie(public_data / name)
    }
    assert movies
    for name, expected in movies.items():
        movie = read(public_data / name)
        found = describe_movie(movie, movie.calibration)
        for key, value in expected.items():
            assert found[key] == (value and pytest.approx(value, rel=2e-3)), (name, key)


def test_the_public_files_agree_with_their_libraries_whole_arrays(public_data):
    import czifile
    import liffile
    import nd2

    folder = public_data / "movies"
    assert_frames(read(folder / "nikon.nd2", channel=2), nd2.imread(folder / "nikon.nd2")[:, :, 1].max(axis=1))
    zeiss = czifile.imread(str(folder / "zeiss.czi"))
    assert_frames(read(folder / "zeiss.czi", channel=2), zeiss[0, :, 1, ..., 0].max(axis=1))
    leica = liffile.imread(folder / "leica.lif")
    assert_frames(read(folder / "leica.lif", channel=2, position=3), leica[:, 2, :, 1].max(axis=1))
    two_positions = folder / "micromanager_two_positions.ome.tif"
    assert_frames(read(two_positions, position=2), tifffile.imread(two_positions)[:, 1])
