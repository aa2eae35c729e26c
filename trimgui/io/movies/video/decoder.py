"""From packets to pictures, with FFmpeg's decoders."""

import ctypes
import re
import weakref
from collections.abc import Iterator

import numpy as np

from trimgui.data.movie import Image
from trimgui.io.limits import MAX_FRAME_BYTES
from trimgui.io.movies.video.libraries import AVFrame, AVPacket, checked, ffmpeg, free

BYTES_PER_PIXEL = 8
"""What a picture may take, as it is stored and in RGB."""
PALETTE = 0
"""AV_PKT_DATA_PALETTE"""
_DEEP = re.compile(r"((?<=p)(9|1\d)|(?<=y)1\d|ya16|48|64|f32|f16)[lb]e$")
"""FFmpeg's names of the pixel formats with more than 8 bits a colour."""
_EXACT = b"bilinear+accurate_rnd+bitexact"
"""The same pixels on every processor, and grey stays exactly grey."""
_SEARCH_CHILDREN = 1
_WANTS_MORE = (-11, -35, -0x20464F45)
"""AVERROR(EAGAIN), which differs on macOS, and AVERROR_EOF."""


class Picture:
    """A decoded frame in FFmpeg's own memory and pixel format."""

    def __init__(self) -> None:
        self.address: int = ffmpeg().av_frame_alloc()
        self.frame = AVFrame.from_address(self.address)
        weakref.finalize(self, free, ffmpeg().av_frame_free, self.address)

    @property
    def packet(self) -> int:
        """The number that its packet was given."""
        return int(self.frame.pts)

    @property
    def nbytes(self) -> int:
        return int(sum(map(abs, self.frame.linesize)) * self.frame.height)


class Decoder:
    """Not safe on several threads at once. `parameters` are a stream's, where a container gives them."""

    def __init__(self, codec: int, parameters: int | None = None) -> None:
        av = ffmpeg()
        self._codec = codec
        self._context = av.avcodec_alloc_context3(codec)
        self._packet = av.av_packet_alloc()
        self._scaler = av.sws_alloc_context()
        weakref.finalize(self, free, av.avcodec_free_context, self._context)
        weakref.finalize(self, free, av.av_packet_free, self._packet)
        weakref.finalize(self, av.sws_freeContext, self._scaler)
        if parameters:
            checked(av.avcodec_parameters_to_context(self._context, parameters))

    def stated_size(self) -> tuple[int, int]:
        width = ctypes.c_int()
        height = ctypes.c_int()
        ffmpeg().av_opt_get_image_size(self._context, b"video_size", 0, ctypes.byref(width), ctypes.byref(height))
        return height.value, width.value

    def start(self, **options: str) -> None:
        for name, value in {**options, "max_pixels": str(MAX_FRAME_BYTES // BYTES_PER_PIXEL)}.items():
            checked(ffmpeg().av_opt_set(self._context, name.encode(), value.encode(), _SEARCH_CHILDREN))
        checked(ffmpeg().avcodec_open2(self._context, self._codec, None))

    def be_strict(self, strict: bool) -> None:
        """Otherwise a decoder paints over damage with what it guesses."""
        checked(ffmpeg().av_opt_set(self._context, b"err_detect", b"crccheck+explode" if strict else b"0", 0))

    def reset(self) -> None:
        ffmpeg().avcodec_flush_buffers(self._context)

    def decode(self, data: bytes, number: int, is_key: bool, palette: bytes) -> list[Picture]:
        """The pictures that this packet completes, in the order in which they are shown."""
        av = ffmpeg()
        packet = AVPacket.from_address(self._packet)
        checked(av.av_new_packet(self._packet, len(data)))
        try:
            ctypes.memmove(packet.data, data, len(data))
            packet.pts = number
            packet.flags = is_key
            if palette:
                ctypes.memmove(av.av_packet_new_side_data(self._packet, PALETTE, len(palette)), palette, len(palette))
            checked(av.avcodec_send_packet(self._context, self._packet))
        finally:
            av.av_packet_unref(self._packet)
        return list(self._received())

    def drain(self) -> list[Picture]:
        checked(ffmpeg().avcodec_send_packet(self._context, None))
        return list(self._received())

    def _received(self) -> Iterator[Picture]:
        while (status := ffmpeg().avcodec_receive_frame(self._context, (picture := Picture()).address)) >= 0:
            yield picture
        if status not in _WANTS_MORE:
            checked(status)

    def pixels(self, picture: Picture) -> Image:
        """Rows by columns, by red, green and blue unless the format is grey; in 16 bits where it has more than 8."""
        av = ffmpeg()
        source = picture.frame
        stored = av.av_get_pix_fmt_name(source.format).decode()
        grey = stored.startswith(("gray", "ya", "mono"))
        deep = bool(_DEEP.search(stored))
        wanted = ("gray", "gray16le")[deep] if grey else ("rgb24", "rgb48le")[deep]
        # In 16 bits, full_chroma_int turns what lies below black into white.
        checked(av.av_opt_set(self._scaler, b"sws_flags", _EXACT if deep else _EXACT + b"+full_chroma_int", 0))
        converted = Picture()
        frame = converted.frame
        frame.width = source.width
        frame.height = source.height
        frame.format = av.av_get_pix_fmt(wanted.encode())
        checked(av.sws_scale_frame(self._scaler, converted.address, picture.address))
        size = 2 if deep else 1
        row_bytes = frame.linesize[0]
        # Rows that are stored from the bottom up have a negative length.
        lowest = min(0, row_bytes * (frame.height - 1))
        memory = (ctypes.c_char * (abs(row_bytes) * frame.height)).from_address(frame.data[0] + lowest)
        shape = (frame.height, frame.width, 1 if grey else 3)
        strides = (row_bytes, size if grey else 3 * size, size)
        image: Image = np.ndarray(shape, f"<u{size}", memory, -lowest, strides).copy()
        return image[..., 0] if grey else image
