"""The probability of each link between tracklets, and the `GapModel` that goes with them, by EM.

It is the graph of `propagation` with tracklets in place of spots, and one mode:

    link  = G(missed) · κ^covered · p(place and motion) · likeness · evidence of the image
    death = gone for good + hidden past the last frame + left the field
    birth = ρ · (new + hidden since before the first frame + came into the field)
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.linking.gaps.hiding import (
    PRIOR_BACK,
    GapModel,
    first_gap_model,
    next_seen_after,
    still_hidden,
)
from trimgui.linking.gaps.image import image_ratio, learn_image_shares
from trimgui.linking.gaps.tracklets import Tips, Tracklets
from trimgui.linking.inference.propagation import Messages, beliefs, damped, sweep
from trimgui.linking.learning.sampling import PRIOR_COUNT
from trimgui.linking.model.factors import Factors, false_weight, outside, unseen_share
from trimgui.linking.model.likeness import likeness
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import LONGEST_GAP_LINK, LONGEST_LINK, Scene

_ROUNDS = 12
_SWEEPS = 2
_LEAST_BACK = 0.05


@dataclass(frozen=True, eq=False)
class GapLinks:
    """From the end of one tracklet to the start of a `later` one, with the terms that learning does not change."""

    earlier: Ints
    later: Ints
    missed: Ints
    covered: Ints
    density: Floats
    image_rank: Ints

    def __len__(self) -> int:
        return len(self.earlier)

    def take(self, rows: Ints) -> "GapLinks":
        return GapLinks(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @classmethod
    def concatenate(cls, parts: list["GapLinks"]) -> "GapLinks":
        return cls(**{field.name: np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(cls)})


@dataclass(frozen=True, eq=False)
class Openings:
    """Per spot, the probability that links from frame to frame leave it open; and whether the user has cut it."""

    free: Floats
    cut: Flags


class Matching:
    def __init__(
        self,
        scene: Scene,
        tracklets: Tracklets,
        link_model: LinkModel,
        openings: tuple[Openings, Openings],
        resolved_pairs: float,
    ) -> None:
        """`openings` are those of ends and of starts, and `resolved_pairs` is that of `Covers`."""
        ends, starts = openings
        self._scene = scene
        self._tracklets = tracklets
        self._resolved_pairs = resolved_pairs
        self._prior = first_gap_model(scene, link_model)
        real = 1 - link_model.false[scene.strength]
        self._organelles = float(real.sum())
        self._detection = float(np.average(link_model.detection[scene.strength], weights=real))
        self._survival = float(np.average(link_model.survival[scene.strength], weights=real))

        last = tracklets.ends.spot
        first = tracklets.starts.spot
        self._end_free = ends.free[last]
        self._start_free = starts.free[first]
        self._leaving = np.maximum(_unseen(scene, tracklets.ends, link_model, 1), ends.cut[last])
        self._entering = np.maximum(_unseen(scene, tracklets.starts, link_model, -1), starts.cut[first])
        self._false_density = tracklets.is_single * false_weight(scene, link_model)[first]

    def odds(self, links: GapLinks, model: GapModel) -> Floats:
        """Of each link if it had no rivals."""
        alone = self._alone(model)
        death = self._death(model)
        birth = self._birth(model)
        return np.asarray(self._weight(links, model) * (birth / alone)[links.earlier] * (death / alone)[links.later])

    def solve(self, links: GapLinks, model: GapModel, learning: bool) -> tuple[Floats, GapModel]:
        messages = Messages(np.zeros((1, len(links))), np.zeros((1, len(links))), np.zeros(len(links)))
        for done in range(_ROUNDS):
            factors = self._factors(links, model)
            for _ in range(_SWEEPS):
                swept = sweep(factors, messages)
                messages = damped(messages, swept) if done else swept
            believed = beliefs(factors, messages)
            probability = believed.link
            probability = probability / np.maximum(sums(links.later, probability, len(self._tracklets)), 1)[links.later]
            if learning and done < _ROUNDS - 1:
                model = self._learned(links, probability, believed.alone, model)
        return probability, model

    def _weight(self, links: GapLinks, model: GapModel) -> Floats:
        before = self._tracklets.ends.features[:, links.earlier].T
        after = self._tracklets.starts.features[:, links.later].T
        unseen = next_seen_after(links.missed, self._detection, self._survival, model) * model.unresolved**links.covered
        return np.asarray(
            unseen
            * links.density
            * image_ratio(links.image_rank, model.image)
            * likeness(before, after, model.covariance)
        )

    def _death(self, model: GapModel) -> Floats:
        frames = self._scene.frame[-1] - self._scene.frame[self._tracklets.ends.spot]
        hidden = still_hidden(np.minimum(frames, LONGEST_GAP_LINK), model)
        return np.asarray((model.death + hidden + self._leaving) / self._end_free)

    def _birth(self, model: GapModel) -> Floats:
        first = self._tracklets.starts.spot
        hidden = still_hidden(np.minimum(self._scene.frame[first], LONGEST_GAP_LINK), model)
        return np.asarray(self._scene.density[first] * (model.birth + hidden + self._entering) / self._start_free)

    def _false(self, model: GapModel) -> Floats:
        return np.asarray(model.false * self._false_density / self._start_free / self._end_free)

    def _alone(self, model: GapModel) -> Floats:
        return self._false(model) + self._birth(model) * self._death(model)

    def _factors(self, links: GapLinks, model: GapModel) -> Factors:
        from scipy.sparse import csr_array

        return Factors(
            source=links.earlier,
            target=links.later,
            alone=self._alone(model),
            birth=self._birth(model)[None],
            death=self._death(model)[None],
            entry=np.zeros(len(links)),
            exit=np.zeros(len(links)),
            step=self._weight(links, model)[None],
            switch=np.ones((1, 1)),
            onward=csr_array((len(links), len(links))),
        )

    def _learned(self, links: GapLinks, probability: Floats, alone: Floats, model: GapModel) -> GapModel:
        """Each rate is its expected count over the organelles' frames; the prior counts for a few tracklets."""
        count = len(self._tracklets)
        false = alone * self._false(model) / self._alone(model)
        ended = np.maximum(1 - false - sums(links.earlier, probability, count), 0)
        began = np.maximum(1 - false - sums(links.later, probability, count), 0)
        density = self._scene.density[self._tracklets.starts.spot]
        deaths = (ended * model.death / self._death(model)).sum()
        births = (began * model.birth * density / self._birth(model)).sum()
        hidden = probability * (links.missed >= LONGEST_LINK)
        frames_hidden = (hidden * (links.missed - LONGEST_LINK + 1)).sum()
        covered = float(probability @ links.covered)

        prior = self._prior
        prior_frames = PRIOR_COUNT / (prior.hide + prior.death)
        remaining = np.minimum(self._scene.frame[-1] - self._scene.frame, LONGEST_GAP_LINK)
        in_time = 1 - still_hidden(remaining, model).mean() / model.hide
        before = self._tracklets.ends.features[:, links.earlier]
        difference = np.nan_to_num(before - self._tracklets.starts.features[:, links.later])
        identity = np.eye(len(difference))
        scatter = np.einsum("n,in,jn->ij", probability, difference, difference) / 2
        scatter += PRIOR_COUNT * (identity - prior.covariance)
        return replace(
            model,
            hide=float((hidden.sum() + prior_frames * prior.hide) / (self._organelles * in_time + prior_frames)),
            back=max(float((hidden.sum() + PRIOR_COUNT * PRIOR_BACK) / (frames_hidden + PRIOR_COUNT)), _LEAST_BACK),
            death=float((deaths + prior_frames * prior.death) / (self._organelles + prior_frames)),
            birth=float((births + prior_frames * prior.birth) / (len(self._scene) + prior_frames)),
            false=float(
                min(
                    ((false * self._start_free * self._end_free).sum() + PRIOR_COUNT)
                    / (len(self._scene) - self._organelles + PRIOR_COUNT),
                    1,
                )
            ),
            unresolved=(covered + PRIOR_COUNT * prior.unresolved) / (covered + self._resolved_pairs + PRIOR_COUNT),
            image=learn_image_shares(links.image_rank, probability),
            covariance=identity - scatter / (probability.sum() + PRIOR_COUNT),
        )


def _unseen(scene: Scene, tips: Tips, model: LinkModel, direction: int) -> Floats:
    """The chance that no frame beyond a tip could show its organelle, as it lay outside the movie or the field."""
    beyond = tips.position + direction * scene.elapsed(direction)[tips.spot] * tips.velocity
    return np.maximum(unseen_share(scene, model, direction)[tips.spot], tips.running * outside(scene, beyond))
