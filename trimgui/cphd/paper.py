"""The filter as published by Maroulas and Nebenführ (2015, section 3), with the repairs that docs/filter.md lists."""

import numpy as np

from trimgui.cphd.cardinality import Count, predict_count
from trimgui.cphd.frames import run_frames
from trimgui.cphd.likelihood import Sensor, support_for
from trimgui.cphd.mixture import Mixture, Points, advance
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

ACCELERATION_UM_S2 = 2.33
POSITION_ERROR_UM = 0.2
SURVIVAL, DETECTION = 0.99, 0.98
BIRTH_SITES_UM = np.array([3 + 5j, 4 - 6j, -3 - 2j, -4 + 8j])
BIRTH_WEIGHT, BIRTH_VARIANCE = 0.25, 10.0
PRUNE_BELOW, MERGE_WITHIN = 1e-5, 0.004
MOST_ORGANELLES = 200

COMPONENTS_PER_SPOT = 5
FAR_FROM_BIRTHS_UM = 5 * BIRTH_VARIANCE**0.5
UNLABELLED = -1
LEAST_SHARE_LINKED = 0.5
UNSUITED = (
    "The paper's constants do not suit these data, so most spots stayed unlinked; use the method whole-movie or filter."
)


def run_paper_filter(
    spots: Spots, units: Units, progress: Progress = no_progress, *, times: Floats | None = None
) -> Result:
    if not len(spots):
        return Result("paper", spots, Tracks.empty(spots.unit))
    _refuse_crowds(spots)
    centre, notes = _birth_centre(spots, units)
    if units.length != "um":
        notes += ("The pixel size is unknown, so the paper's constants were applied with one pixel as 1 µm.",)
    if units.time != "s":
        notes += ("The frame interval is unknown, so the paper's constants were applied with one frame as 1 s.",)
    tracks, cardinality = run_frames(PaperFilter(units, centre), spots, progress)
    unlinked = len(tracks.links()[0]) < LEAST_SHARE_LINKED * np.count_nonzero(spots.frame > spots.frame.min())
    warnings = (UNSUITED,) if unlinked else ()
    return Result(
        "paper", spots, tracks, cardinality=cardinality, warnings=warnings, notes=notes, links=Links.steps_of(tracks)
    )


