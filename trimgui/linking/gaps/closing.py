"""From the links between frames to whole tracks: set overlaps aside, join the tracklets, and put the overlaps back."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among
from trimgui.linking.candidates.search import SETTLED, Proposal
from trimgui.linking.gaps.hiding import GapModel
from trimgui.linking.gaps.search import gap_candidates
from trimgui.linking.gaps.tracklets import Tracklets, make_tracklets
from trimgui.linking.gaps.weighing import GapWeigher
from trimgui.linking.inference.acceptance import accept, obeying
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import LONGEST_GAP_LINK, LONGEST_LINK

_ODDS_PER_MISSED_FRAME = 0.5
"""The cost of an invented row over that of a broken track."""


@dataclass(frozen=True, eq=False)
class Linking:
    """The `accepted` links, and all that were `weighed`."""

    accepted: LinkPosterior
    weighed: LinkPosterior


def close_gaps(linking: Linking, weigher: GapWeigher) -> tuple[Linking, GapModel]:
    """In two passes, as the longer tracks of the first show overlaps that their pieces did not.

    The links between frames took every loss for a death. Where most lost organelles prove to come back, the doubtful
    ones are weighed again in the second pass, now against the links across gaps. In a movie, so are the doubtful ones
    that skip a frame, now with the image as evidence.
    """
    linking, model = _rejoined(linking, weigher, None)
    linking = _rejoined(linking, weigher, model)[0]
    if weigher.look:
        linking = Linking(_worth_the_risk(linking.accepted, weigher), linking.weighed)
    return linking, model


def _worth_the_risk(links: LinkPosterior, weigher: GapWeigher) -> LinkPosterior:
    """A wrong link marks an organelle on every image of its gap, so the odds asked of it grow with the gap."""
    scene = weigher.scene
    missed = scene.observed_between(links.source, links.target)
    long = np.flatnonzero(missed >= LONGEST_LINK)
    missed[long] -= weigher.covers.covered_frames(links.source[long], links.target[long])
    least_odds = _ODDS_PER_MISSED_FRAME * missed
    return links.take(links.probability >= least_odds * (1 - links.probability))


def _rejoined(linking: Linking, weigher: GapWeigher, learned: GapModel | None) -> tuple[Linking, GapModel]:
    """`learned` is the model of the first pass."""
    aside = weigher.covers.overlaps(linking.accepted, weigher.states)
    aside[weigher.constraints.kept] = aside[weigher.constraints.cut] = False
    is_opened = _touches(linking.accepted, aside)
    doubtful = linking.accepted.probability < SETTLED
    if learned and learned.hide > learned.death:
        is_opened |= doubtful
    elif learned and weigher.look:
        is_opened |= doubtful & (weigher.scene.observed_between(linking.accepted.source, linking.accepted.target) > 0)
    if learned and not is_opened.any():
        return linking, learned
    opened = linking.accepted.take(is_opened)
    standing = linking.accepted.take(~is_opened)
    is_void = _touches(linking.weighed, aside) | _contends(linking.weighed, opened)
    others = linking.weighed.take(~is_void)

    tracklets = make_tracklets(weigher.scene, standing, ~aside, weigher.states)
    pairs = gap_candidates(weigher.scene, tracklets, weigher.states, linking.weighed.take(is_void))
    pairs = _not_yet_weighed(pairs, tracklets, opened, weigher, LONGEST_GAP_LINK if learned else LONGEST_LINK)
    joins, model = weigher.weigh(tracklets, pairs, others, learned)
    accepted = _through_overlaps(LinkPosterior.concatenate([standing, accept(joins)]), weigher)
    # An overlap that no new link passes goes back to the track that it was in.
    accepted = LinkPosterior.concatenate([accepted, opened.take(~_contends(opened, accepted))])
    return Linking(accepted, LinkPosterior.concatenate([others, joins])), model


def _not_yet_weighed(
    pairs: Proposal, tracklets: Tracklets, opened: LinkPosterior, weigher: GapWeigher, weighed_span: int
) -> Proposal:
    """Between tips that were loose all along, the links of up to `weighed_span` frames have been."""
    earlier, later = pairs
    source = tracklets.ends.spot[earlier]
    target = tracklets.starts.spot[later]
    is_new = weigher.scene.frame[target] - weigher.scene.frame[source] > weighed_span
    is_new |= is_among(source, opened.source) | is_among(target, opened.target)
    is_new &= weigher.constraints.allow(source, target)
    return earlier[is_new], later[is_new]


def _through_overlaps(links: LinkPosterior, weigher: GapWeigher) -> LinkPosterior:
    """Links that the user has kept stay as they are, and the spots of cut ones are not taken."""
    constraints = weigher.constraints
    links = obeying(weigher.covers.without_ghosts(links), constraints)
    taken: Ints = np.concatenate([links.source, links.target, constraints.cut.ravel()])
    free = np.bincount(taken, minlength=len(weigher.scene)) == 0
    is_kept = constraints.keep(links.source, links.target)
    return LinkPosterior.concatenate([links.take(is_kept), weigher.covers.threaded(links.take(~is_kept), free)])


def _touches(links: LinkPosterior, spots: Flags) -> Flags:
    return np.asarray(spots[links.source] | spots[links.target])


def _contends(links: LinkPosterior, others: LinkPosterior) -> Flags:
    return is_among(links.source, others.source) | is_among(links.target, others.target)
