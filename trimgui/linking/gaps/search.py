"""Which ends and starts of tracklets are worth weighing against each other."""

import math

import numpy as np

from trimgui.data.arrays import Ints, link_ends, link_keys
from trimgui.linking.candidates.search import Proposal, combined
from trimgui.linking.gaps.tracklets import Tips, Tracklets
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import LONGEST_GAP_LINK, Scene
from trimgui.linking.states.model import StateModel
from trimgui.neighbours import Neighbours

_STRETCH_FRAMES = 8
_NEAREST = 3
"""Each end is offered this many starts from every stretch of frames after it."""
_LEAST_RUN_CHANCE = 0.05
"""A run is followed through the frames for as long as it is this likely to have lasted."""


def gap_candidates(scene: Scene, tracklets: Tracklets, model: StateModel, known: LinkPosterior) -> Proposal:
    """Pairs of tracklets, each once and in order: the nearest, those to which a run leads, and the `known` links."""
    ends = tracklets.ends
    starts = tracklets.starts
    end_frame = scene.frame[ends.spot]
    start_frame = scene.frame[starts.spot]
    by_stretch = Neighbours(start_frame // _STRETCH_FRAMES, starts.position)
    proposals = [
        by_stretch.pairs((end_frame + 1) // _STRETCH_FRAMES + later, ends.position, _NEAREST)
        for later in range(math.ceil(LONGEST_GAP_LINK / _STRETCH_FRAMES))
    ]
    proposals.append(_along_runs(scene, ends, starts, 1, model))
    found, leading = _along_runs(scene, starts, ends, -1, model)
    earlier, later = combined([*proposals, (leading, found), _between_tips(known, tracklets, len(scene))])
    span = start_frame[later] - end_frame[earlier]
    keys = np.sort(link_keys(earlier, later)[(span > 0) & (span <= LONGEST_GAP_LINK)])
    return link_ends(keys[np.diff(keys, prepend=-1) > 0])


def _between_tips(links: LinkPosterior, tracklets: Tracklets, spot_count: int) -> Proposal:
    ending, starting = np.full((2, spot_count), -1)
    ending[tracklets.ends.spot] = starting[tracklets.starts.spot] = np.arange(len(tracklets))
    both = (ending[links.source] >= 0) & (starting[links.target] >= 0)
    return ending[links.source[both]], starting[links.target[both]]


def _along_runs(scene: Scene, tips: Tips, others: Tips, direction: int, model: StateModel) -> tuple[Ints, Ints]:
    spans = np.arange(1, LONGEST_GAP_LINK + 1)
    moving = np.flatnonzero(tips.velocity.any(axis=0))
    tip, span = np.nonzero(np.outer(tips.running[moving], (1 - model.stop) ** spans) > _LEAST_RUN_CHANCE)
    tip = moving[tip]
    own = scene.frame[tips.spot[tip]]
    frame = np.clip(own + direction * spans[span], 0, scene.frame[-1])
    place = tips.position[:, tip] + tips.velocity[:, tip] * (scene.time_of(frame) - scene.time_of(own))
    query, found = Neighbours(scene.frame[others.spot], others.position).pairs(frame, place, 1)
    return tip[query], found
