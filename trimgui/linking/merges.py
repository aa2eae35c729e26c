"""Two organelles that pass each other show as one spot for a while. Carry both through.

The sign is a track that ends beside another, the host, which is then brighter until a new track starts beside it.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.data.spots import Spots
from trimgui.linking.inference.acceptance import chain_heads
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.neighbours import Neighbours
from trimgui.linking.scene.vectors import squared

LONGEST_MERGE = 20
_REACH_IN_RADII = 2.0
_LOOK = 3
_LEAST_GAIN = 0.3
"""Of the hidden organelle's brightness, which the host must take on."""
_TRUST = 0.9
_NONE = -1


@dataclass(frozen=True)
class _Meeting:
    """A track's loose `tip` and the `host` spot beside it, a frame or two beyond."""

    tip: int
    host: int


def bridge_merges(spots: Spots, links: LinkPosterior) -> LinkPosterior:
    """The accepted links, mended. It takes the spots' radii to know when two cannot be told apart."""
    if spots.radius is None or not len(links) or np.isnan(spots.radius).all():
        return links
    chains = _Chains(spots, links)
    chains.attach_orphaned_hosts()
    head = chains.heads()
    leavers = defaultdict(list)
    for leaver in chains.meetings(-1):
        leavers[head[leaver.host]].append(leaver)
    for entrant in chains.meetings(1):
        waiting = leavers[head[entrant.host]]
        for leaver in waiting:
            if chains.bridge(entrant, leaver):
                waiting.remove(leaver)
                break
    chains.drop_ghosts()
    return chains.links()


