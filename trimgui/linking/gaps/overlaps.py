"""Two organelles that come nearer than the detector resolves show as one spot, which covers one of them.

Such a spot is in the wrong place and too bright for either, so it is set aside while the tracklets on both sides are
joined. Afterwards it is given to the track that passes nearest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges, is_among, link_keys, sums
from trimgui.linking.gaps.tracklets import make_tips, neighbours_in_chain
from trimgui.linking.inference.acceptance import chain_heads
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import LONGEST_GAP_LINK, LONGEST_LINK, Scene
from trimgui.linking.scene.vectors import Vectors, ball_volume
from trimgui.linking.states.model import StateModel
from trimgui.neighbours import Neighbours

NO_COVER = -1
_REACH_IN_RADII = 1.6
"""A little beyond 2σ, or √2 radii, within which two equal spots have a single peak."""
_HOLE_SHARE = 0.1
_HOLE_COUNT = 20
"""With no radii, the reach is that within which chance would give this many a neighbour, and hardly any has one."""
_SAMPLE = 20_000


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for every frame that some links skip: the link, the frame, and the place on the straight line."""

    link: Ints
    frame: Ints
    position: Vectors

    @classmethod
    def of(cls, scene: Scene, source: Ints, target: Ints) -> "Paths":
        link, frame = expand_ranges(scene.frame[source] + 1, scene.frame[target] - scene.frame[source] - 1)
        return cls(link, frame, _between(scene, source[link], target[link], frame))


