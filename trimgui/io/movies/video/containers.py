"""AVI, MP4 and MOV. FFmpeg lists the packets; it makes do with a file that is cut short, so that is checked here."""

import ctypes
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_FRAMES
from trimgui.io.movies.refusals import check_image_size, damaged, too_long
from trimgui.io.movies.stack import READING
from trimgui.io.movies.video.decoder import BYTES_PER_PIXEL, PALETTE, Decoder
from trimgui.io.movies.video.libraries import (
    AVCodecParameters,
    AVFormatContext,
    AVIndexEntry,
    AVPacket,
    AVStream,
    checked,
    ffmpeg,
    free,
)
from trimgui.io.movies.video.packets import MOST_REORDERING, Packets

_ROW = np.dtype([(name, np.int64) for name in ("start", "size", "dts", "pts", "key", "hidden")])
_VIDEO = 0
_NO_TIME = -(2**63)
_PACKET_KEY = 1
_PACKET_DISCARD = 4
_ENTRY_DISCARD = 2
_STILL_CODECS = (b"rawvideo", b"mjpeg", b"png", b"tiff", b"jpeg2000", b"prores", b"huffyuv")
"""Each frame stands alone and is large, so the file's index is used in place of reading all of it."""
_CHUNK_HEAD = 8
_PALETTE_BYTES = 1024
_PACKETS_PER_REPORT = 200


def container_packets(path: Path, container: str, progress: Progress) -> Packets:
    """`container` is "avi" or "mov", which is FFmpeg's name for MP4 too."""
    av = ffmpeg()
    if not _is_whole(path, container):
        raise damaged(path)
    with _demuxer(path, container) as (context, packet):
        number = av.av_find_best_stream(context, _VIDEO, -1, -1, None, 0)
        if number < 0:
            raise TrimError(f"{path.name} holds no video, or is damaged; choose another file.")
        address = AVFormatContext.from_address(context).streams[number]
        stream = AVStream.from_address(address)
        codec = AVCodecParameters.from_address(stream.codecpar).codec_id
        decoder = _decoder(path, codec, stream.codecpar)
        indexed = av.avformat_index_get_entries_count(address)
        if indexed > MAX_FRAMES:
            raise too_long(path)
        reading = _read_packets(path, context, packet, number, progress)
        first = next(reading)
        colours = av.av_packet_get_side_data(packet, PALETTE, None)
        palette = ctypes.string_at(colours, _PALETTE_BYTES) if colours else b""
        if av.avcodec_get_name(codec) in _STILL_CODECS and indexed == stream.nb_frames > 0:
            rows = np.array(list(_index(address, indexed, _CHUNK_HEAD if container == "avi" else 0)), _ROW)
        else:
            rows = np.array([first, *reading], _ROW)
        stored = stream.nb_frames
        # An AVI counts the frames that it dropped, which its index leaves out.
        if len(rows) < (indexed or stream.nb_frames) or (rows["start"] + rows["size"] > path.stat().st_size).any():
            raise damaged(path, "some frames are missing")
    if av.avcodec_get_name(codec) in _STILL_CODECS:
        rows["key"] = True
    elif av.avcodec_get_name(codec) == b"mpeg4" and _packs_frames(path, rows):
        rows["key"][1:] = False
    packets = _ordered(path, decoder, rows, palette, repeats=container == "avi")
    return packets if container == "avi" else replace(packets, hidden=max(stored - len(packets.shown), 0))


def _is_whole(path: Path, container: str) -> bool:
    """Whether the outermost chunks, or boxes, end within the file."""
    with path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size
        at = 0
        while at + _CHUNK_HEAD <= length:
            file.seek(at)
            head = file.read(16)
            if container == "avi":
                size = int.from_bytes(head[4:8], "little") + _CHUNK_HEAD if head.startswith(b"RIFF") else 0
            else:
                size = int.from_bytes(head[:4]) if head[4:8].isalnum() else 0
                size = struct.unpack(">8xQ", head)[0] if size == 1 else size
            if size < _CHUNK_HEAD:  # It runs to the file's end, or is what some cameras append.
                return True
            at += size
    # Some programs count an AVI's first eight bytes in its size.
    return at <= length + (_CHUNK_HEAD if container == "avi" else 0)


