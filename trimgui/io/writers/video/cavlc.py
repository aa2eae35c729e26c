"""H.264's entropy coding (sections 7.3.5 and 9.2), for all blocks of a picture at once.

A code word is one integer: its bits, after a leading 1 that marks its length. So the empty word is 1.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Ints
from trimgui.io.writers.video import code_tables

BLOCKS = 27
LUMA_AC, CHROMA_DC, CHROMA_AC = slice(1, 17), slice(17, 19), slice(19, 27)
"""A macroblock's blocks of levels in the order of coding, after that of the luma's means."""
LUMA_BLOCK_ORDER = (0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15)

_CAPACITY = np.array([16] + [15] * 16 + [4] * 2 + [15] * 8)
_EMPTY = 1
_FOR_CHROMA_DC = 4
_ESCAPE_PREFIX = 15
_ESCAPE_BITS = 12


def _table(*texts: str, first_line: int = 0) -> Ints:
    table = np.full((len(texts), 17, 16), _EMPTY)
    for words, text in zip(table, texts, strict=True):
        for number, line in enumerate(text.strip().splitlines(), first_line):
            words[number, : len(line.split())] = [int("1" + word, 2) for word in line.split()]
    return table


_COEFF_TOKEN = _table(
    code_tables.COEFF_TOKEN_NC_0,
    code_tables.COEFF_TOKEN_NC_2,
    code_tables.COEFF_TOKEN_NC_4,
    code_tables.COEFF_TOKEN_NC_8,
    code_tables.COEFF_TOKEN_CHROMA_DC,
)
_TOTAL_ZEROS = _table(code_tables.TOTAL_ZEROS, code_tables.TOTAL_ZEROS_CHROMA_DC, first_line=1)
_RUN_BEFORE = _table(code_tables.RUN_BEFORE, first_line=1)[0]


def slice_data(header: str, levels: NDArray[Any], modes: Ints) -> bytes:
    """`levels` is rows by columns of macroblocks by blocks by 16; `modes` has their predictions, luma and chroma."""
    counts = np.count_nonzero(levels, axis=3)
    has_luma = counts[..., LUMA_AC].any(axis=2)
    chroma = np.where(counts[..., CHROMA_AC].any(axis=2), 2, counts[..., CHROMA_DC].any(axis=2))
    coded = np.ones(counts.shape, bool)
    coded[..., LUMA_AC] = has_luma[..., None]
    coded[..., CHROMA_DC] = chroma[..., None] > 0
    coded[..., CHROMA_AC] = chroma[..., None] > 1
    openings = np.full(counts.shape, _EMPTY)
    kind = _golomb(1 + modes[..., 0] + 4 * chroma + 12 * has_luma)
    openings[..., 0] = _joined(_joined(kind, _golomb(modes[..., 1])), _golomb(0 * chroma))  # The QP never changes.
    capacity = np.broadcast_to(_CAPACITY, counts.shape)[coded]
    words = _block_words(levels[coded], capacity, _token_tables(counts)[coded], openings[coded])
    return _packed(np.concatenate([[int("1" + header, 2)], words, [0b11]]))


def _token_tables(counts: Ints) -> Ints:
    """9.2.1: which table a block uses follows from the numbers of levels to its left and above."""
    tables = np.full(counts.shape, _FOR_CHROMA_DC)
    order = np.array(LUMA_BLOCK_ORDER)
    rows, columns, _ = counts.shape
    for blocks, side in ((LUMA_AC.start + order, 4), (CHROMA_AC.start + np.arange(4), 2), (np.arange(-4, 0), 2)):
        grid = counts[..., blocks].reshape(rows, columns, side, side).swapaxes(1, 2).reshape(rows * side, -1)
        near = np.zeros_like(grid)
        near[0, 1:] = grid[0, :-1]
        near[1:, 0] = grid[:-1, 0]
        near[1:, 1:] = (grid[1:, :-1] + grid[:-1, 1:] + 1) // 2
        by_block = near.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)
        tables[..., blocks] = np.digitize(by_block, [2, 4, 8])
    tables[..., 0] = tables[..., LUMA_AC.start]
    return tables


def _block_words(levels: NDArray[Any], capacity: Ints, tables: Ints, openings: Ints) -> Ints:
    """For each block: its opening, a token, its levels from the last, its number of zeros, and the runs of those."""
    block, from_end = np.nonzero(levels[:, ::-1])
    place = 15 - from_end
    value = levels[block, place].astype(np.int64)
    count = np.bincount(block, minlength=len(levels))
    first = np.cumsum(count) - count
    rank = np.arange(len(block)) - first[block]
    ones = np.minimum(count, 3)
    larger = (np.abs(value) > 1) & (rank < 3)
    np.minimum.at(ones, block[larger], rank[larger])
    zeros_before = place - (count[block] - 1 - rank)

    start = 3 * np.arange(len(count)) + 2 * first
    words = np.full(3 * len(count) + 2 * len(block), _EMPTY)
    words[start] = openings
    words[start + 1] = _COEFF_TOKEN[tables, count, ones]
    words[start[block] + 2 + rank] = _level_words(value, first, count, ones)
    partial = np.flatnonzero((count > 0) & (count < capacity))
    is_chroma_dc: Flags = tables[partial] == _FOR_CHROMA_DC
    words[(start + 2 + count)[partial]] = _TOTAL_ZEROS[1 * is_chroma_dc, count[partial], zeros_before[first[partial]]]
    runs = np.flatnonzero((zeros_before > 0) & (rank < count[block] - 1))
    run_words = _RUN_BEFORE[np.minimum(zeros_before[runs], 7), place[runs] - place[runs + 1] - 1]
    words[(start + 3 + count)[block[runs]] + rank[runs]] = run_words
    return words


def _level_words(value: Ints, first: Ints, count: Ints, ones: Ints) -> Ints:
    """9.2.2: a trailing one is only a sign. The other levels' suffix grows with those before them."""
    words = 2 + (value < 0).astype(np.int64)
    at = first + ones
    end = first + count
    after_few_ones = ones < 3
    suffix_bits = ((count > 10) & after_few_ones).astype(np.int64)
    known_larger = 2 * after_few_ones
    while (left := at < end).any():
        at = at[left]
        end = end[left]
        suffix_bits = suffix_bits[left]
        known_larger = known_larger[left]
        size = np.abs(value[at])
        code = 2 * size - 2 + (value[at] < 0) - known_larger
        escape_from = np.where(suffix_bits == 0, 30, _ESCAPE_PREFIX << suffix_bits)
        cases = [code >= escape_from, (suffix_bits == 0) & (code >= 14)]
        prefix = np.select(cases, [_ESCAPE_PREFIX, 14], code >> suffix_bits)
        bits = np.select(cases, [_ESCAPE_BITS, 4], suffix_bits)
        suffix = np.select(cases, [code - escape_from, code - 14], code - (prefix << suffix_bits))
        words[at] = ((2 << prefix) + 1 << bits) + suffix
        suffix_bits = np.maximum(suffix_bits, 1)
        suffix_bits += (size > 3 << suffix_bits - 1) & (suffix_bits < 6)
        at = at + 1
        known_larger = 0 * known_larger
    return words


def _lengths(words: Ints) -> Ints:
    return np.asarray(np.frexp(words)[1] - 1, np.int64)


def _golomb(values: Ints) -> Ints:
    return np.asarray((2 << 2 * _lengths(values + 1)) + values + 1)


def _joined(first: Ints, second: Ints) -> Ints:
    return np.asarray((first - 1 << _lengths(second)) + second)


def _packed(words: Ints) -> bytes:
    """Words of up to 31 bits, each of which falls into one 32-bit unit or two."""
    words = words[words != _EMPTY]
    lengths = _lengths(words)
    ends = np.cumsum(lengths)
    last_unit = (ends - 1) >> 5
    shifted = words - (1 << lengths) << (-ends & 31)
    units = np.bincount(last_unit, shifted & 0xFFFFFFFF)
    units[:-1] += np.bincount(last_unit, shifted >> 32)[1:]
    return units.astype(">u4").tobytes()[: -(-int(ends[-1]) // 8)]
