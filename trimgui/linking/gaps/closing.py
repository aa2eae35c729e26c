"""From the links between frames to whole tracks: set overlaps aside, join the tracklets, and put the overlaps back."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Flags, Ints, is_among
from trimgui.linking.candidates.search import Proposal
from trimgui.linking.gaps.hiding import GapModel
from trimgui.linking.gaps.search import gap_candidates
from trimgui.linking.gaps.tracklets import Tracklets, make_tracklets
from trimgui.linking.gaps.weighing import GapWeigher
from trimgui.linking.inference.acceptance import accept, obeying
from trimgui.linking.inference.posterior import LinkPosterior
from trimgui.linking.scene.scene import LONGEST_LINK


@dataclass(frozen=True, eq=False)
class Linking:
    """The `accepted` links, and all that were `weighed`."""

    accepted: LinkPosterior
    weighed: LinkPosterior


def close_gaps(linking: Linking, weigher: GapWeigher) -> tuple[Linking, GapModel]:
    aside = weigher.covers.overlaps(linking.accepted, weigher.states)
    aside[weigher.constraints.kept] = aside[weigher.constraints.cut] = False
    is_opened = _touches(linking.accepted, aside)
    opened = linking.accepted.take(is_opened)
    standing = linking.accepted.take(~is_opened)
    short = linking.weighed.take(~(_touches(linking.weighed, aside) | _contends(linking.weighed, opened)))

    tracklets = make_tracklets(weigher.scene, standing, ~aside, weigher.states)
    joins, model = weigher.weigh(tracklets, _new_pairs(tracklets, opened, weigher), short)
    accepted = _through_overlaps(LinkPosterior.concatenate([standing, accept(joins)]), weigher)
    # An overlap that no new link passes goes back to the track that it was in.
    accepted = LinkPosterior.concatenate([accepted, opened.take(~_contends(opened, accepted))])
    return Linking(accepted, LinkPosterior.concatenate([short, joins])), model


def _new_pairs(tracklets: Tracklets, opened: LinkPosterior, weigher: GapWeigher) -> Proposal:
    """A short link between tips that were loose all along has been weighed already."""
    earlier, later = gap_candidates(weigher.scene, tracklets, weigher.states)
    source = tracklets.ends.spot[earlier]
    target = tracklets.starts.spot[later]
    is_new = weigher.scene.frame[target] - weigher.scene.frame[source] > LONGEST_LINK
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