class PaperFilter:
    """Works in stored lengths and frames, into which it turns the constants."""

    def __init__(self, units: Units, birth_centre: complex = 0) -> None:
        self._kick = (ACCELERATION_UM_S2 * units.time_scale / units.speed_scale) ** 2
        self._sensor = Sensor((POSITION_ERROR_UM / units.length_scale) ** 2, DETECTION)
        each = np.ones(len(BIRTH_SITES_UM))
        self._births = Mixture(
            weight=BIRTH_WEIGHT * each,
            position=birth_centre + BIRTH_SITES_UM / units.length_scale,
            velocity=np.zeros(len(each), np.complex128),
            pp=BIRTH_VARIANCE / units.length_scale**2 * each,
            pv=0.0 * each,
            vv=BIRTH_VARIANCE / units.speed_scale**2 * each,
            label=np.full(len(each), UNLABELLED),
            mode=np.zeros(len(each), np.int64),
            spot=np.full(len(each), NO_SPOT),
        )
        self._found: list[States] = []
        self._next_label = self._first_spot = 0
        self.mixture, self.count = self._births, Count.exactly(1)

    def restart(self) -> None:
        self.mixture, self.count = Mixture.empty(), Count.exactly(0)

    def step(self, frame: int, points: Points) -> Count:
        survivors = advance(self.mixture._replace(weight=SURVIVAL * self.mixture.weight), self._kick, reach=0.5)
        predicted = Mixture.join([survivors, self._births])
        births = self._births.weight.sum()
        count = predict_count(self.count, SURVIVAL, births, len(points), len(points), MOST_ORGANELLES)
        support = support_for(predicted, points, self._sensor)
        weights, self.count = update(support, 0.0, count, self._sensor)
        mixture = posterior(predicted, support, weights, points, self._sensor.noise, PRUNE_BELOW)
        mixture = heaviest(mixture, max(MOST_ORGANELLES, COMPONENTS_PER_SPOT * len(points)))
        mixture = merge(with_mass(mixture, self.count.mean), np.zeros(mixture.size, np.int64), MERGE_WITHIN)
        self.mixture = heaviest(mixture, mixture.size)
        self._extract(frame, len(points))
        self._first_spot += len(points)
        return self.count

    def states(self) -> States:
        """All that were extracted. A label that drops out for a frame returns as a new one: no state is made up."""
        states = States._make([np.concatenate(column) for column in zip(*self._found, strict=True)])
        states = states.take(np.lexsort((states.frame, states.label)))
        goes_on = (np.diff(states.label) == 0) & (np.diff(states.frame) == 1)
        return states._replace(label=np.cumsum(np.append(False, ~goes_on))[: len(states.label)])

    def _extract(self, frame: int, spot_count: int) -> None:
        """The first components, which are the heaviest, are the states. The heavier of two keeps a label or a spot."""
        top = np.arange(min(self.count.most_probable, self.mixture.size))
        probability = _weight_of_link(self.mixture, self.mixture.take(top))
        self._label_by_spot(spot_count)
        modes = self.mixture.take(top)
        spot = np.where(is_first(modes.spot) & (modes.spot != NO_SPOT), modes.spot + self._first_spot, NO_SPOT)
        label, frames = self._distinct(modes.label), np.full(modes.size, frame)
        self._found.append(States(label, frames, modes.position, modes.velocity, spot, probability))

    def _label_by_spot(self, spot_count: int) -> None:
        """All the components that one spot fed are one organelle, and take the label of the heaviest."""
        label, spot = self.mixture.label, self.mixture.spot
        fed = spot != NO_SPOT
        leaders, label_of_spot = fed & is_first(spot), np.full(spot_count, UNLABELLED)
        label_of_spot[spot[leaders]] = self._distinct(label[leaders])
        label[fed] = label_of_spot[spot[fed]]

    def _distinct(self, labels: Ints) -> Ints:
        """New labels for the unlabelled, and for all but the first holder of each."""
        fresh = self._next_label + np.arange(len(labels))
        self._next_label += len(labels)
        return np.where(is_first(labels) & (labels != UNLABELLED), labels, fresh)


def _weight_of_link(mixture: Mixture, modes: Mixture) -> Floats:
    """How much of each state's spot is explained by components with the state's label."""
    weight: Floats = ((modes.label[:, None] == mixture.label) & (modes.spot[:, None] == mixture.spot)) @ mixture.weight
    return weight


def _refuse_crowds(spots: Spots) -> None:
    frames, counts = np.unique(spots.frame, return_counts=True)
    if counts.max() > MOST_ORGANELLES:
        raise TrimError(
            f"The paper's filter follows at most {MOST_ORGANELLES} organelles, but frame {frames[counts.argmax()]} "
            f"holds {counts.max()}; use the method whole-movie or filter."
        )


def _birth_centre(spots: Spots, units: Units) -> tuple[complex, tuple[str, ...]]:
    """The first frame tells where organelles appear; later ones may have wandered anywhere."""
    first = complex(*np.median(spots.xy[spots.frame == spots.frame.min()], axis=0)) * units.length_scale
    if np.abs(first - BIRTH_SITES_UM).min() <= FAR_FROM_BIRTHS_UM:
        return 0, ()
    centre = complex(*np.median(spots.xy, axis=0))
    shown = centre * units.length_scale
    place = f"({shown.real:.1f}, {shown.imag:.1f}) {units.length_label}"
    return centre, (f"The paper's birth sites lie far from these data, so they were moved to the centre, {place}.",)