class _Chains:
    """Each spot's `neighbour` in its track, before (-1) and after (1), with the arriving link's values."""

    def __init__(self, spots: Spots, links: LinkPosterior) -> None:
        assert spots.radius is not None
        self.frame, self.position, count = spots.frame, spots.position, len(spots)
        self.reach = _REACH_IN_RADII * np.nan_to_num(spots.radius, nan=float(np.nanmedian(spots.radius)))
        self.brightness = np.full(count, np.nan) if spots.intensity is None else np.maximum(spots.intensity, 1e-30)
        self.neighbour = {-1: np.full(count, _NONE), 1: np.full(count, _NONE)}
        self.probability = np.zeros(count)
        self.neighbour[1][links.source], self.neighbour[-1][links.target] = links.target, links.source
        self.probability[links.target] = links.probability
        flicker = np.log(self.brightness[links.source] / self.brightness[links.target])
        self.flicker = 0.01 + (0 if np.isnan(flicker).all() else float(np.nanmedian(flicker**2)) * 2.2)

    def links(self) -> LinkPosterior:
        target = np.flatnonzero(self.neighbour[-1] != _NONE)
        return LinkPosterior(self.neighbour[-1][target], target, self.probability[target])

    def heads(self) -> Ints:
        return chain_heads(self.links(), len(self.frame))

    def meetings(self, direction: int) -> list[_Meeting]:
        """Tracks that end (1) or start (-1) beside another, in order of time."""
        tips = np.flatnonzero((self.neighbour[direction] == _NONE) & (self.neighbour[-direction] != _NONE))
        inner = self.neighbour[-direction][tips]
        velocity = (self.position[tips] - self.position[inner]) / (self.frame[tips] - self.frame[inner])[:, None]
        linked = np.flatnonzero((self.neighbour[1] != _NONE) | (self.neighbour[-1] != _NONE))
        index, host = Neighbours(self.frame[linked], self.position[linked].T), np.full(len(tips), _NONE)
        for span in (2 * direction, direction):
            distance, row = index.nearest(self.frame[tips] + span, (self.position[tips] + span * velocity / 2).T, 1)
            near = distance[:, 0] < self.reach[tips] + np.linalg.norm(span * velocity, axis=1) / 2
            host[near] = linked[row[near, 0]]
        return [_Meeting(int(tip), int(spot)) for tip, spot in zip(tips, host, strict=True) if spot != _NONE]

    def attach_orphaned_hosts(self) -> None:
        """Where the merged spot looked so unlike both that it became a track of its own, give it to one of them."""
        for direction in (1, -1):
            tips = defaultdict(list)
            for meeting in self.meetings(direction):
                if self.neighbour[-direction][meeting.host] == _NONE:
                    tips[meeting.host].append(meeting.tip)
            for host, (tip, *others) in tips.items():
                if others:
                    self._connect(*((tip, host) if direction == 1 else (host, tip)), _TRUST / 2)

    def bridge(self, entrant: _Meeting, leaver: _Meeting) -> bool:
        """Link the two tracks across the stretch in which they were one, if that is what happened."""
        before, after = int(self.neighbour[-1][entrant.host]), int(self.neighbour[1][leaver.host])
        merged = self._walk(entrant.host, 1, LONGEST_MERGE)
        if leaver.host not in merged or _NONE in (before, after):
            return False
        merged = merged[: merged.index(leaver.host) + 1]
        hidden = self._mean_brightness(self._walk(entrant.tip, -1, _LOOK) + self._walk(leaver.tip, 1, _LOOK))
        alone = self._mean_brightness(self._walk(before, -1, _LOOK) + self._walk(after, 1, _LOOK))
        if self._mean_brightness(merged) < alone + _LEAST_GAIN * hidden:
            return False
        straight = self._misfit(entrant.tip, leaver.tip) + self._misfit(before, after)
        crossed = self._misfit(entrant.tip, after) + self._misfit(before, leaver.tip)
        probability = _TRUST / (1 + float(np.exp(-abs(straight - crossed))))
        hidden_next, host_next = (leaver.tip, after) if straight <= crossed else (after, leaver.tip)
        if not self._stays_beside(entrant.tip, hidden_next, merged):
            return False
        self._connect(entrant.tip, hidden_next, probability)
        self._connect(leaver.host, host_next, probability)
        return True

    def drop_ghosts(self) -> None:
        """Where both organelles bridge a merge as a gap, the merged spots are left over as a third, short track."""
        links = self.links()
        gaps = links.take(self.frame[links.target] - self.frame[links.source] == _LOOK)
        pairs = links.take((self.neighbour[-1][links.source] == _NONE) & (self.neighbour[1][links.target] == _NONE))
        start, step = self.position[gaps.source], (self.position[gaps.target] - self.position[gaps.source]) / _LOOK
        ghost = np.ones(len(pairs), bool)
        for offset, spot in ((1, pairs.source), (2, pairs.target)):
            bridged = Neighbours(self.frame[gaps.source] + offset, (start + offset * step).T)
            ghost &= bridged.nearest(self.frame[spot], self.position[spot].T, 1)[0][:, 0] < self.reach[spot]
        self.neighbour[1][pairs.source[ghost]] = self.neighbour[-1][pairs.target[ghost]] = _NONE

    def _connect(self, source: int, target: int, probability: float) -> None:
        self.neighbour[1][source], self.neighbour[-1][target] = target, source
        self.probability[target] = probability

    def _walk(self, spot: int, direction: int, most: int) -> list[int]:
        spots: list[int] = []
        while spot != _NONE and len(spots) < most:
            spots.append(spot)
            spot = int(self.neighbour[direction][spot])
        return spots

    def _stays_beside(self, last: int, first: int, hosts: list[int]) -> bool:
        """Whether the straight way between two spots is hidden by the hosts throughout."""
        share = (self.frame[hosts] - self.frame[last]) / (self.frame[first] - self.frame[last])
        way = self.position[last] + share[:, None] * (self.position[first] - self.position[last])
        return bool((np.linalg.norm(way - self.position[hosts], axis=1) < self.reach[hosts]).all())

    def _mean_brightness(self, spots: list[int]) -> float:
        return float(self.brightness[spots].mean())

    def _misfit(self, last: int, first: int) -> float:
        """The negative log likelihood, but for a constant, that the track from `first` continues that up to `last`."""
        earlier, later = self._walk(last, -1, _LOOK + 1), self._walk(first, 1, _LOOK + 1)
        stretches = ((earlier[-1], last), (last, first), (first, later[-1]))
        velocity = np.array(
            [(self.position[b] - self.position[a]) / max(self.frame[b] - self.frame[a], 1) for a, b in stretches]
        ).T
        spread = (0.1 * self.reach[last]) ** 2 + 0.1 * squared(velocity).mean()
        unlike = np.nan_to_num(np.log(self._mean_brightness(earlier) / self._mean_brightness(later)))
        return float(
            3 * np.log1p(squared(np.diff(velocity)).sum() / (6 * spread)) + 3 * np.log1p(unlike**2 / (3 * self.flicker))
        )
