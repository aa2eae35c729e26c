"""The filter as published by Maroulas and Nebenführ (2015, section 3), with the repairs that docs/filter.md lists."""

import numpy as np

from trimgui.cphd.cardinality import CountDistribution, predict_count
from trimgui.cphd.frames import filtered_axes, run_frames
from trimgui.cphd.likelihood import Sensor, gated_likelihoods
from trimgui.cphd.mixture import Mixture, Transition, predict
from trimgui.cphd.reduce import heaviest, merge, with_mass
from trimgui.cphd.states import States, is_first
from trimgui.cphd.update import posterior, update
from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.links import Links
from trimgui.data.progress import Progress, no_progress
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, Tracks

# The paper's constants.
ACCELERATION_UM_S2 = 2.33
POSITION_ERROR_UM = 0.2
SURVIVAL = 0.99
DETECTION = 0.98
BIRTH_SITES_UM = np.array([[3.0, 4.0, -3.0, -4.0], [5.0, -6.0, -2.0, 8.0], [0.0, 0.0, 0.0, 0.0]])
"""Axes by sites. The paper has no z, which is given the constants of x and y."""
BIRTH_WEIGHT = 0.25
BIRTH_VARIANCE = 10.0
PRUNE_BELOW = 1e-5
MERGE_WITHIN = 0.004
MOST_ORGANELLES = 200

COMPONENTS_PER_SPOT = 5
"""Room in the mixture, where that is more than the paper's 200 components."""
FAR_FROM_BIRTHS_UM = 5 * BIRTH_VARIANCE**0.5
"""Five standard deviations of a birth site."""
UNLABELLED = -1
LEAST_SHARE_LINKED = 0.5
UNSUITED = (
    "The paper's constants do not suit these data, so most spots stayed unlinked; use the method whole-movie or filter."
)


def run_paper_filter(
    spots: Spots,
    units: Units,
    progress: Progress = no_progress,
    *,
    times: Floats | None = None,
    cardinalized: bool = True,
) -> Result:
    """`times` is each frame's, in the usual intervals of `units`. If not `cardinalized`, it is the PHD filter."""
    if not len(spots):
        return Result("paper", spots, Tracks.empty(spots.unit, spots.dimensions))
    _refuse_crowds(spots)
    centre, notes = _birth_centre(spots, units)
    if units.length != "um":
        notes += ("The pixel size is unknown, so the paper's constants were applied with one pixel as 1 µm.",)
    if units.time != "s":
        notes += ("The frame interval is unknown, so the paper's constants were applied with one frame as 1 s.",)
    tracks, cardinality = run_frames(PaperFilter(units, centre, cardinalized), spots, times, progress)
    unlinked = len(tracks.links()[0]) < LEAST_SHARE_LINKED * np.count_nonzero(spots.frame > spots.frame.min())
    warnings = (UNSUITED,) if unlinked else ()
    return Result(
        "paper", spots, tracks, cardinality=cardinality, warnings=warnings, notes=notes, links=Links.steps_of(tracks)
    )


