"""`trim self-test`: how a bundle proves that nothing was left out."""

import ctypes
import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

from trimgui.batch import run_batch
from trimgui.cli.console import FAILED
from trimgui.data.calibration import Calibration
from trimgui.data.settings import ReadOptions, Settings
from trimgui.io.atomic import make_folder
from trimgui.io.movies import write_movie
from trimgui.io.movies.samples import SAMPLES, write_ome_zarr
from trimgui.io.movies.video.libraries import ffmpeg
from trimgui.io.writers import VIDEO_SUFFIXES, write_video
from trimgui.kernels.naming import library_path
from trimgui.pipeline.opening import open_example, open_input
from trimgui.pipeline.reporting import write_report
from trimgui.pipeline.results import export
from trimgui.pipeline.scoring import score_against

_READERS = (
    "nd2",
    "czifile",
    "liffile",
    "roifile",
    "python_calamine",
    "olefile",
    "charset_normalizer",
    "defusedxml.ElementTree",
)
_COMPRESSIONS = ("lzw", "zlib", "zstd", "packbits", "png", "jpeg2000")
_LEAST_LINK_F1 = 0.85


def run(arguments: Namespace) -> int:
    if not arguments.show:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = arguments.output or Path(scratch)
        make_folder(folder)
        passed = [_passes(name, check, folder) for name, check in _CHECKS.items()]
    print("All is well." if all(passed) else "This installation is incomplete; install TRIM again.")
    return 0 if all(passed) else FAILED


def _passes(name: str, check: Callable[[Path], None], folder: Path) -> bool:
    try:
        check(folder)
    except Exception as error:
        print(f"FAILED  {name}: {type(error).__name__}: {error}", flush=True)
        return False
    print(f"ok      {name}", flush=True)
    return True


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)


def _readers(_: Path) -> None:
    for name in _READERS:
        import_module(name)


def _kernels(_: Path) -> None:
    ctypes.CDLL(str(library_path()))


def _compressed_tiffs(folder: Path) -> None:
    import tifffile

    frames = np.random.default_rng(0).integers(0, 4000, (5, 32, 40), dtype=np.uint16)
    for compression in _COMPRESSIONS:
        path = folder / f"{compression}.tif"
        tifffile.imwrite(path, frames, compression=compression, photometric="minisblack")
        movie = open_input(path).movie
        _require(movie and np.array_equal(movie.read_frame(4), frames[4]), f"{compression} was read wrongly")


def _microscope_formats(folder: Path) -> None:
    planes = np.random.default_rng(0).integers(0, 4000, (3, 1, 2, 16, 24), dtype=np.uint16)
    for suffix, write in SAMPLES.items():
        write(folder / f"sample{suffix}", planes)
        movie = open_input(folder / f"sample{suffix}").movie
        _require(movie and np.array_equal(movie.read(2), planes[2, 0]), f"{suffix} was read wrongly")
    write_ome_zarr(folder / "blosc.zarr", planes, 2, compressors={"id": "blosc"})
    _require(open_input(folder / "blosc.zarr").movie, "Blosc was not read")


def _videos(folder: Path) -> None:
    grey = np.arange(3 * 32 * 48).reshape(3, 32, 48, 1).repeat(3, axis=3) // 24
    for suffix in VIDEO_SUFFIXES:
        write_video(folder / f"sample{suffix}", grey.astype(np.uint8), 10)
        movie = open_input(folder / f"sample{suffix}").movie
        _require(movie and np.allclose(movie.read_frame(2), grey[2, ..., 0], atol=5), f"{suffix} was read wrongly")
    _require(ffmpeg().avcodec_license().startswith(b"LGPL"), "FFmpeg is not under the LGPL")
    _require(ffmpeg().av_find_input_format(b"avi"), "FFmpeg cannot read AVI")
    for codec in (b"rawvideo", b"mjpeg", b"png", b"cinepak"):
        _require(ffmpeg().avcodec_find_decoder_by_name(codec), f"FFmpeg lacks {codec.decode()}")


def _window(folder: Path) -> None:
    from trimgui.gui.self_check import exercise_window

    example = open_example("cables")
    assert example.movie is not None
    write_movie(folder / "example.tif", example.movie)
    exercise_window(folder / "example.tif", folder)
    link_f1 = score_against(open_input(folder / "tracks.csv"), example).link_f1
    _require(link_f1 > _LEAST_LINK_F1, f"the example's link F1 is only {link_f1:.2f}")


def _report(folder: Path) -> None:
    write_report(open_input(folder / "project.trim"), folder / "report", figure_format="svg")
    for pattern in ("summary.json", "*.pdf", "**/*.svg"):
        _require(any((folder / "report").glob(pattern)), f"there is no {pattern}")


def _exports(folder: Path) -> None:
    project = open_input(folder / "project.trim")
    for name in ("tracks.geff", "tracks.trackmate.xml"):
        export(project, folder / name)
        _require(score_against(open_input(folder / name), project).link_f1 > 0.99, f"{name} was read wrongly")
    export(project, folder / "rois.zip")


def _batch(folder: Path) -> None:
    outcome = run_batch([folder / "tracks.csv"], folder / "batch", Settings(), Calibration(), ReadOptions())
    _require(not outcome.failures, str(outcome.failures))


_CHECKS: dict[str, Callable[[Path], None]] = {
    "the readers load": _readers,
    "compressed TIFFs are read": _compressed_tiffs,
    "Imaris, DeltaVision, Olympus, MetaMorph and OME-Zarr are read": _microscope_formats,
    "videos are written and read": _videos,
    "the window tracks the example and saves a CSV and a project": _window,
    "a report is written from the project": _report,
    "GEFF, a TrackMate session and ROIs are written": _exports,
    "a batch runs in another process": _batch,
}
# Only a bundle must have them; an install from source does without where nothing compiles.
if getattr(sys, "frozen", False):
    _CHECKS["the compiled kernels load"] = _kernels
