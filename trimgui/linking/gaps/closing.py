"""From the links between frames to whole tracks."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among, sums
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.candidates.search import Proposal
from trimgui.linking.gaps.hiding import GapModel, first_gap_model
from trimgui.linking.gaps.image import NOT_LOOKED_AT, Look, image_ranks
from trimgui.linking.gaps.matching import GapLinks, Matching, Openings
from trimgui.linking.gaps.motion import gap_density
from trimgui.linking.gaps.overlaps import Covers
from trimgui.linking.gaps.search import gap_candidates
from trimgui.linking.gaps.tracklets import Tracklets, make_tracklets
from trimgui.linking.inference.acceptance import accept, obeying
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import LONGEST_LINK, Scene
from trimgui.linking.states.model import StateModel

_ROUNDS = 12
_NEGLIGIBLE_ODDS = 1e-3
_LEAST_FREE = 1e-3
_PAIRS_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Linking:
    """The `accepted` links, and all that were `weighed`."""

    accepted: LinkPosterior
    weighed: LinkPosterior


@dataclass(frozen=True, eq=False)
class GapCloser:
    """`states` is in the scene's lengths."""

    scene: Scene
    link_model: LinkModel
    states: StateModel
    covers: Covers
    constraints: Constraints
    look: Look | None = None

    def close(self, linking: Linking) -> tuple[Linking, GapModel]:
        """Set the overlaps aside, join the tracklets, and lead the new links through the overlaps again."""
        count = len(self.scene)
        aside = self.covers.overlaps(linking.accepted, self.states)
        aside[self.constraints.kept] = aside[self.constraints.cut] = False
        is_opened = aside[linking.accepted.source] | aside[linking.accepted.target]
        opened = linking.accepted.take(is_opened)
        standing = linking.accepted.take(~is_opened)
        weighed = linking.weighed.take(~(aside[linking.weighed.source] | aside[linking.weighed.target]))
        weighed = weighed.take(~(is_among(weighed.source, opened.source) | is_among(weighed.target, opened.target)))

        tracklets = make_tracklets(self.scene, standing, ~aside, self.states)
        earlier, later = gap_candidates(self.scene, tracklets, self.states)
        source = tracklets.ends.spot[earlier]
        target = tracklets.starts.spot[later]
        # A short link between tips that were loose all along has been weighed already.
        is_new = self.scene.frame[target] - self.scene.frame[source] > LONGEST_LINK
        is_new |= is_among(source, opened.source) | is_among(target, opened.target)
        is_new &= self.constraints.allow(source, target)
        joins, model = self.weigh(tracklets, (earlier[is_new], later[is_new]), weighed, None)

        accepted = LinkPosterior.concatenate([standing, accept(joins)])
        accepted = obeying(self.covers.without_ghosts(accepted), self.constraints)
        free = ~_marked(count, accepted.source, accepted.target)
        free[self.constraints.cut] = False
        is_kept = self.constraints.keep(accepted.source, accepted.target)
        accepted = LinkPosterior.concatenate(
            [accepted.take(is_kept), self.covers.threaded(accepted.take(~is_kept), free)]
        )
        # An overlap that no new link passes goes back to the track that it was in.
        opened = opened.take(~(is_among(opened.source, accepted.source) | is_among(opened.target, accepted.target)))
        return Linking(
            LinkPosterior.concatenate([accepted, opened]), LinkPosterior.concatenate([weighed, joins])
        ), model

    def weigh(
        self, tracklets: Tracklets, pairs: Proposal, short: LinkPosterior, model: GapModel | None
    ) -> tuple[LinkPosterior, GapModel]:
        """The links between those pairs of tracklets, which get what the `short` links leave. No `model` is learned."""
        ends, starts = (
            Openings(
                np.maximum(1 - sums(spot, short.probability, len(self.scene)), _LEAST_FREE),
                _marked(len(self.scene), cut),
            )
            for spot, cut in zip((short.source, short.target), self.constraints.cut.T, strict=True)
        )
        matching = Matching(self.scene, tracklets, self.link_model, ends, starts, self.covers.resolved_pairs)
        guess = model or first_gap_model(self.scene, self.link_model)
        pieces = [slice(start, start + _PAIRS_AT_ONCE) for start in range(0, len(pairs[0]) + 1, _PAIRS_AT_ONCE)]
        links = GapLinks.concatenate(
            [self._plausible(tracklets, pairs[0][piece], pairs[1][piece], matching, guess) for piece in pieces]
        )
        source = tracklets.ends.spot[links.earlier]
        target = tracklets.starts.spot[links.later]
        if self.look:
            links = replace(links, image_rank=image_ranks(self.scene, self.covers, self.look, source, target))
        probability, model = matching.solve(links, guess, _ROUNDS, learning=model is None)
        return LinkPosterior(source, target, probability), model

    def _plausible(
        self, tracklets: Tracklets, earlier: Ints, later: Ints, matching: Matching, model: GapModel
    ) -> GapLinks:
        scene = self.scene
        end = tracklets.ends.take(earlier)
        start = tracklets.starts.take(later)
        first = scene.frame[end.spot]
        last = scene.frame[start.spot]
        elapsed = scene.time_of(last) - scene.time_of(first)
        observed = np.cumsum(scene.observed)[LONGEST_LINK:]
        missed: Ints = observed[last - 1] - observed[first]
        density = gap_density(end, start, elapsed, self.states)
        density *= (1 - model.death) ** np.maximum(elapsed - missed - 1, 0)

        # Finding the covers is costly, so it waits until a link has passed at its best: covered throughout.
        links = GapLinks(earlier, later, missed, np.zeros_like(missed), density, np.full(len(missed), NOT_LOOKED_AT))
        at_best = np.maximum(
            matching.odds(links, model),
            matching.odds(replace(links, missed=np.zeros_like(missed), covered=missed), model),
        )
        rows = np.flatnonzero(at_best > _NEGLIGIBLE_ODDS)
        covered = self.covers.covered_frames(end.spot[rows], start.spot[rows])
        links = replace(links.take(rows), missed=missed[rows] - covered, covered=covered)
        return links.take(np.flatnonzero(matching.odds(links, model) > _NEGLIGIBLE_ODDS))


def _marked(count: int, *rows: Ints) -> Flags:
    marked = np.zeros(count, bool)
    marked[np.concatenate(rows)] = True
    return marked
