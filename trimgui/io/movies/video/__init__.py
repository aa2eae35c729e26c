"""Video: AVI, MP4, MOV and GIF. Its rate is that of playback, and never the frame interval."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import check_image_size, check_plane_count
from trimgui.io.movies.stack import RGB, TIME, Stack
from trimgui.io.movies.video.containers import container_packets
from trimgui.io.movies.video.decoder import BYTES_PER_PIXEL
from trimgui.io.movies.video.gif import gif_packets
from trimgui.io.movies.video.packets import Packets
from trimgui.io.movies.video.player import Player

_HELD = 1.75
"""A frame that lasts this many times the usual may stand for two. Rounding to a GIF's hundredths gives up to 1.5."""


def open_video(path: Path, container: str, progress: Progress) -> Stack:
    packets = gif_packets(path, progress) if container == "gif" else container_packets(path, container, progress)
    sizes = {TIME: len(packets.shown)}
    check_plane_count(path, sizes)
    player = Player(path, packets)
    height, width, *colours = player.read(0).shape
    check_image_size(path, height, width, BYTES_PER_PIXEL)
    return Stack(
        sizes,
        height,
        width,
        lambda index: player.read(index.get(TIME, 0)),
        colours=RGB if colours else (),
        notes=tuple(_notes(packets)),
    )


def _notes(packets: Packets) -> Iterator[str]:
    yield "A video holds no pixel size, and its rate of playback is not taken for the frame interval."
    if dropped := np.count_nonzero(np.diff(packets.shown) == 0):
        yield f"The recording dropped {dropped} of its {len(packets.shown)} frames; each repeats the one before it."
    if packets.hidden:
        yield f"The video hides {packets.hidden:,} of its frames, as trimming does, and they are left out."
    if len(packets.durations) and packets.durations.max() > _HELD * np.median(packets.durations) > 0:
        yield "The video shows some frames for longer than others; they are taken as evenly spaced."
