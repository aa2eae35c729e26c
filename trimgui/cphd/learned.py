"""The filter with false spots and stop-and-go motion, whose every scale comes from the learned parameters."""

import math

import numpy as np

from trimgui.cphd.association import Links, one_spot_each
from trimgui.cphd.cardinality import Count, predict_count
from trimgui.cphd.frames import run_frames
from trimgui.cphd.likelihood import support_for
from trimgui.cphd.mixture import Mixture, Points
from trimgui.cphd.model import MODE_COUNT, Model
from trimgui.cphd.reduce import merge, with_mass
from trimgui.cphd.states import States, is_first
from trimgui.cphd.update import posterior, update
from trimgui.data import links as graph
from trimgui.data.arrays import Floats
from trimgui.data.parameters import Parameters
from trimgui.data.progress import Progress, no_progress
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

PRUNE_BELOW = 2e-3
PRUNE_UNTRIED_BELOW = 1e-4
"""For predictions and newborns, which the next spot may make many times heavier."""
MERGE_WITHIN = 4.0
LEAST_LINK_PROBABILITY = 0.35
SURGE_DEVIATIONS = 4.0


def run_filter(
    spots: Spots, parameters: Parameters, progress: Progress = no_progress, *, times: Floats | None = None
) -> Result:
    if not len(spots):
        return Result("filter", spots, Tracks.empty(spots.unit), parameters=parameters)
    tracks, cardinality = run_frames(LearnedFilter(Model.of(parameters, spots), len(spots)), spots, progress)
    return Result(
        "filter", spots, tracks, cardinality=cardinality, parameters=parameters, links=graph.Links.steps_of(tracks)
    )


class LearnedFilter:
    """A component's label is the number of the last spot that fed it; `_states` holds that spot's track."""

    def __init__(self, model: Model, spot_count: int) -> None:
        self._model = model
        position, velocity = np.zeros((2, spot_count), np.complex128)
        track, spot, frame = np.tile(np.arange(spot_count), (3, 1))
        self._states = States(track, frame, position, velocity, spot, np.zeros(spot_count))
        self._continued, self._extracted = np.zeros((2, spot_count), bool)
        self._first_spot = 0
        self.restart()

    def restart(self) -> None:
        self.mixture, self.unseen, self.count = Mixture.empty(), 0.0, Count.exactly(0)

    def step(self, frame: int, points: Points) -> Count:
        model, sensor = self._model, self._model.sensor
        births, suggested = self._births(len(points))
        predicted, unseen = model.predict(self.mixture, PRUNE_UNTRIED_BELOW), model.survival * self.unseen + births
        count = predict_count(self.count, model.survival, births, suggested, max(suggested, len(points)))
        support = support_for(predicted, points, sensor)
        support, links = one_spot_each(support, predicted, unseen, sensor, model.survival)
        weights, self.count = update(support, unseen, count, sensor)

        known = posterior(predicted, support, weights, points, sensor.noise, PRUNE_BELOW)
        mixture = Mixture.join([known, model.newborn(weights.newborn, points, PRUNE_UNTRIED_BELOW)])
        label = np.where(mixture.spot == NO_SPOT, mixture.label, mixture.spot + self._first_spot)
        mixture = with_mass(mixture._replace(label=label), self.count.mean - weights.unseen)
        self.mixture = merge(mixture, label * MODE_COUNT + mixture.mode, MERGE_WITHIN)
        self.unseen = weights.unseen

        self._link(links)
        self._extract(frame, points)
        self._first_spot += len(points)
        return self.count

    def states(self) -> States:
        """The detections of every track that was among the extracted states at some time, and has two or more."""
        track = self._states.label
        keep = (np.bincount(track, self._extracted) > 0) & (np.bincount(track) > 1)
        return self._states.take(keep[track].nonzero()[0])

    def _births(self, spot_count: int) -> tuple[float, int]:
        """The births to expect, and the number of organelles that this many spots suggest.

        Far more spots than expected, as in the first frame or when the light comes on, are a surge of births.
        """
        model, sensor = self._model, self._model.sensor
        staying = model.survival * self.count.mean
        suggested = max(spot_count - sensor.false_per_frame, 0) / sensor.detection
        variance = sensor.false_per_frame + model.births + staying * (2 - sensor.detection - model.survival)
        excess = (suggested - staying - model.births) * sensor.detection
        surge = not self._first_spot or excess > SURGE_DEVIATIONS * math.sqrt(variance)
        return max(suggested - staying, model.births) if surge else model.births, math.ceil(suggested)

    def _link(self, links: Links) -> None:
        """A spot continues the likeliest track that is still free, or else keeps a track of its own."""
        likely = ((links.probability > LEAST_LINK_PROBABILITY) & ~self._continued[links.label]).nonzero()[0]
        likely = likely[np.argsort(-links.probability[likely], kind="stable")]
        for side in (links.spot, links.label):
            likely = likely[is_first(side[likely])]
        source, target = links.label[likely], links.spot[likely] + self._first_spot
        self._states.label[target] = self._states.label[source]
        self._states.probability[target] = links.probability[likely]
        self._continued[source] = True

    def _extract(self, frame: int, points: Points) -> None:
        """Mark the heaviest labels, as many as the most probable count, and estimate the state behind each spot."""
        mixture, states, rows = self.mixture, self._states, slice(self._first_spot, self._first_spot + len(points))
        labels, owner = np.unique(mixture.label, return_inverse=True)
        mass = np.bincount(owner, mixture.weight)
        self._extracted[labels[np.argsort(-mass, kind="stable")[: self.count.most_probable]]] = True
        fed = (mixture.spot != NO_SPOT).nonzero()[0]
        spot, share = mixture.spot[fed], mixture.weight[fed] / mass[owner[fed]]
        states.frame[rows], states.position[rows] = frame, points
        np.add.at(states.position[rows], spot, share * (mixture.position[fed] - points[spot]))
        np.add.at(states.velocity[rows], spot, share * mixture.velocity[fed])
