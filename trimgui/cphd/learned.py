"""The filter with false spots and stop-and-go motion, whose every scale comes from the learned parameters."""

import math

import numpy as np

from trimgui.cphd.association import Links, associate
from trimgui.cphd.cardinality import Count, predict_count
from trimgui.cphd.frames import run_frames
from trimgui.cphd.mixture import Mixture, Points
from trimgui.cphd.model import NEWBORN, Model
from trimgui.cphd.reduce import merge
from trimgui.cphd.states import States, to_tracks
from trimgui.cphd.update import posterior, update
from trimgui.data.arrays import Ints
from trimgui.data.parameters import Parameters
from trimgui.data.progress import Progress, no_progress
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

PRUNE_BELOW = 2e-3
MERGE_WITHIN = 4.0
LEAST_LINK_PROBABILITY = 0.35
SURGE_DEVIATIONS = 4.0


def run_filter(spots: Spots, parameters: Parameters, progress: Progress = no_progress) -> Result:
    if not len(spots):
        return Result("filter", spots, Tracks.empty(spots.unit), parameters=parameters)
    cphd = LearnedFilter(Model.of(parameters, spots), spots)
    cardinality = run_frames(cphd, spots, progress)
    return Result("filter", spots, to_tracks(cphd.states(), spots), cardinality=cardinality, parameters=parameters)


class LearnedFilter:
    """A component's label is the row of the last spot that fed it, and `_states` says to which track that belongs."""

    def __init__(self, model: Model, spots: Spots) -> None:
        self._model = model
        rows = np.arange(len(spots))
        position, velocity = np.zeros((2, len(spots)), np.complex128)
        self._states = States(rows.copy(), spots.frame, position, velocity, rows, np.zeros(len(spots)))
        self._continued, self._extracted = np.zeros((2, len(spots)), bool)
        self._spots_so_far = 0
        self.restart()

    def restart(self) -> None:
        self.mixture, self.unseen, self.count = Mixture.empty(), 0.0, Count.exactly(0)

    def step(self, frame: int, rows: Ints, points: Points) -> Count:
        model, sensor = self._model, self._model.sensor
        births, suggested = self._births(len(points))
        predicted, unseen = model.predict(self.mixture, PRUNE_BELOW / 10), model.survival * self.unseen + births
        count = predict_count(self.count, model.survival, births, suggested)
        weights, self.count = update(predicted, unseen, count, points, sensor)
        weights, links = associate(predicted, unseen, weights, sensor, model.survival)

        born = (weights.newborn > PRUNE_BELOW / 10).nonzero()[0]
        newborn = model.newborn(weights.newborn[born], points[born], born)
        mixture = Mixture.join([posterior(predicted, weights, points, sensor.noise, PRUNE_BELOW), newborn])
        fed = mixture.spot != NO_SPOT
        mixture.label[fed] = rows[mixture.spot[fed]]
        # Rows are in the user's order; grouping by spot instead keeps every sum in one order whatever that is.
        self.mixture = merge(mixture, mixture.label * (NEWBORN + 1) + mixture.mode, MERGE_WITHIN)
        # What was pruned is somewhere, but no longer anywhere in particular.
        self.unseen = max(self.count.mean - float(self.mixture.weight.sum()), 0.0)
        self._link(rows, links)
        self._extract(rows, points)
        return self.count

    def states(self) -> States:
        """The detections of every track that was among the extracted states at some time, and has two or more."""
        label = self._states.label
        keep = (np.bincount(label, self._extracted) > 0) & (np.bincount(label) > 1)
        return self._states.take(keep[label].nonzero()[0])

    def _births(self, spot_count: int) -> tuple[float, int]:
        """The births to expect, and the number of organelles that this many spots suggest.

        Far more spots than expected, as in the first frame or when the light comes on, are a surge of births.
        """
        model, sensor = self._model, self._model.sensor
        false = sensor.false_density * sensor.area
        staying = model.survival * self.count.mean
        suggested = max(spot_count - false, 0) / sensor.detection
        spread = math.sqrt(false + model.births + staying * (2 - sensor.detection - model.survival))
        surge = not self.mixture.size or (suggested - staying - model.births) * sensor.detection > SURGE_DEVIATIONS * spread
        return max(suggested - staying, model.births) if surge else model.births, math.ceil(suggested)

    def _link(self, rows: Ints, links: Links) -> None:
        """A spot continues the likeliest track that is still free, or else starts one."""
        label, probability = self._states.label, self._states.probability
        label[rows] = np.arange(self._spots_so_far, self._spots_so_far + len(rows))
        self._spots_so_far += len(rows)
        likely = ((links.probability > LEAST_LINK_PROBABILITY) & ~self._continued[links.label]).nonzero()[0]
        likely = likely[np.argsort(-links.probability[likely], kind="stable")]
        for side in (links.spot, links.label):
            likely = likely[np.sort(np.unique(side[likely], return_index=True)[1])]
        source, target = links.label[likely], rows[links.spot[likely]]
        label[target], probability[target], self._continued[source] = label[source], links.probability[likely], True

    def _extract(self, rows: Ints, points: Points) -> None:
        """Estimate the state behind each spot, and mark the heaviest labels, as many as the most probable count."""
        mixture = self.mixture
        labels, owner = np.unique(mixture.label, return_inverse=True)
        mass = np.bincount(owner, mixture.weight)
        self._extracted[labels[np.argsort(-mass, kind="stable")[: self.count.summary()[0]]]] = True
        fed = (mixture.spot != NO_SPOT).nonzero()[0]
        row, share = mixture.label[fed], mixture.weight[fed] / mass[owner[fed]]
        self._states.position[rows] = points
        np.add.at(self._states.position, row, share * (mixture.position[fed] - points[mixture.spot[fed]]))
        np.add.at(self._states.velocity, row, share * mixture.velocity[fed])
