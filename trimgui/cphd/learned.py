"""The filter with false spots and stop-and-go motion, whose every scale comes from the learned parameters."""

import math

import numpy as np

from trimgui.cphd.association import Associations, one_spot_each
from trimgui.cphd.cardinality import CountDistribution, predict_count
from trimgui.cphd.frames import filtered_axes, run_frames
from trimgui.cphd.likelihood import gated_likelihoods
from trimgui.cphd.mixture import Mixture, sums_by
from trimgui.cphd.model import MODE_COUNT, FilterModel
from trimgui.cphd.reduce import merge, with_mass
from trimgui.cphd.states import States, is_first
from trimgui.cphd.update import posterior, update
from trimgui.data.arrays import Floats
from trimgui.data.links import Links
from trimgui.data.parameters import Parameters
from trimgui.data.progress import Progress, no_progress
from trimgui.data.result import Result
from trimgui.data.settings import Method
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

PRUNE_BELOW = 2e-3
"""The least weight that a component keeps after a frame's spots have been weighed."""
PRUNE_UNTRIED_BELOW = 1e-4
"""For predictions and newborns, which the next spot may make many times heavier."""
MERGE_WITHIN = 4.0
"""A squared Mahalanobis distance, as in Vo and Ma (2006)."""
LEAST_LINK_PROBABILITY = 0.35
"""Below a half, since two rivals often share what a link lacks, and a track that is cut stays cut."""
SURGE_DEVIATIONS = 4.0
"""So many more spots than expected come by chance in about one frame of 30,000."""


def run_filter(
    spots: Spots,
    parameters: Parameters,
    progress: Progress = no_progress,
    *,
    times: Floats | None = None,
    cardinalized: bool = True,
) -> Result:
    """The CPHD filter or, if not `cardinalized`, the PHD filter. `times` is each frame's, in usual intervals."""
    method: Method = "filter" if cardinalized else "phd"
    if not len(spots):
        return Result(method, spots, Tracks.empty(spots.unit, spots.dimensions), parameters=parameters)
    model = FilterModel.of(parameters, spots.frame, filtered_axes(spots))
    tracks, cardinality = run_frames(LearnedFilter(model, len(spots), cardinalized), spots, times, progress)
    return Result(method, spots, tracks, cardinality=cardinality, parameters=parameters, links=Links.steps_of(tracks))


class LearnedFilter:
    """A component's label is the number of the last spot that fed it; `_states` holds that spot's track."""

    def __init__(self, model: FilterModel, spot_count: int, cardinalized: bool = True) -> None:
        self._model = model
        self._cardinalized = cardinalized
        self._dimensions = len(model.sensor.measurement_noise)
        self._states = States(
            label=np.arange(spot_count),
            frame=np.zeros(spot_count, np.int64),
            position=np.zeros((self._dimensions, spot_count)),
            velocity=np.zeros((self._dimensions, spot_count)),
            spot=np.arange(spot_count),
            probability=np.zeros(spot_count),
        )
        self._continued = np.zeros(spot_count, bool)
        self._extracted = np.zeros(spot_count, bool)
        self._first_spot = 0
        self.restart()

    def restart(self) -> None:
        self.mixture = Mixture.empty(self._dimensions)
        self.undetected = 0.0
        self.count = CountDistribution.exactly(0)

    def step(self, frame: int, spots: Floats, elapsed: float = 1.0) -> CountDistribution:
        model = self._model
        sensor = self._model.sensor
        spot_count = spots.shape[1]
        survival = model.survival(elapsed)
        births, suggested = self._births(spot_count, elapsed)
        predicted = model.predict(self.mixture, elapsed, PRUNE_UNTRIED_BELOW)
        undetected = survival * self.undetected + births
        span = (suggested, max(suggested, spot_count))
        count = predict_count(self.count, survival, births, span, cardinalized=self._cardinalized)

        likelihoods = gated_likelihoods(predicted, spots, sensor)
        likelihoods, associations = one_spot_each(likelihoods, predicted, undetected, sensor, survival)
        weights, self.count = update(likelihoods, undetected, count, sensor)

        known = posterior(predicted, likelihoods, weights, spots, sensor, PRUNE_BELOW)
        mixture = Mixture.join([known, model.newborn(weights.newborn, spots, PRUNE_UNTRIED_BELOW)])
        label = np.where(mixture.spot == NO_SPOT, mixture.label, mixture.spot + self._first_spot)
        mixture = with_mass(mixture._replace(label=label), self.count.mean - weights.undetected)
        self.mixture = merge(mixture, label * MODE_COUNT + mixture.mode, MERGE_WITHIN)
        self.undetected = weights.undetected

        self._link(associations)
        self._extract(frame, spots)
        self._first_spot += spot_count
        return self.count

    def states(self) -> States:
        """The detections of every track that was among the extracted states at some time, and has two or more."""
        track = self._states.label
        keep = (np.bincount(track, self._extracted) > 0) & (np.bincount(track) > 1)
        return self._states.take(keep[track].nonzero()[0])

    def _births(self, spot_count: int, elapsed: float) -> tuple[float, int]:
        """The births to expect, and the number of organelles that this many spots suggest.

        Far more spots than expected, as in the first frame or when the light comes on, are a surge of births.
        The variance of the number of spots is about that of the false ones, the births, the deaths and the misses.
        """
        detection = self._model.sensor.detection_probability
        false_count = self._model.sensor.false_per_frame
        survival = self._model.survival(elapsed)
        births = self._model.births(elapsed)
        staying = survival * self.count.mean
        suggested = max(spot_count - false_count, 0) / detection
        variance = false_count + births + staying * (1 - survival) + staying * (1 - detection)
        excess = (suggested - staying - births) * detection
        surge = not self._first_spot or excess > SURGE_DEVIATIONS * math.sqrt(variance)
        return max(suggested - staying, births) if surge else births, math.ceil(suggested)

    def _link(self, associations: Associations) -> None:
        """A spot continues the likeliest track that is still free, or else keeps a track of its own."""
        label, spot, probability = associations
        likely = ((probability > LEAST_LINK_PROBABILITY) & ~self._continued[label]).nonzero()[0]
        likely = likely[np.argsort(-probability[likely], kind="stable")]
        for side in (spot, label):
            likely = likely[is_first(side[likely])]
        source = label[likely]
        target = spot[likely] + self._first_spot
        self._states.label[target] = self._states.label[source]
        self._states.probability[target] = probability[likely]
        self._continued[source] = True

    def _extract(self, frame: int, spots: Floats) -> None:
        """Mark the heaviest labels, as many as the most probable count, and estimate the state behind each spot."""
        mixture = self.mixture
        labels, owner = np.unique(mixture.label, return_inverse=True)
        mass = np.bincount(owner, mixture.weight)
        self._extracted[labels[np.argsort(-mass, kind="stable")[: self.count.most_probable]]] = True

        fed = (mixture.spot != NO_SPOT).nonzero()[0]
        spot = mixture.spot[fed]
        share = mixture.weight[fed] / mass[owner[fed]]
        offset = mixture.position.take(fed, axis=1) - spots.take(spot, axis=1)
        spot_count = spots.shape[1]
        rows = slice(self._first_spot, self._first_spot + spot_count)
        self._states.frame[rows] = frame
        self._states.position[:, rows] = spots + sums_by(spot, share * offset, spot_count)
        self._states.velocity[:, rows] = sums_by(spot, share * mixture.velocity.take(fed, axis=1), spot_count)