class PaperFilter:
    """Works in stored lengths and usual frame intervals, into which it turns the constants.

    The birth sites lie around `birth_centre`, (d, 1).
    """

    def __init__(self, units: Units, birth_centre: Floats, cardinalized: bool = True) -> None:
        self._cardinalized = cardinalized
        self._acceleration = ACCELERATION_UM_S2 * units.time_scale / units.speed_scale
        self._sensor = Sensor(np.full(birth_centre.shape, (POSITION_ERROR_UM / units.length_scale) ** 2), DETECTION)
        sites = birth_centre + BIRTH_SITES_UM[: len(birth_centre)] / units.length_scale
        site_count = sites.shape[1]
        self._births = Mixture(
            weight=np.full(site_count, BIRTH_WEIGHT),
            label=np.full(site_count, UNLABELLED),
            mode=np.zeros(site_count, np.int64),
            spot=np.full(site_count, NO_SPOT),
            position=sites,
            velocity=np.zeros(sites.shape),
            position_variance=np.full(sites.shape, BIRTH_VARIANCE / units.length_scale**2),
            covariance=np.zeros(sites.shape),
            velocity_variance=np.full(sites.shape, BIRTH_VARIANCE / units.speed_scale**2),
        )
        self._found: list[States] = []
        self._next_label = 0
        self._first_spot = 0
        self.mixture = self._births
        self.count = CountDistribution.exactly(1)

    def restart(self) -> None:
        self.mixture = Mixture.empty(len(self._births.position))
        self.count = CountDistribution.exactly(0)

    def step(self, frame: int, spots: Floats, elapsed: float = 1.0) -> CountDistribution:
        """Over the time t a random acceleration a holds steady: v' = v + a t and p' = p + v t + a t² / 2."""
        spot_count = spots.shape[1]
        transition = Transition(elapsed, velocity_noise=(self._acceleration * elapsed) ** 2, onset=1 / 2)
        survivors = predict(self.mixture._replace(weight=SURVIVAL * self.mixture.weight), transition)
        predicted = Mixture.join([survivors, self._births])
        births = self._births.weight.sum()
        span = (spot_count, spot_count)
        count = predict_count(self.count, SURVIVAL, births, span, MOST_ORGANELLES, self._cardinalized)

        likelihoods = gated_likelihoods(predicted, spots, self._sensor)
        weights, self.count = update(likelihoods, 0.0, count, self._sensor)

        mixture = posterior(predicted, likelihoods, weights, spots, self._sensor, PRUNE_BELOW)
        mixture = heaviest(mixture, max(MOST_ORGANELLES, COMPONENTS_PER_SPOT * spot_count))
        mixture = merge(with_mass(mixture, self.count.mean), np.zeros(mixture.size, np.int64), MERGE_WITHIN)
        self.mixture = heaviest(mixture, mixture.size)
        self._extract(frame, spot_count)
        self._first_spot += spot_count
        return self.count

    def states(self) -> States:
        """All that were extracted. A label that drops out for a frame returns as a new one: no state is made up."""
        states = States._make([np.concatenate(column, axis=-1) for column in zip(*self._found, strict=True)])
        states = states.take(np.lexsort((states.frame, states.label)))
        goes_on = (np.diff(states.label) == 0) & (np.diff(states.frame) == 1)
        return states._replace(label=np.cumsum(np.append(False, ~goes_on))[: len(states.label)])

    def _extract(self, frame: int, spot_count: int) -> None:
        """The first components, which are the heaviest, are the states. The heavier of two keeps a label or a spot."""
        top = np.arange(min(self.count.most_probable, self.mixture.size))
        probability = _weight_of_link(self.mixture, self.mixture.take(top))
        self._label_by_spot(spot_count)
        extracted = self.mixture.take(top)
        has_spot = is_first(extracted.spot) & (extracted.spot != NO_SPOT)
        spot = np.where(has_spot, extracted.spot + self._first_spot, NO_SPOT)
        label = self._distinct(extracted.label)
        frames = np.full(extracted.size, frame)
        self._found.append(States(label, frames, extracted.position, extracted.velocity, spot, probability))

    def _label_by_spot(self, spot_count: int) -> None:
        """All the components that one spot fed are one organelle, and take the label of the heaviest."""
        label = self.mixture.label
        spot = self.mixture.spot
        fed = spot != NO_SPOT
        leaders = fed & is_first(spot)
        label_of_spot = np.full(spot_count, UNLABELLED)
        label_of_spot[spot[leaders]] = self._distinct(label[leaders])
        label[fed] = label_of_spot[spot[fed]]

    def _distinct(self, labels: Ints) -> Ints:
        """New labels for the unlabelled, and for all but the first holder of each."""
        fresh = self._next_label + np.arange(len(labels))
        self._next_label += len(labels)
        return np.where(is_first(labels) & (labels != UNLABELLED), labels, fresh)


def _weight_of_link(mixture: Mixture, extracted: Mixture) -> Floats:
    """How much of each state's spot is explained by components with the state's label."""
    alike = (extracted.label[:, None] == mixture.label) & (extracted.spot[:, None] == mixture.spot)
    weight: Floats = alike @ mixture.weight
    return weight


def _refuse_crowds(spots: Spots) -> None:
    frames, counts = np.unique(spots.frame, return_counts=True)
    if counts.max() > MOST_ORGANELLES:
        raise TrimError(
            f"The paper's filter follows at most {MOST_ORGANELLES} organelles, but frame {frames[counts.argmax()]} "
            f"holds {counts.max()}; use the method whole-movie or filter."
        )


def _birth_centre(spots: Spots, units: Units) -> tuple[Floats, tuple[str, ...]]:
    """(d, 1). The first frame tells where organelles appear; later ones may have wandered anywhere."""
    position = filtered_axes(spots)
    first = np.median(position[:, spots.frame == spots.frame.min()], axis=1, keepdims=True) * units.length_scale
    if np.linalg.norm(first - BIRTH_SITES_UM[: len(first)], axis=0).min() <= FAR_FROM_BIRTHS_UM:
        return np.zeros(first.shape), ()
    centre = np.median(position, axis=1, keepdims=True)
    shown = ", ".join(f"{value:.1f}" for value in centre.ravel() * units.length_scale)
    place = f"({shown}) {units.length_label}"
    return centre, (f"The paper's birth sites lie far from these data, so they were moved to the centre, {place}.",)
