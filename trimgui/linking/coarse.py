"""Runs so slow that position error hides their single steps show when frames are averaged in threes."""

import numpy as np

from trimgui.data.arrays import Ints, expand_ranges, sums
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.linking.jitter import pause_steps_and_run_changes
from trimgui.linking.neighbours import squared

_BIN = 3
_LAGS = (2, 3, 4)
_SIGMAS, _LEAST_CORRELATION = 4.0, 0.02


def hides_runs(tracks: Tracks) -> bool:
    """Steps two frames apart are unrelated under diffusion and position error alike. What all share is drift."""
    steps = pause_steps_and_run_changes(tracks)[0]
    known = ~np.isnan(steps)
    frames, index = np.unique(tracks.frame[known], return_inverse=True)
    shared = sums(index, steps[known].real, len(frames)) + 1j * sums(index, steps[known].imag, len(frames))
    steps[known] -= (shared / (np.bincount(index) + 1))[index]
    same = [tracks.track_id[lag:] == tracks.track_id[:-lag] for lag in _LAGS]
    products = np.concatenate([(steps[lag:] * steps[:-lag].conj()).real[s] for lag, s in zip(_LAGS, same, strict=True)])
    products = products[~np.isnan(products)]
    if not len(products):
        return False
    chance = _SIGMAS * products.std() / np.sqrt(len(products))
    return bool(products.mean() > max(chance, _LEAST_CORRELATION * squared(steps[known]).mean()))


def coarsened(tracks: Tracks) -> tuple[Tracks, Ints]:
    """The averaged tracks, and for each row the averaged one whose step holds its own, or -1."""
    starts, lengths = tracks.bounds[:-1], np.diff(tracks.bounds)
    bins = lengths // _BIN
    owner, number = expand_ranges(np.zeros_like(bins), bins)
    first = starts[owner] + _BIN * number
    xy = np.mean([tracks.xy[first + offset] for offset in range(_BIN)], axis=0)
    coarse = Tracks.from_spots(Spots(tracks.frame[first] // _BIN, xy, tracks.unit), owner)
    owner, offset = expand_ranges(np.zeros_like(lengths), lengths)
    row = (np.cumsum(bins) - bins)[owner] + np.minimum((offset + _BIN // 2) // _BIN, bins[owner] - 1)
    return coarse, np.where(bins[owner] > 0, row, -1)
