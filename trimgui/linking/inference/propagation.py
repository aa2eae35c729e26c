"""Belief propagation over candidate links.

A link is off, or on in one mode. Each spot has one factor over what arrives (a birth or one link) and what leaves (a
death or one link), or it stands alone. A link touches two factors, so a message is one on/off ratio per mode:

    F(e) = Σ_d forward(d) ψ(d, e)        B(d) = Σ_e ψ(d, e) backward(e)        Z = alone + Σ_e F(e) backward(e)
    forward(e) = F(e) / (Z − Σ_modes F(e) backward(e))        backward(d) = B(d) / (Z − Σ_modes forward(d) B(d))

where d includes the birth and e the death. Only a run that goes on needs pairs of links; the rest of ψ factorises.

Where two organelles could swap, the links form a loop, round which plain propagation confirms the likelier choice
until it is certain. So a link with rivals at both ends has its messages multiplied by √(1 − its probability), which
is exact for a lone swap (the fractional free energy with γ = −½) and changes nothing where a link has no such rivals.

Williams and Lau (2014), doi:10.1109/TAES.2014.120568, give the propagation for one frame, and Chertkov and Yedidia
(2013), arXiv:1108.0065, the fractional free energy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trimgui.data.arrays import Floats, Ints, sums
from trimgui.linking.model.factors import Factors

_RUN = -1
"""The last mode."""
_LOOP_CORRECTION = 0.5


class Messages(NamedTuple):
    """Per mode and link; `contested` is the share of rival links among the alternatives at each link's target."""

    forward: Floats
    backward: Floats
    contested: Floats


@dataclass(frozen=True, eq=False)
class Beliefs:
    """Probabilities: of each link in each mode, and of what else the factors can explain a spot by.

    `fresh` is the part of a link's running probability in which it is a run's first step, `entered` and `left` the
    parts in which it crosses the edge. `born` and `died` are per mode and spot. `switches` sums the changes of mode,
    less the runs that go on. The probability of a pair of `onward` is its weight times `before` of its first link
    and `after` of its second.
    """

    modes: Floats
    fresh: Floats
    entered: Floats
    left: Floats
    alone: Floats
    born: Floats
    died: Floats
    switches: Floats
    before: Floats
    after: Floats

    @property
    def link(self) -> Floats:
        return np.asarray(self.modes.sum(axis=0))


def sweep(factors: Factors, messages: Messages) -> Messages:
    """New forward messages, then backward ones from those; in turns they seldom oscillate."""
    weight, share, ends, _ = _leaving(factors, messages.forward, messages.backward)
    scale, contested = _without_own(factors, factors.source, share, ends, messages.contested)
    forward = np.multiply(weight, scale, out=weight)
    weight, share, starts = _arriving(factors, forward, messages.backward)
    scale, contested = _without_own(factors, factors.target, share, starts, contested)
    return Messages(forward, np.multiply(weight, scale, out=weight), contested)


def damped(old: Messages, new: Messages) -> Messages:
    """Their geometric mean, which settles the few loops that still oscillate."""
    return Messages(np.sqrt(old.forward * new.forward), np.sqrt(old.backward * new.backward), new.contested)


def beliefs(factors: Factors, messages: Messages) -> Beliefs:
    forward = messages.forward
    backward = messages.backward
    weight, share, ends, arrived = _leaving(factors, forward, backward)
    total = ends + _sum(factors, factors.source, share)
    scaled = backward / total[factors.source]
    first_steps = factors.step * scaled
    leaving = _by_spot(factors, factors.source, first_steps)
    entered = first_steps[_RUN] * factors.entry
    return Beliefs(
        modes=weight * scaled,
        fresh=first_steps[_RUN] * _ready(factors, arrived)[_RUN, factors.source] + entered,
        entered=entered,
        left=forward[_RUN] * factors.exit / total[factors.target],
        alone=factors.alone / total,
        born=factors.birth * leaving,
        died=factors.death * arrived / total,
        switches=factors.switch * np.einsum("an,bn->ab", arrived, leaving),
        before=forward[_RUN],
        after=scaled[_RUN],
    )


def _leaving(factors: Factors, forward: Floats, backward: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """F per mode and link, each link's part of Z, the rest of Z per spot, and what arrives per mode and spot."""
    arrived = _by_spot(factors, factors.target, forward)
    weight = _ready(factors, arrived).take(factors.source, axis=1)
    weight[_RUN] += factors.entry
    weight *= factors.step
    weight[_RUN] += factors.onward.T @ forward[_RUN]
    share = np.einsum("me,me->e", weight, backward)
    ends = np.einsum("mn,mn->n", factors.death, arrived) + _sum(factors, factors.target, forward[_RUN] * factors.exit)
    return weight, share, factors.alone + ends, arrived


def _arriving(factors: Factors, forward: Floats, backward: Floats) -> tuple[Floats, Floats, Floats]:
    """B per mode and link, each link's part of Z, and the rest of Z per spot."""
    first_steps = factors.step * backward
    leaving = _by_spot(factors, factors.source, first_steps)
    weight = (factors.death + np.einsum("ab,bn->an", factors.switch, leaving)).take(factors.target, axis=1)
    weight[_RUN] += factors.exit + factors.onward @ backward[_RUN]
    share = np.einsum("me,me->e", weight, forward)
    starts = np.einsum("mn,mn->n", factors.birth, leaving)
    starts += _sum(factors, factors.source, first_steps[_RUN] * factors.entry)
    return weight, share, factors.alone + starts


def _ready(factors: Factors, arrived: Floats) -> Floats:
    """Per mode and spot, the weight of all that can come before a step that forgets the last one."""
    return np.asarray(factors.birth + np.einsum("ab,an->bn", factors.switch, arrived))


def _without_own(
    factors: Factors, spot: Ints, share: Floats, unlinked: Floats, beyond: Floats
) -> tuple[Floats, Floats]:
    """1 / (Z − the link's own part), and the share of rival links in that; `beyond` is the share at the far end."""
    linked = _sum(factors, spot, share)[spot]
    unlinked = unlinked[spot]
    rivals = np.maximum(linked - share, 0)
    rest = rivals + unlinked
    contested = rivals / rest
    return np.exp(_LOOP_CORRECTION * contested * beyond * np.log(rest / (linked + unlinked))) / rest, contested


def _sum(factors: Factors, spot: Ints, values: Floats) -> Floats:
    return sums(spot, values, len(factors.alone))


def _by_spot(factors: Factors, spot: Ints, values: Floats) -> Floats:
    return np.array([_sum(factors, spot, row) for row in values])
