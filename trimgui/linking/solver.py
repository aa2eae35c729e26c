"""The rounds of propagation, learning and pruning that turn one block of spots into link probabilities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints, is_among, sums
from trimgui.linking import learning
from trimgui.linking.candidates import Proposal, combined, further_links, nearest_links
from trimgui.linking.factors import make_factors
from trimgui.linking.flow import Flow, Runs
from trimgui.linking.links import Constraints, Links, link_keys, make_links
from trimgui.linking.model import RUNNING, Model
from trimgui.linking.motion import RunPairs, heading, predicted_change, run_pairs
from trimgui.linking.neighbours import Neighbours, squared
from trimgui.linking.propagation import Beliefs, Factors, Messages, beliefs, damped, sweep
from trimgui.linking.scene import Scene
from trimgui.linking.weighed import Weighed

ROUNDS = 10
_EXTEND_AFTER = (2, 4, 7)
_FLOW_AFTER = (3, 6)
_SWEEPS, _LAST_SWEEPS = 2, 6
_NEGLIGIBLE = 1e-3
_NEIGHBOURS, _MANY_NEIGHBOURS = 12, 40
_FAR_SHARE = 0.05
_MOST_LINKS = 2_000_000

Adjust = Callable[[Model], Model]
"""Follows each step of learning, to hold what the user has fixed."""


class Solver:
    """`tick` is called between all steps with the round that is under way."""

    links: Links

    def __init__(self, scene: Scene, model: Model, constraints: Constraints, tick: Callable[[int], None]) -> None:
        self.scene, self.model, self.constraints, self.tick = scene, model, constraints, tick
        self.flow: Flow | None = None
        self.round = 0

    def search(self, adjust: Adjust) -> Weighed:
        """Find the links and learn the model."""
        neighbours, guess = Neighbours(self.scene.frame, self.scene.position), self.model
        weighed = self._search(neighbours, _NEIGHBOURS, adjust)
        if self._far_share(weighed) > _FAR_SHARE:
            self.model, self.flow = guess, None
            weighed = self._search(neighbours, min(_MANY_NEIGHBOURS, _MOST_LINKS // len(self.scene)), adjust)
        return weighed

    def weigh(self, proposal: Proposal, adjust: Adjust | None = None) -> Weighed:
        """Weigh these links and no others. With no `adjust`, the model stays as it is."""
        self._start(proposal)
        if self.flow:
            self.links = self.flow.applied(self.links, self.model)[0]
        for self.round in range(ROUNDS - 1):
            self._improve(adjust)
        return self._finish()

    def _search(self, neighbours: Neighbours, count: int, adjust: Adjust) -> Weighed:
        self._start(nearest_links(self.scene, neighbours, count))
        for self.round in range(ROUNDS - 1):
            believed = self._improve(adjust)
            further = (
                further_links(self.scene, neighbours, self.links, believed) if self.round in _EXTEND_AFTER else None
            )
            if self.round in _FLOW_AFTER:
                self.flow = Flow.of(self.scene, self._runs(believed))
            kept = np.flatnonzero(believed.link > _NEGLIGIBLE)
            self.links = self.links.take(kept)
            if self.flow and self.round in _FLOW_AFTER:
                links, kernels = self.flow.applied(self.links, self.model)
                self.model = learning.learn_flow(kernels, believed.fresh[kept], self.model)
                self.links = replace(links, flow=np.einsum("k,kn->n", self.model.flow, kernels))
            if further:
                self._add(*further)
        return self._finish()

    def _far_share(self, links: Weighed) -> float:
        """The share of runs' steps that pass most of the nearest neighbours; many mean that others pass them all."""
        scene = self.scene
        step = (scene.position[links.target] - scene.position[links.source]) / (
            scene.frame[links.target] - scene.frame[links.source]
        )
        passed = np.pi * squared(step) * scene.density[links.source]
        return float(
            (links.probability * links.running * (passed > _NEIGHBOURS / 2)).sum() / (links.probability.sum() + 1)
        )

    def _start(self, proposal: Proposal) -> None:
        source, target = combined([proposal, tuple(self.constraints.kept.T)])
        allowed = self.constraints.allow(source, target)
        self.links = make_links(self.scene, source[allowed], target[allowed], belief=1.0)

    def _improve(self, adjust: Adjust | None) -> Beliefs:
        factors, pairs, believed = self._propagate(_SWEEPS if self.round else 2 * _SWEEPS)
        if adjust:
            self.model = adjust(self._learned(factors, pairs, believed))
        if pairs is not None:
            self._recall(factors, believed)
        return believed

    def _finish(self) -> Weighed:
        self.round = ROUNDS - 1
        believed = self._propagate(_LAST_SWEEPS)[2]
        link = believed.link + 1e-300
        # Beliefs add up at each source; what has not quite settled is made to add up at each target too.
        probability = link / np.maximum(sums(self.links.target, link, len(self.scene)), 1)[self.links.target]
        return Weighed(self.links.source, self.links.target, probability, believed.modes[RUNNING] / link)

    def _propagate(self, sweeps: int) -> tuple[Factors, RunPairs | None, Beliefs]:
        self.tick(self.round)
        # The first round drops most links, before the costly pairs are built.
        pairs = run_pairs(self.scene, self.links, self.model) if self.round else None
        factors = make_factors(self.scene, self.links, self.model, pairs, self.constraints)
        messages = Messages(self.links.forward, self.links.backward, self.links.contested)
        for done in range(sweeps):
            self.tick(self.round)
            swept = sweep(factors, messages)
            messages = damped(messages, swept) if done >= _SWEEPS and self.round else swept
        self.links = replace(self.links, **messages._asdict())
        return factors, pairs, beliefs(factors, messages)

    def _learned(self, factors: Factors, pairs: RunPairs | None, believed: Beliefs) -> Model:
        scene, links = self.scene, self.links
        model = learning.learn_pauses(scene, links, believed, self.model)
        model = learning.learn_speeds(links, believed, model)
        if pairs is not None:
            going_on = factors.onward.data * believed.before[pairs.first] * believed.after[pairs.second]
            model = learning.learn_runs(scene, links, pairs, going_on, model)
            model = learning.learn_switching(believed, float(going_on.sum()), model)
            model = learning.learn_presence(scene, links, factors, believed, model)
        return learning.learn_likeness(scene, links, believed, model)

    def _recall(self, factors: Factors, believed: Beliefs) -> None:
        """Give each link the velocity that the steps before it foretold, so that a run remembers more than one."""
        links, onward = self.links, factors.onward.T
        direction = heading(links.velocity)
        foretold = links.velocity + predicted_change(links, self.model) * direction
        scale = believed.after / (believed.modes[RUNNING] + 1e-300)
        history = np.minimum(onward @ believed.before * scale, 1)
        expected = (
            onward @ (believed.before * foretold.real) + 1j * (onward @ (believed.before * foretold.imag))
        ) * scale
        recalled = (expected - history * links.velocity) * direction.conj() / links.span
        self.links = replace(links, recalled=recalled, history=history)

    def _runs(self, believed: Beliefs) -> Runs:
        links = self.links.take(np.flatnonzero((believed.modes[RUNNING] > 0.5) & (self.links.span == 1)))
        return Runs(self.scene.frame[links.source], self.scene.position[links.source], links.velocity)

    def _add(self, source: Ints, target: Ints) -> None:
        allowed = self.constraints.allow(source, target)
        fresh = make_links(self.scene, source[allowed], target[allowed], belief=0.0)
        known = is_among(link_keys(fresh.source, fresh.target), link_keys(self.links.source, self.links.target))
        fresh = fresh.take(np.flatnonzero(~known))
        self.links = self.links.joined(self.flow.applied(fresh, self.model)[0] if self.flow else fresh)
