"""Where a video's compressed frames lie, and in which order they are shown."""

from dataclasses import dataclass

from trimgui.data.arrays import Ints
from trimgui.io.movies.video.decoder import Decoder

MOST_REORDERING = 16
"""How far a picture's place in the order of showing may lie from its packet's."""


@dataclass(frozen=True, eq=False)
class Packets:
    """`start` and `size` are in bytes, in the order of decoding; pictures are numbered in the order of showing.

    Decoding can begin at the packets `keys`, which give the pictures `key_pictures`. `shown` is each frame's picture:
    a video that was trimmed hides some, and one that dropped frames shows some twice. `durations` are in any unit.
    """

    decoder: Decoder
    start: Ints
    size: Ints
    keys: Ints
    key_pictures: Ints
    shown: Ints
    durations: Ints
    palette: bytes = b""
    is_reordered: bool = False
    hidden: int = 0
    """How many frames the file stores and does not show."""
