"""The rounds of propagation, learning and pruning that turn one block of spots into link probabilities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Ints
from trimgui.linking import learning
from trimgui.linking.candidates import Proposal, combined, further_links, nearest_links
from trimgui.linking.factors import make_factors
from trimgui.linking.flow import Flow, Runs
from trimgui.linking.links import Constraints, link_keys, make_links
from trimgui.linking.model import RUNNING, Model
from trimgui.linking.motion import RunPairs, heading, predicted_change, run_pairs
from trimgui.linking.neighbours import Neighbours
from trimgui.linking.propagation import Beliefs, Factors, beliefs, sweep
from trimgui.linking.scene import Scene
from trimgui.linking.weighed import Weighed

ROUNDS = 12
_UNPAIRED_ROUNDS = 2
_EXTEND_AFTER = (1, 3, 6, 9)
_FLOW_AFTER = (3, 6, 9)
_SWEEPS, _LAST_SWEEPS = 3, 8
_NEIGHBOURS = 12
_NEGLIGIBLE = 3e-4


class Solver:
    """`tick` is called between all steps with the round that is under way."""

    def __init__(self, scene: Scene, model: Model, constraints: Constraints, tick: Callable[[int], None]) -> None:
        self.scene, self.model, self.constraints, self.tick = scene, model, constraints, tick
        self.neighbours = Neighbours(scene.frame, scene.position)
        self.flow: Flow | None = None
        self.round = 0

    def solve(self, adjust: Callable[[Model], Model] | None, proposal: Proposal | None = None) -> Weighed:
        """`adjust` follows each step of learning; with None the model stays as it is. A `proposal` is all the links."""
        searching = proposal is None
        source, target = combined(
            [proposal or nearest_links(self.scene, self.neighbours, _NEIGHBOURS), tuple(self.constraints.kept.T)]
        )
        allowed = self.constraints.allow(source, target)
        self.links = make_links(self.scene, source[allowed], target[allowed], belief=1.0)
        for self.round in range(ROUNDS - 1):
            factors, pairs, believed = self._propagate(_SWEEPS)
            if adjust:
                self.model = adjust(self._learned(factors, pairs, believed))
            if pairs is not None:
                self._recall(factors, believed)
            extending = searching and self.round in _EXTEND_AFTER
            further = further_links(self.scene, self.neighbours, self.links, believed) if extending else None
            kept = np.flatnonzero(believed.link > _NEGLIGIBLE) if searching else np.arange(len(self.links))
            if adjust and self.round in _FLOW_AFTER:
                self.flow = Flow.of(self.scene, self._runs(believed))
            self.links = self.links.take(kept)
            if self.flow and self.round in _FLOW_AFTER:
                self.links, kernels = self.flow.applied(self.links, self.model)
                if adjust:
                    self.model = learning.learn_flow(kernels, believed.fresh[kept], self.model)
                    self.links = replace(self.links, flow=np.einsum("k,kn->n", self.model.flow, kernels))
            if further:
                self._add(*further)
        self.round = ROUNDS - 1
        believed = self._propagate(_LAST_SWEEPS)[2]
        link = believed.link + 1e-300
        return Weighed(self.links.source, self.links.target, np.minimum(link, 1), believed.modes[RUNNING] / link)

    def _propagate(self, sweeps: int) -> tuple[Factors, RunPairs | None, Beliefs]:
        self.tick(self.round)
        pairs = run_pairs(self.scene, self.links, self.model) if self.round >= _UNPAIRED_ROUNDS else None
        factors = make_factors(self.scene, self.links, self.model, pairs, self.constraints)
        forward, backward = self.links.forward, self.links.backward
        for _ in range(sweeps):
            self.tick(self.round)
            forward, backward = sweep(factors, forward, backward)
        self.links = replace(self.links, forward=forward, backward=backward)
        return factors, pairs, beliefs(factors, forward, backward)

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
        known = np.append(link_keys(self.links.source, self.links.target), np.iinfo(np.int64).max)
        keys = link_keys(fresh.source, fresh.target)
        fresh = fresh.take(np.flatnonzero(known[np.searchsorted(known, keys)] != keys))
        self.links = self.links.joined(self.flow.applied(fresh, self.model)[0] if self.flow else fresh)
