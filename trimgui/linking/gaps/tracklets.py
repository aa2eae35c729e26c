"""Chains of linked spots, and how each was moving at its two tips."""

from dataclasses import dataclass, fields

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.linking.inference.acceptance import chain_heads
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import Vectors
from trimgui.linking.states.decoding import OFFSET, OFFSET_VARIANCE, VELOCITY, VELOCITY_VARIANCE, Steps, last_beliefs
from trimgui.linking.states.model import StateModel

MOTION_SPOTS = 10
_APPEARANCE_SPOTS = 4
"""How many spots at a tip tell its motion, and its appearance."""
_TIPS_AT_ONCE = 4000


@dataclass(frozen=True, eq=False)
class Tips:
    """The last spots of tracklets, or the first. The last axis of every array runs over the tracklets.

    running     the probability that the organelle runs there
    position, position_variance    (d, n) filtered
    velocity, velocity_variance    (d, n) if it runs, forward in time
    diffusion   (d, n) its q while it pauses
    features    (k, n) the mean appearance
    """

    spot: Ints
    running: Floats
    position: Vectors
    position_variance: Vectors
    velocity: Vectors
    velocity_variance: Vectors
    diffusion: Vectors
    features: Floats

    def take(self, rows: Ints) -> "Tips":
        return Tips(**{field.name: getattr(self, field.name).take(rows, axis=-1) for field in fields(self)})


@dataclass(frozen=True, eq=False)
class Tracklets:
    """A spot with no link is a tracklet too."""

    starts: Tips
    ends: Tips

    def __len__(self) -> int:
        return len(self.starts.spot)

    @property
    def is_single(self) -> Flags:
        return np.asarray(self.starts.spot == self.ends.spot)


def make_tracklets(scene: Scene, links: LinkPosterior, present: Flags, model: StateModel) -> Tracklets:
    """Of the spots that are `present`, which `links` must stay among. `model` is in the scene's lengths."""
    before, after = neighbours_in_chain(links, len(scene))
    rows = np.arange(len(scene))
    last = np.flatnonzero(present & (after == rows))
    head = chain_heads(links, len(scene))[last]
    first = np.where(head >= 0, head, last)
    return Tracklets(make_tips(scene, first, after, -1, model), make_tips(scene, last, before, 1, model))


def neighbours_in_chain(links: LinkPosterior, spot_count: int) -> tuple[Ints, Ints]:
    """The spot before each and the one after it, or itself where there is none."""
    before = np.arange(spot_count)
    before[links.target] = links.source
    after = np.arange(spot_count)
    after[links.source] = links.target
    return before, after


def make_tips(scene: Scene, spots: Ints, inward: Ints, direction: int, model: StateModel) -> Tips:
    """Ends for `direction` 1, and starts for −1, whose tracklets are filtered backward in time."""
    single = inward[spots] == spots
    linked = np.flatnonzero(~single)
    batches = [(np.flatnonzero(single), 1)]
    batches += [(rows, MOTION_SPOTS) for rows in np.array_split(linked, len(linked) // _TIPS_AT_ONCE + 1)]
    parts = [_filtered(scene, spots[rows], inward, direction, model, length) for rows, length in batches]
    columns = {field.name: np.hstack([getattr(part, field.name) for part in parts]) for field in fields(Tips)}
    return Tips(**columns).take(np.argsort(np.concatenate([rows for rows, _ in batches])))


def _filtered(scene: Scene, spots: Ints, inward: Ints, direction: int, model: StateModel, length: int) -> Tips:
    chain = np.tile(spots, (length, 1))
    for at in range(length - 1, 0, -1):
        chain[at - 1] = inward[chain[at]]
    later = chain.ravel()
    earlier = inward[later]
    fresh = earlier == later
    elapsed = np.abs(scene.time_of(scene.frame[later]) - scene.time_of(scene.frame[earlier]))
    # Steps keep their sign when they are taken in reverse order, so that velocities and drift do too.
    steps = Steps(direction * (scene.at(later) - scene.at(earlier)), np.where(fresh, 1.0, elapsed), fresh)
    log_weight, filters = last_beliefs(steps, np.arange(chain.size).reshape(chain.shape), model)

    classes = len(model.class_share)
    weight = _normalised(log_weight)
    if_running = _normalised(log_weight[classes:])
    velocity = (filters[VELOCITY, :, classes:] * if_running).sum(axis=1)
    spread = filters[VELOCITY_VARIANCE, :, classes:] + (filters[VELOCITY, :, classes:] - velocity[:, None]) ** 2
    running = weight[classes:].sum(axis=0)
    class_weight = weight[:classes] + running * model.class_share[:, None]
    return Tips(
        spot=spots,
        running=running,
        position=scene.at(spots) + direction * (filters[OFFSET] * weight).sum(axis=1),
        position_variance=(filters[OFFSET_VARIANCE] * weight).sum(axis=1),
        velocity=velocity,
        velocity_variance=(spread * if_running).sum(axis=1),
        diffusion=np.einsum("dc,cn->dn", model.diffusion, class_weight),
        features=scene.features[chain[-_APPEARANCE_SPOTS:]].mean(axis=0).T,
    )


def _normalised(log_weight: Floats) -> Floats:
    weight = np.exp(log_weight - log_weight.max(axis=0))
    return np.asarray(weight / weight.sum(axis=0))
