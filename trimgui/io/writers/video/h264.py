"""The least of H.264 that every player knows: Constrained Baseline, with each macroblock Intra 16x16.

No wheel has an H.264 encoder that is free of the GPL. A microscope's noise is new in every frame, so little is lost
by predicting none from another. Section numbers are those of ITU-T H.264.
"""

import re
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.movie import Image
from trimgui.io.writers.video.cavlc import BLOCKS, CHROMA_AC, CHROMA_DC, LUMA_AC, LUMA_BLOCK_ORDER, slice_data

Samples = NDArray[np.float32]

_QP = 22
_SCALES = np.array([16, 20, 25]) * 2 ** (_QP // 6)
"""8.5.9, for this QP: a level's size where none, one or both of its frequencies are odd."""
_ROUNDING = 0.36
"""Less than a half, since a level of zero is so much cheaper than a level of one."""
_CORE = np.array([[1, 1, 1, 1], [1, 0.5, -0.5, -1], [1, -1, -1, 1], [0.5, -1, 1, -0.5]])
_ZIGZAG = (0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15)
_BT709 = np.array([[0.1826, 0.6142, 0.0620], [-0.1006, -0.3386, 0.4392], [0.4392, -0.3989, -0.0403]], np.float32)
_VERTICAL, _HORIZONTAL, _FLAT = (0, 2), (1, 1), (2, 0)
"""The numbers of a kind of prediction, for luma and for chroma."""
_LEVEL_OF_MACROBLOCKS = ((8192, 41), (36_864, 51), (np.inf, 62))
_SEQUENCE = 0x67
_PICTURE = 0x68
_KEY_SLICE = 0x65


def parameter_sets(height: int, width: int) -> tuple[bytes, bytes]:
    """7.3.2.1 and 7.3.2.2, for even sides."""
    rows = -(-height // 16)
    columns = -(-width // 16)
    level = next(level for most, level in _LEVEL_OF_MACROBLOCKS if rows * columns <= most)
    sequence = (
        f"{66:08b}11000000{level:08b}",  # Constrained Baseline
        _golomb(0, 0, 2, 1) + "0",  # its id, 4 bits of frame number, shown as decoded, one reference, no gaps
        _golomb(columns - 1, rows - 1) + "11",  # whole frames
        "1" + _golomb(0, (16 * columns - width) // 2, 0, (16 * rows - height) // 2),  # cropping
        f"11{1:08b}0",  # square pixels
        f"110101{1:08b}{1:08b}{1:08b}000000",  # BT.709 in the limited range
    )
    picture = _golomb(0, 0) + "00" + _golomb(0, 0, 0) + "000" + _golomb(2 * (26 - _QP), 0, 0) + "100"
    return _unit(_SEQUENCE, _packed("".join(sequence))), _unit(_PICTURE, _packed(picture))


def encode_picture(rgb: Image, number: int) -> bytes:
    """The NAL unit of one key frame."""
    luma, blue, red = _planes(rgb)
    rows = len(luma)
    columns = luma.shape[1]
    luma_levels = _levels(luma[:, :, None])
    chroma_levels = _levels(np.stack([blue, red], axis=2))
    levels = np.zeros((rows, columns, BLOCKS, 16), np.int16)
    levels[:, :, 0] = luma_levels[:, :, 0, :16]
    levels[:, :, LUMA_AC, :15] = luma_levels[:, :, 0, 16:].reshape(rows, columns, 16, 15)
    levels[:, :, CHROMA_DC, :4] = chroma_levels[..., :4]
    levels[:, :, CHROMA_AC, :15] = chroma_levels[..., 4:].reshape(rows, columns, 8, 15)
    modes = np.full((rows, columns, 2), _VERTICAL)
    modes[0] = _HORIZONTAL
    modes[0, 0] = _FLAT
    # 7.3.3: from the first macroblock, all intra, frame number 0, an id that differs from the last, the picture's QP.
    # The deblocking filter is off, since it frays the edges of letters.
    header = _golomb(0, 7, 0) + "0000" + _golomb(number % 2) + "00" + _golomb(0, 1)
    return _unit(_KEY_SLICE, slice_data(header, levels, modes))


def _planes(rgb: Image) -> list[Samples]:
    """Y, Cb and Cr, each as rows by columns of macroblocks, by their own rows and columns."""
    padded = np.pad(rgb, [(0, -rgb.shape[0] % 16), (0, -rgb.shape[1] % 16), (0, 0)], "edge").astype(np.float32)
    halved = (padded[::2, ::2] + padded[::2, 1::2] + padded[1::2, ::2] + padded[1::2, 1::2]) / 4
    planes = ((padded @ _BT709[0] + 16, 16), (halved @ _BT709[1] + 128, 8), (halved @ _BT709[2] + 128, 8))
    return [plane.reshape(len(plane) // side, side, -1, side).swapaxes(1, 2) for plane, side in planes]


def _levels(blocks: Samples) -> NDArray[Any]:
    """For rows by columns by planes of square blocks. Each is predicted from its neighbour as a player will see it."""
    rows, columns, planes, side, _ = blocks.shape
    synthesis, analysis = _basis(side)
    levels = np.empty((rows, columns, planes, side * side), np.int16)

    def code(place: Any, predicted: Samples) -> Samples:
        wanted = blocks[place] - predicted
        exact = wanted.reshape(-1, side * side) @ analysis
        rounded = np.trunc(exact + np.copysign(np.float32(_ROUNDING), exact))
        levels[place] = rounded.reshape(*wanted.shape[:-2], -1)
        seen: Samples = np.clip(predicted + np.floor(rounded @ synthesis + 0.5).reshape(wanted.shape), 0, 255)
        return seen

    first_row = [code((0, 0), np.full((planes, side, side), 128, np.float32))]
    for column in range(1, columns):
        first_row.append(code((0, column), first_row[-1][..., -1:]))
    above = np.array(first_row)
    for row in range(1, rows):
        above = code(row, above[..., -1:, :])
    return levels


@cache
def _basis(side: int) -> tuple[Samples, Samples]:
    """What a level of one adds to the samples, for each level in the order of coding; and the inverse.

    At this QP the shifts of 8.5.10 to 8.5.12 drop no bit before the last, so decoding is this orthogonal matrix
    and one rounding, exact in single precision.
    """
    count = side // 4
    hadamard = np.sign(_CORE) if count == 4 else np.array([[1, 1], [1, -1]])
    frequencies = [divmod(k, count) for k in (_ZIGZAG if count == 4 else range(4))]
    patterns = [
        np.kron(np.outer(hadamard[v], hadamard[u]), np.full((4, 4), _SCALES[0] / count)) for v, u in frequencies
    ]
    for place in LUMA_BLOCK_ORDER if count == 4 else range(4):
        where = (np.arange(count * count) == place).reshape(count, count)
        for v, u in (divmod(k, 4) for k in _ZIGZAG[1:]):
            patterns.append(np.kron(where, np.outer(_CORE[v], _CORE[u]) * _SCALES[v % 2 + u % 2]))
    synthesis = np.reshape(patterns, (side * side, -1)) / 64
    return synthesis.astype(np.float32), (synthesis.T / (synthesis**2).sum(axis=1)).astype(np.float32)


def _golomb(*values: int) -> str:
    return "".join(f"{value + 1:0{2 * (value + 1).bit_length() - 1}b}" for value in values)


def _packed(bits: str) -> bytes:
    bits += "1" + "0" * (-(len(bits) + 1) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def _unit(kind: int, payload: bytes) -> bytes:
    """7.4.1: no three bytes may look like a start code."""
    return bytes([kind]) + re.sub(rb"\x00\x00(?=[\x00-\x03])", b"\x00\x00\x03", payload)
