"""An endless GIF, a frame at a time. Pillow's own way to save one holds every frame in memory."""

from collections.abc import Iterable
from typing import BinaryIO

from PIL import GifImagePlugin
from PIL import Image as Pillow

from trimgui.data.movie import Image

_SHORTEST_HUNDREDTHS = 2
"""Browsers show a frame that asks for less for a tenth of a second."""


def write_gif(file: BinaryIO, frames: Iterable[Image], frames_per_second: float) -> None:
    hundredths = max(100 / frames_per_second, _SHORTEST_HUNDREDTHS)
    for number, frame in enumerate(frames):
        # Median cut would spend the palette on the background, and lose the colours of thin lines.
        picture = Pillow.fromarray(frame).quantize(256, Pillow.Quantize.MAXCOVERAGE)
        if number == 0:
            file.writelines(GifImagePlugin.getheader(picture.copy(), info={"loop": 0})[0])
        delay = round((number + 1) * hundredths) - round(number * hundredths)
        file.writelines(GifImagePlugin.getdata(picture, duration=10 * min(delay, 0xFFFF), include_color_table=True))
    file.write(b";")