@contextmanager
def _demuxer(path: Path, container: str) -> Iterator[tuple[int, int]]:
    """The format is named, so that FFmpeg tries no other, such as a playlist that names further files."""
    av = ffmpeg()
    context = ctypes.c_void_p()
    options = ctypes.c_void_p()
    av.av_dict_set(ctypes.byref(options), b"protocol_whitelist", b"file", 0)
    av.av_dict_set(ctypes.byref(options), b"fflags", b"+genpts", 0)
    packet = av.av_packet_alloc()
    kind = av.av_find_input_format(container.encode())
    try:
        checked(av.avformat_open_input(ctypes.byref(context), b"file:" + bytes(path), kind, ctypes.byref(options)))
        assert context.value
        yield context.value, packet
    finally:
        av.av_dict_free(ctypes.byref(options))
        av.avformat_close_input(ctypes.byref(context))
        free(av.av_packet_free, packet)


def _decoder(path: Path, codec: int, parameters: int) -> Decoder:
    av = ffmpeg()
    found = av.avcodec_find_decoder(codec)
    if not found:
        raise TrimError(f"{path.name} is compressed in a way that TRIM cannot read; export it as H.264 MP4 or as TIFF.")
    decoder = Decoder(found, parameters)
    check_image_size(path, *decoder.stated_size(), BYTES_PER_PIXEL)
    decoder.start()
    return decoder


def _read_packets(path: Path, context: int, address: int, stream: int, progress: Progress) -> Iterator[tuple[int, ...]]:
    av = ffmpeg()
    packet = AVPacket.from_address(address)
    length = path.stat().st_size
    count = 0
    while av.av_read_frame(context, address) >= 0:
        if packet.stream_index == stream and packet.size:
            if count == MAX_FRAMES:
                raise too_long(path)
            if count % _PACKETS_PER_REPORT == 0:
                progress(READING, packet.pos / length)
            count += 1
            flags = packet.flags
            yield packet.pos, packet.size, packet.dts, packet.pts, flags & _PACKET_KEY, flags & _PACKET_DISCARD
        av.av_packet_unref(address)


def _index(stream: int, count: int, head: int) -> Iterator[tuple[int, ...]]:
    for number in range(count):
        entry = AVIndexEntry.from_address(ffmpeg().avformat_index_get_entry(stream, number))
        size = entry.flags_and_size >> 2
        hidden = entry.flags_and_size & _ENTRY_DISCARD
        yield entry.pos + head, size, entry.timestamp, entry.timestamp, True, hidden


def _packs_frames(path: Path, rows: np.ndarray) -> bool:
    """DivX and Xvid may put two frames in one packet. Then only counting from the first tells which is which."""
    with path.open("rb") as file:
        file.seek(rows["start"][0])
        return re.search(rb"DivX\d+b(uild)?\d+p", file.read(1024), re.IGNORECASE) is not None


def _ordered(path: Path, decoder: Decoder, rows: np.ndarray, palette: bytes, repeats: bool) -> Packets:
    """With `repeats`, a frame that the recording dropped is filled by the one before, as a player does."""
    keys = np.flatnonzero(rows["key"]) if rows["key"].any() else np.zeros(1, np.int64)
    key_pictures = keys + _shown_earlier(rows["pts"], keys)
    order = np.argsort(rows["pts"], kind="stable") if not repeats else np.arange(len(rows))
    shown = np.flatnonzero((rows["hidden"][order] == 0) & (np.arange(len(rows)) >= key_pictures[0]))
    durations = np.diff((rows["dts"] if repeats else rows["pts"][order])[shown])
    if repeats and len(durations):
        counts = np.r_[durations // np.gcd.reduce(durations), 1]
        if counts.sum() > MAX_FRAMES:
            raise too_long(path)
        shown = np.repeat(shown, counts)
        durations = durations[:0]
    reordered = bool((rows["pts"][1:] < rows["pts"][:-1]).any())
    return Packets(decoder, rows["start"], rows["size"], keys, key_pictures, shown, durations, palette, reordered)


def _shown_earlier(pts: Ints, keys: Ints) -> Ints:
    """For each key frame, how many of the packets after it are shown before it."""
    padded = np.r_[pts, np.full(MOST_REORDERING, _NO_TIME)]
    later = padded[keys[:, None] + np.arange(1, MOST_REORDERING + 1)]
    return np.asarray(((later != _NO_TIME) & (later < pts[keys, None])).sum(axis=1))
