"""Asking the next frame: an object is there again, and noise is not.

A peak's partners are the peaks of the next frame that lie within reach and are not much weaker. Those in the ring
beyond that reach show how many chance would give. The excess needs no model of the noise.
"""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import LEAST_DIVISOR, Flags, Floats, Ints

SURE = 4.0
"""Standard errors by which an excess must pass zero to count."""

WEAKEST_PARTNER = 0.7
"""As a share of the peak's own strength."""

_REACHES = 2.0 ** np.arange(1, 6)  # in pixels of a stack in which spots are a few pixels wide
_LEAST_SHARE = 1 / 6
_RING = 3  # how far the ring goes, in reaches
_MOST_ASKED = 100  # of each frame, so many of the strongest peaks and so many of the others
_FEW = 10
_ALIKE = 40  # so many peaks of similar strength are judged together


@dataclass(frozen=True, eq=False)
class Partners:
    """For each peak that was `asked` and each reach: its partners less chance, and the variance of that in noise.

    Beyond a peak's `longest` useful reach, the values of that reach repeat.
    """

    asked: Ints
    longest: Ints
    excess: Floats
    variance: Floats

    def tally(self, weight: Floats) -> tuple[Floats, Floats]:
        """For each reach, the weighted sum of the excess and its standard error. `weight` is for every peak."""
        weight = weight[self.asked]
        # One more chance partner than was seen, since a few peaks prove little.
        return weight @ self.excess, np.sqrt(weight**2 @ self.variance + weight.max(initial=0) ** 2 + LEAST_DIVISOR)

    def best_reach(self, weight: Floats) -> int:
        """The one with the largest excess that is sure, so that it takes in the fast objects too."""
        total, error = self.tally(weight)
        return int(np.argmax(total - 2 * error))

    def sureness(self, weight: Floats) -> float:
        """In standard errors. Objects are mostly there again; a few partners too many come from a codec's grid."""
        total, error = self.tally(weight)
        return float(np.max(total / error * (total > _LEAST_SHARE * weight[self.asked].sum())))


def count_partners(
    frame: Ints, xy: Floats, strength: Floats, ask: Flags, followed: Flags, shape: tuple[int, ...]
) -> Partners:
    """Of the peaks to `ask` in a stack of this shape. `followed` marks the frames whose next is their successor."""
    size = np.array(shape[:-3:-1], np.float64)
    reaches = _REACHES[: max(1, np.count_nonzero(size.min() > 2 * _REACHES))]
    # Offsets wrap round the frame's edges, so the ring is whole unless it is wider than the frame.
    outer = np.minimum(_RING * reaches, np.sqrt(2) * np.maximum(size.min() / 2, reaches))
    ring_share = reaches**2 / (_area_within(outer, size) / np.pi - reaches**2).clip(LEAST_DIVISOR)
    order = np.lexsort((-strength, frame))
    starts = np.searchsorted(frame[order], np.arange(len(followed) + 1))
    radii = np.union1d(reaches, outer)
    asked = [np.zeros(0, np.int64)]
    within = [np.zeros((0, len(radii)))]
    for k in np.flatnonzero(followed):
        now = order[starts[k] : starts[k + 1]]
        then = order[starts[k + 1] : starts[k + 2]]
        # Bleaching and flicker dim all the peaks of a frame together.
        both = min(len(now), len(then))
        least = (
            WEAKEST_PARTNER * min(np.median(strength[then[:both]] / strength[now[:both]]), 1)
            if both > _FEW
            else WEAKEST_PARTNER
        )
        now = now[ask[now]]
        now = np.r_[now[:_MOST_ASKED], now[_MOST_ASKED :: 1 + len(now) // _MOST_ASKED]]
        squared = np.zeros((len(now), len(then)), np.float32)
        for axis, side in enumerate(size.tolist()):
            offset = abs(xy[now, axis, None].astype(np.float32) - xy[then, axis].astype(np.float32))
            squared += np.minimum(offset, side - offset) ** 2
        close = np.flatnonzero((squared < outer[-1] ** 2) & (strength[then] > least * strength[now, None]))
        shell = np.searchsorted(radii**2, squared.take(close), "right")
        counts = np.bincount(close // max(len(then), 1) * len(radii) + shell, minlength=len(now) * len(radii))
        asked.append(now)
        within.append(counts.reshape(-1, len(radii)).cumsum(axis=1))
    inside, to_ring = (np.concatenate(within)[:, np.searchsorted(radii, each)] for each in (reaches, outer))
    chance = (to_ring - inside) * ring_share
    rows = np.concatenate(asked)
    useful = _useful_reaches(strength[rows], chance)
    excess, variance = (np.take_along_axis(each, useful, 1) for each in (inside - chance, chance * (1 + ring_share)))
    return Partners(rows, useful[:, -1], excess, variance)


def _useful_reaches(strength: Floats, chance: Floats) -> Ints:
    """For each peak and reach, that reach or the longest at which peaks like it seldom have a partner by chance.

    Beyond it, an excess says only that peaks are denser in some places than in others.
    """
    group = np.argsort(np.argsort(-strength)) // _ALIKE
    usual = np.column_stack([np.bincount(group, column) for column in chance.T]) / np.bincount(group)[:, None]
    longest = np.maximum(np.count_nonzero(usual < 1 / 2, axis=1) - 1, 0)
    return np.asarray(np.minimum(np.arange(chance.shape[1]), longest[group, None]))


def _area_within(radius: Floats, size: Floats) -> Floats:
    """Of the disc about the middle of a frame, the part inside the frame."""
    angle = np.arccos(np.minimum(size[:, None] / 2 / radius, 1))
    return np.asarray(radius**2 * (np.pi - (2 * angle - np.sin(2 * angle)).sum(axis=0)))
