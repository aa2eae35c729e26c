"""Gathering the evidence on each link between tracklets: its motion, what covers it, and the image."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Ints, sums
from trimgui.data.progress import Progress, no_progress
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.candidates.search import Proposal
from trimgui.linking.gaps.hiding import GapModel, first_gap_model
from trimgui.linking.gaps.image import NOT_LOOKED_AT, Look, image_ranks
from trimgui.linking.gaps.matching import GapLinks, Matching, Openings
from trimgui.linking.gaps.motion import gap_density
from trimgui.linking.gaps.overlaps import Covers
from trimgui.linking.gaps.tracklets import Tracklets
from trimgui.linking.inference.posterior import NEGLIGIBLE, LinkPosterior
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import Scene
from trimgui.linking.states.model import StateModel

_PAIRS_AT_ONCE = 30_000
_STAGE = "Bridging gaps"


@dataclass(frozen=True, eq=False)
class GapWeigher:
    """`states` is in the scene's lengths."""

    scene: Scene
    link_model: LinkModel
    states: StateModel
    covers: Covers
    constraints: Constraints
    look: Look | None = None
    progress: Progress = no_progress

    def weigh(
        self, tracklets: Tracklets, pairs: Proposal, short: LinkPosterior, model: GapModel | None = None
    ) -> tuple[LinkPosterior, GapModel]:
        """The links between those pairs of tracklets, which get what the `short` links leave.

        Without a `model`, one is learned.
        """
        ends = self._openings(short.source, short, self.constraints.cut[:, 0])
        starts = self._openings(short.target, short, self.constraints.cut[:, 1])
        matching = Matching(self.scene, tracklets, self.link_model, (ends, starts), self.covers.resolved_pairs)
        guess = model or first_gap_model(self.scene, self.link_model)
        earlier, later = pairs
        parts = []
        for start in range(0, len(earlier) + 1, _PAIRS_AT_ONCE):
            self.progress(_STAGE, start / (len(earlier) + 1))
            piece = slice(start, start + _PAIRS_AT_ONCE)
            parts.append(self._plausible(tracklets, (earlier[piece], later[piece]), matching, guess))
        links = GapLinks.concatenate(parts)
        source = tracklets.ends.spot[links.earlier]
        target = tracklets.starts.spot[links.later]
        if self.look:
            links = replace(links, image_rank=image_ranks(self.scene, self.covers, self.look, source, target))
        probability, model = matching.solve(links, guess, learning=model is None)
        return LinkPosterior(source, target, probability), model

    def _openings(self, spot: Ints, short: LinkPosterior, cut: Ints) -> Openings:
        free = np.maximum(1 - sums(spot, short.probability, len(self.scene)), NEGLIGIBLE)
        return Openings(free, np.bincount(cut, minlength=len(self.scene)) > 0)

    def _plausible(self, tracklets: Tracklets, pairs: Proposal, matching: Matching, model: GapModel) -> GapLinks:
        scene = self.scene
        end = tracklets.ends.take(pairs[0])
        start = tracklets.starts.take(pairs[1])
        first = scene.frame[end.spot]
        last = scene.frame[start.spot]
        elapsed = scene.time_of(last) - scene.time_of(first)
        missed = scene.observed_between(end.spot, start.spot)
        # While the camera did not look, an organelle had only to survive.
        density = gap_density(end, start, elapsed, self.states) * (1 - model.death) ** np.maximum(
            elapsed - missed - 1, 0
        )
        links = GapLinks(*pairs, missed, np.zeros_like(missed), density, np.full(len(missed), NOT_LOOKED_AT))

        # Finding the covers is costly, so it waits until a link has passed at its best.
        odds = matching.odds(links, model)
        if self.covers.reach.any():
            all_covered = replace(links, missed=np.zeros_like(missed), covered=missed)
            rows = np.flatnonzero(np.maximum(odds, matching.odds(all_covered, model)) > NEGLIGIBLE)
            covered = self.covers.covered_frames(end.spot[rows], start.spot[rows])
            links = replace(links.take(rows), missed=missed[rows] - covered, covered=covered)
            odds = matching.odds(links, model)
        return links.take(np.flatnonzero(odds > NEGLIGIBLE))
