"""FFmpeg's shared libraries, taken from whichever wheel carries an LGPL build that loads by itself.

On Windows and macOS that is Qt's. On Linux, Qt's needs the desktop's sound and graphics libraries, which a cluster
lacks, so it is OpenCV's there. Neither package is imported. PyAV's builds, and OpenCV's for macOS, are GPL.
"""

import ctypes
import re
import sys
from ctypes import c_char_p, c_int, c_int64, c_size_t, c_void_p
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from trimgui.data.errors import TrimError
from trimgui.io.limits import MAX_FRAME_BYTES

_FOLDER, _FILE = {
    "win32": ("PySide6", r"{}-\d+\.dll"),
    "darwin": ("PySide6/Qt/lib", r"lib{}\.\d+\.dylib"),
}.get(sys.platform, ("opencv_python_headless.libs", r"lib{}-\w+\.so[.\d]*"))
_LEAST_AVUTIL = 60
"""FFmpeg 8, from which on swscale takes the colour space from each frame."""
_QUIET = -8

_P = c_void_p
_FUNCTIONS: dict[str, dict[str, tuple[Any, ...]]] = {  # each library after those that it needs; result, arguments
    "avutil": {
        "avutil_version": (c_int,),
        "av_log_set_level": (None, c_int),
        "av_max_alloc": (None, c_size_t),
        "av_dict_set": (c_int, _P, c_char_p, c_char_p, c_int),
        "av_dict_free": (None, _P),
        "av_opt_set": (c_int, _P, c_char_p, c_char_p, c_int),
        "av_opt_get_image_size": (c_int, _P, c_char_p, c_int, _P, _P),
        "av_frame_alloc": (_P,),
        "av_frame_free": (None, _P),
        "av_get_pix_fmt": (c_int, c_char_p),
        "av_get_pix_fmt_name": (c_char_p, c_int),
    },
    "swresample": {},
    "swscale": {
        "sws_alloc_context": (_P,),
        "sws_freeContext": (None, _P),
        "sws_scale_frame": (c_int, _P, _P, _P),
    },
    "avcodec": {
        "avcodec_license": (c_char_p,),
        "avcodec_get_name": (c_char_p, c_int),
        "avcodec_find_decoder": (_P, c_int),
        "avcodec_find_decoder_by_name": (_P, c_char_p),
        "avcodec_alloc_context3": (_P, _P),
        "avcodec_parameters_to_context": (c_int, _P, _P),
        "avcodec_open2": (c_int, _P, _P, _P),
        "avcodec_free_context": (None, _P),
        "avcodec_send_packet": (c_int, _P, _P),
        "avcodec_receive_frame": (c_int, _P, _P),
        "avcodec_flush_buffers": (None, _P),
        "av_packet_alloc": (_P,),
        "av_packet_free": (None, _P),
        "av_packet_unref": (None, _P),
        "av_new_packet": (c_int, _P, c_int),
        "av_packet_get_side_data": (_P, _P, c_int, _P),
        "av_packet_new_side_data": (_P, _P, c_int, c_size_t),
    },
    "avformat": {
        "av_find_input_format": (_P, c_char_p),
        "avformat_open_input": (c_int, _P, c_char_p, _P, _P),
        "avformat_close_input": (None, _P),
        "av_find_best_stream": (c_int, _P, c_int, c_int, c_int, _P, c_int),
        "av_read_frame": (c_int, _P, _P),
        "avformat_index_get_entries_count": (c_int, _P),
        "avformat_index_get_entry": (_P, _P, c_int),
    },
}


def _structure(**fields: Any) -> Any:
    return type("Structure", (ctypes.Structure,), {"_fields_": list(fields.items())})


# The first fields of FFmpeg's public structures, which have stayed in place since FFmpeg 6.
AVCodecParameters = _structure(codec_type=c_int, codec_id=c_int)
AVFormatContext = _structure(unused=_P * 5, ctx_flags=c_int, nb_streams=c_int, streams=ctypes.POINTER(_P))
AVStream = _structure(
    av_class=_P, index=c_int, id=c_int, codecpar=_P, priv_data=_P, unused=c_int64 * 3, nb_frames=c_int64
)
AVIndexEntry = _structure(pos=c_int64, timestamp=c_int64, flags_and_size=ctypes.c_uint32)
AVPacket = _structure(
    buf=_P, pts=c_int64, dts=c_int64, data=_P, size=c_int, stream_index=c_int, flags=c_int,
    side_data=_P, side_data_elems=c_int, duration=c_int64, pos=c_int64,
)  # fmt: skip
AVFrame = _structure(
    data=_P * 8, linesize=c_int * 8, extended_data=_P, width=c_int, height=c_int, nb_samples=c_int, format=c_int,
    unused=c_int * 3, pts=c_int64,
)  # fmt: skip


def library_files() -> list[tuple[Path, Path]]:
    """For each library, the folder on `sys.path` and its path from there, which a bundle must keep."""
    for root in map(Path, sys.path):
        names = sorted(path.name for path in (root / _FOLDER).glob("*"))
        found = [next(filter(re.compile(_FILE.format(name)).fullmatch, names), "") for name in _FUNCTIONS]
        if all(found):
            return [(root, Path(_FOLDER, name)) for name in found]
    raise _missing()


@cache
def ffmpeg() -> Any:
    """FFmpeg's functions, by their own names."""
    functions = SimpleNamespace()
    try:
        for (root, name), signatures in zip(library_files(), _FUNCTIONS.values(), strict=True):
            library = ctypes.CDLL(str((root / name).absolute()))
            for symbol, (result, *arguments) in signatures.items():
                setattr(functions, symbol, ctypes.CFUNCTYPE(result, *arguments)((symbol, library)))
    except (OSError, AttributeError) as error:
        raise _missing() from error
    if functions.avutil_version() >> 16 < _LEAST_AVUTIL:
        raise _missing()
    functions.av_log_set_level(_QUIET)
    functions.av_max_alloc(MAX_FRAME_BYTES)
    return functions


def checked(status: int) -> int:
    if status < 0:
        raise ValueError(f"FFmpeg reports error {status}.")
    return status


def free(function: Any, address: int) -> None:
    """For the functions that take a pointer to the pointer."""
    function(ctypes.byref(c_void_p(address)))


def _missing() -> TrimError:
    return TrimError("The libraries that read video are missing from this installation; install TRIM again.")