class Covers:
    """Tells which spot would hide an organelle at a given place."""

    def __init__(self, scene: Scene, radius: Floats | None) -> None:
        """`radius` is in stored lengths."""
        self._scene = scene
        self._spots = Neighbours(scene.frame, scene.position)
        sample = np.arange(0, len(scene), len(scene) // _SAMPLE + 1)
        apart = self._spots.nearest(scene.frame[sample], scene.at(sample), 2)[0][:, 1]
        if radius is None or np.isnan(radius).all():
            empty = _empty_distance(apart, scene.density[sample], scene.dimensions)
            is_pattern = empty > scene.coordinates.spacing / 2
            self.reach = np.full(len(scene), 0.0 if is_pattern else empty)
        else:
            known = np.nan_to_num(radius, nan=float(np.nanmedian(radius)))
            self.reach = _REACH_IN_RADII * known / scene.coordinates.scale[0]
        self.resolved_pairs = float((apart < self.reach[sample]).mean() * len(scene) / 2)

    def at(self, frame: Ints, position: Vectors) -> tuple[Ints, Floats]:
        """The covering spot or `NO_COVER`, and the distance to the nearest one."""
        distances, spots = self._spots.nearest(frame, position, 1)
        distance = distances[:, 0]
        spot = np.where(np.isfinite(distance), spots[:, 0], NO_COVER)
        return np.where(distance < self.reach[spot], spot, NO_COVER), distance

    def covered_frames(self, source: Ints, target: Ints) -> Ints:
        """How many of the frames that each link skips are covered. An overlap starts or ends the gap, or is chance."""
        scene = self._scene
        rows = np.flatnonzero(scene.frame[target] - scene.frame[source] > 1)
        beside = np.zeros(len(rows), bool)
        for frame in (scene.frame[source[rows]] + 1, scene.frame[target[rows]] - 1):
            beside |= self.at(frame, _between(scene, source[rows], target[rows], frame))[0] != NO_COVER
        rows = rows[beside]
        paths = Paths.of(scene, source[rows], target[rows])
        return np.bincount(rows[paths.link[self.at(paths.frame, paths.position)[0] != NO_COVER]], minlength=len(source))

    def overlaps(self, links: LinkPosterior, model: StateModel) -> Flags:
        """The spots that two organelles share for a while, and those of two that pass too near to be placed well."""
        scene = self._scene
        if not self.reach.any():
            return np.zeros(len(scene), bool)
        before, after = neighbours_in_chain(links, len(scene))
        entered = self._led_into(before, after, 1, model)
        left = self._led_into(after, before, -1, model)
        # Where one track goes in and none comes out there is nothing to pair anew.
        head = chain_heads(links, len(scene))
        along_chain = link_keys(np.where(head < 0, np.arange(len(scene)), head), scene.frame)
        shared = (entered | left) & (head < 0)
        shared[entered] |= _is_soon_followed(along_chain[entered], along_chain[left])
        shared[left] |= _is_soon_followed(-along_chain[left], -along_chain[entered])
        passing = self._crowded & ~self._crowded[before[before]] & ~self._crowded[after[after]]
        return np.asarray(shared | passing)

    @cached_property
    def _crowded(self) -> Flags:
        """The spots with another one within reach."""
        apart = self._spots.nearest(self._scene.frame, self._scene.position, 2)[0][:, 1]
        return np.asarray(apart < self.reach)

    def _led_into(self, inward: Ints, outward: Ints, direction: int, model: StateModel) -> Flags:
        """The spots into which a track leads where it ends or skips frames; for `direction` −1, where it starts."""
        scene = self._scene
        found = np.zeros(len(scene), bool)
        span = np.abs(scene.frame[outward] - scene.frame)
        is_tip = (inward != np.arange(len(scene))) & (span != 1)
        tips = make_tips(scene, np.flatnonzero(is_tip), inward, direction, model)
        own = scene.frame[tips.spot]
        covered = np.ones(len(own), bool)
        for offset in range(1, LONGEST_LINK + 1):
            frame = own + direction * offset
            elapsed = scene.time_of(frame) - scene.time_of(own)
            cover = self.at(frame, tips.position + tips.running * tips.velocity * elapsed)[0]
            covered &= (cover != NO_COVER) & (span[tips.spot] != offset)
            found[cover[covered]] = True
        return found

    def without_ghosts(self, links: LinkPosterior) -> LinkPosterior:
        """Where two tracks both skip a long overlap, its spots are left as a third, which lies wholly on their way."""
        paths = Paths.of(self._scene, links.source, links.target)
        covering = np.zeros(len(self._scene) + 1, bool)
        covering[self.at(paths.frame, paths.position)[0]] = True
        head = chain_heads(links, len(self._scene))[links.source]
        return links.take(is_among(head, head[~(covering[links.source] & covering[links.target])]))

    def threaded(self, links: LinkPosterior, free: Flags) -> LinkPosterior:
        """The links, led through the `free` spots that cover them. Each part keeps the probability of the whole."""
        paths = Paths.of(self._scene, links.source, links.target)
        cover, distance = self.at(paths.frame, paths.position)
        # A merged spot lies between the two organelles, so the nearer one is within half the reach.
        usable = (cover != NO_COVER) & free[cover] & (distance < self.reach[cover] / 2)
        link = paths.link[usable]
        cover = cover[usable]
        distance = distance[usable]
        # By the link's mean distance, so that the spots of one overlap all go the same way.
        mean = sums(link, distance, len(links))[link] / np.bincount(link)[link]
        order = np.argsort(mean, kind="stable")
        won = order[np.unique(cover[order], return_index=True)[1]]

        every = np.arange(len(links))
        owner = np.concatenate([every, link[won], every])
        spot = np.concatenate([links.source, cover[won], links.target])
        order = np.lexsort((self._scene.frame[spot], owner))
        owner = owner[order]
        spot = spot[order]
        same = owner[1:] == owner[:-1]
        return LinkPosterior(spot[:-1][same], spot[1:][same], links.probability[owner[1:][same]])


def _is_soon_followed(keys: Ints, others: Ints) -> Flags:
    """Whether one of `others` is at most a longest gap above each key."""
    others = np.sort(others)
    return np.asarray(np.searchsorted(others, keys + LONGEST_GAP_LINK, "right") > np.searchsorted(others, keys))


def _empty_distance(apart: Floats, density: Floats, dimensions: int) -> float:
    """From each spot's distance to its nearest neighbour; 0 where spots come as near as chance has it."""
    apart = np.sort(apart[np.isfinite(apart)])
    by_chance = -len(apart) * np.expm1(-density.mean() * ball_volume(dimensions) * apart**dimensions)
    return float(apart[(by_chance > _HOLE_COUNT) & (np.arange(len(apart)) < _HOLE_SHARE * by_chance)].max(initial=0))


def _between(scene: Scene, source: Ints, target: Ints, frame: Ints) -> Vectors:
    first = scene.time_of(scene.frame[source])
    share = (scene.time_of(frame) - first) / (scene.time_of(scene.frame[target]) - first)
    return np.asarray(scene.at(source) + share * (scene.at(target) - scene.at(source)))
