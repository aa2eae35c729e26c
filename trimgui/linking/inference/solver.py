"""The rounds of propagation, learning and pruning that turn one block of spots into link probabilities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints, is_among, link_keys, sums
from trimgui.linking.candidates.constraints import Constraints
from trimgui.linking.candidates.links import RUNNING, CandidateLinks, make_links
from trimgui.linking.candidates.screening import rough_probability
from trimgui.linking.candidates.search import Proposal, combined, further_links, nearest_links, skipping_links
from trimgui.linking.inference.posterior import NEGLIGIBLE, LinkPosterior
from trimgui.linking.inference.propagation import Beliefs, Messages, beliefs, damped, sweep
from trimgui.linking.learning.motion import learn_flow, learn_pauses, learn_runs, learn_speeds, learn_switching
from trimgui.linking.learning.presence import learn_likeness, learn_presence
from trimgui.linking.model.factors import Factors, make_factors
from trimgui.linking.model.flow import LocalFlow, RunningSteps
from trimgui.linking.model.motion import RunPairs, predicted_velocity, run_pairs
from trimgui.linking.model.parameters import LinkModel
from trimgui.linking.scene.scene import Scene
from trimgui.linking.scene.vectors import ball_volume, squared
from trimgui.neighbours import Neighbours

ROUNDS = 8
_LEAST_PROMISE = {1: 1e-4, 3: 1e-4, 5: 1e-3}
"""Links are added at loose ends after these rounds. Each time the doubts are better known, and less is left to find."""
_SKIP_AFTER = 3
_FLOW_AFTER = (2, 5)
"""The rounds after which links are added at settled spots, and after which the flow is measured."""
_LEAST_ROUGH_PROBABILITY = 3e-3
"""Of a first candidate. One that is dropped wrongly is proposed again at its loose ends."""
_SWEEPS = 2
_LAST_SWEEPS = 6
_NEIGHBOURS = 12
_MANY_NEIGHBOURS = 40
_FAR_SHARE = 0.05
"""If more steps than this pass half of the nearest neighbours, others pass them all, and the search starts again."""
_MOST_LINKS = 2_000_000
_SETTLED = 1e-3
_SMALLEST = 1e-300

Adjust = Callable[[LinkModel], LinkModel]
"""Follows each step of learning, to hold what the user has fixed."""


class Solver:
    """`tick` is called between all steps with the round that is under way."""

    links: CandidateLinks
    believed: Beliefs

    def __init__(self, scene: Scene, model: LinkModel, constraints: Constraints, tick: Callable[[int], None]) -> None:
        self.scene = scene
        self.model = model
        self.constraints = constraints
        self.tick = tick
        self.flow: LocalFlow | None = None
        self.round = 0

    def search(self, adjust: Adjust) -> LinkPosterior:
        """Find the links and learn the model."""
        neighbours = Neighbours(self.scene.frame, self.scene.position)
        guess = self.model
        posterior = self._search(neighbours, _NEIGHBOURS, adjust)
        if self._far_share() > _FAR_SHARE:
            self.model = guess
            self.flow = None
            posterior = self._search(neighbours, min(_MANY_NEIGHBOURS, _MOST_LINKS // len(self.scene)), adjust)
        return posterior

    def weigh(self, proposal: Proposal) -> LinkPosterior:
        """Weigh these links and no others, under the model as it is."""
        self._start(proposal)
        if self.flow:
            self.links = self.flow.applied(self.links, self.model)[0]
        earlier = np.full(len(self.links.source), np.inf)
        for self.round in range(ROUNDS - 1):
            self._improve(None)
            # A link's history first counts in the third round.
            if self.round > 1 and (np.abs(self.believed.link - earlier) < _SETTLED).all():
                break
            earlier = self.believed.link
        return self._finish()

    def _search(self, neighbours: Neighbours, count: int, adjust: Adjust) -> LinkPosterior:
        source, target = nearest_links(self.scene, neighbours, count)
        self.tick(0)
        possible = rough_probability(self.scene, source, target, self.model) > _LEAST_ROUGH_PROBABILITY
        self._start((source[possible], target[possible]))
        for self.round in range(ROUNDS - 1):
            self._improve(adjust)
            further = None
            if least := _LEAST_PROMISE.get(self.round):
                further = further_links(self.scene, neighbours, self.links, self.believed.modes, self.model, least)
            if further and self.round == _SKIP_AFTER:
                further = combined([further, skipping_links(self.scene, neighbours, self.links, self.believed.modes)])
            if self.round in _FLOW_AFTER:
                self.flow = LocalFlow.of(self.scene, self._running_steps(), self.model)
            kept = np.flatnonzero(self.believed.link > NEGLIGIBLE)
            self.links = self.links.take(kept)
            if self.flow and self.round in _FLOW_AFTER:
                links, kernels = self.flow.applied(self.links, self.model)
                self.model = learn_flow(kernels, self.believed.fresh[kept], self.model)
                self.links = replace(links, flow_ratio=np.einsum("k,kn->n", self.model.flow, kernels))
            if further:
                self._add(*further)
        return self._finish()

    def _far_share(self) -> float:
        dimensions = self.scene.dimensions
        per_frame = np.sqrt(squared(self.links.velocity)) * self.links.elapsed / self.links.span
        passed = ball_volume(dimensions) * per_frame**dimensions * self.scene.density[self.links.source]
        return float(self.believed.modes[RUNNING, passed > _NEIGHBOURS / 2].sum() / (self.believed.link.sum() + 1))

    def _start(self, proposal: Proposal) -> None:
        source, target = combined([proposal, tuple(self.constraints.kept.T)])
        allowed = self.constraints.allow(source, target)
        self.links = make_links(self.scene, source[allowed], target[allowed], belief=1.0)

    def _improve(self, adjust: Adjust | None) -> None:
        factors, pairs = self._propagate(_SWEEPS)
        if adjust:
            self.model = adjust(self._learned(factors, pairs))
        if pairs is not None:
            self._carry_history(factors)

    def _finish(self) -> LinkPosterior:
        self.round = ROUNDS - 1
        self._propagate(_LAST_SWEEPS)
        link = self.believed.link
        # Beliefs add up at each source; what has not quite settled is made to add up at each target too.
        arriving = np.maximum(sums(self.links.target, link, len(self.scene)), 1)
        return LinkPosterior(self.links.source, self.links.target, link / arriving[self.links.target])

    def _propagate(self, sweeps: int) -> tuple[Factors, RunPairs | None]:
        self.tick(self.round)
        # The first round drops most links, before the costly pairs are built.
        pairs = run_pairs(self.scene, self.links, self.model) if self.round else None
        factors = make_factors(self.scene, self.links, self.model, pairs, self.constraints)
        messages = Messages(self.links.forward, self.links.backward, self.links.contested)
        for done in range(sweeps):
            self.tick(self.round)
            swept = sweep(factors, messages)
            messages = damped(messages, swept) if done >= _SWEEPS else swept
        self.links = replace(self.links, **messages._asdict())
        self.believed = beliefs(factors, messages)
        return factors, pairs

    def _learned(self, factors: Factors, pairs: RunPairs | None) -> LinkModel:
        scene = self.scene
        links = self.links
        believed = self.believed
        model = learn_pauses(scene, links, believed, self.model)
        model = learn_speeds(scene, links, believed, model)
        if pairs is not None:
            going_on = factors.onward.data * believed.before[pairs.first] * believed.after[pairs.second]
            model = learn_runs(scene, links, pairs, going_on, model)
            model = learn_switching(believed, float(going_on.sum()), model)
            model = learn_presence(scene, links, factors, believed, model)
        return learn_likeness(scene, links, believed, model)

    def _carry_history(self, factors: Factors) -> None:
        """Give each link the velocity that the steps before it predicted, so that a run remembers more than one."""
        links = self.links
        believed = self.believed
        onward = factors.onward.T
        given_running = believed.after / (believed.modes[RUNNING] + _SMALLEST)
        history = np.minimum(onward @ believed.before * given_running, 1)
        predicted = np.array([onward @ (believed.before * axis) for axis in predicted_velocity(links, self.model)])
        change = (predicted * given_running - history * links.velocity) / np.maximum(links.elapsed, 1)
        self.links = replace(links, history=history, history_change=change)

    def _running_steps(self) -> RunningSteps:
        links = self.links.take(np.flatnonzero((self.believed.modes[RUNNING] > 0.5) & (self.links.span == 1)))
        return RunningSteps(self.scene.frame[links.source], self.scene.at(links.source), links.velocity)

    def _add(self, source: Ints, target: Ints) -> None:
        allowed = self.constraints.allow(source, target)
        fresh = make_links(self.scene, source[allowed], target[allowed], belief=0.0)
        known = is_among(link_keys(fresh.source, fresh.target), link_keys(self.links.source, self.links.target))
        fresh = fresh.take(np.flatnonzero(~known))
        self.links = self.links.joined(self.flow.applied(fresh, self.model)[0] if self.flow else fresh)
