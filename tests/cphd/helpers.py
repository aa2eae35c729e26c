from dataclasses import replace

import numpy as np

from trimgui.cphd.cardinality import CountDistribution
from trimgui.cphd.likelihood import Sensor
from trimgui.cphd.mixture import Mixture
from trimgui.data.parameters import Parameters
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, NO_STATE

PARAMETERS = Parameters(
    position_error=0.1,
    diffusion=0.007,
    run_speed=2.0,
    run_speed_change=0.35,
    run_start_probability=0.12,
    run_stop_probability=0.12,
    detection_probability=0.95,
    survival_probability=0.98,
    births_per_frame=0.5,
    false_per_frame=1.0,
)


def parameters(**changes):
    return replace(PARAMETERS, **changes)


def vectors(*points):
    """(d, n) from points; a single number is a place on the x axis of a plane."""
    return np.array([point if np.ndim(point) else (point, 0) for point in points], float).T


def sensor_of(noise, *arguments, dimensions=2, **keywords):
    return Sensor(np.full((dimensions, 1), noise), *arguments, **keywords)


def mixture_of(weight, position, velocity=None, pp=1.0, pv=0.0, vv=1.0, label=None):
    """`pp`, `pv` and `vv` are the covariances of position and velocity."""
    count, position = len(weight), vectors(*position)
    velocity = 0 * position if velocity is None else vectors(*velocity)
    label = np.arange(count) if label is None else np.array(label)
    covariances = [np.full(position.shape, value, float) for value in (pp, pv, vv)]
    mode, spot = np.zeros(count, int), np.full(count, NO_SPOT)
    return Mixture(np.array(weight, float), label, mode, spot, position, velocity, *covariances)


def count_of(probabilities):
    return CountDistribution(np.arange(len(probabilities)), np.log(probabilities))


def spread_out(count, length):
    """The probabilities of 0 to length − 1."""
    probabilities = np.zeros(max(length, count.n[-1] + 1))
    probabilities[count.n] = np.exp(count.log_p)
    return probabilities[:length]


def spots_of(rows, unit="um"):
    rows = np.array(rows, float) if len(rows) else np.zeros((0, 3))
    return Spots(rows[:, 0].astype(np.int64), rows[:, 1:], unit)


def assert_well_formed(result):
    tracks, count = result.tracks, result.cardinality
    assert tracks.ids.tolist() == list(range(1, len(tracks.ids) + 1))
    assert (np.diff(tracks.frame)[np.diff(tracks.track_id) == 0] == 1).all()
    assert np.isfinite(tracks.position).all() and np.isfinite(tracks.velocity).all()
    assert (tracks.state == NO_STATE).all()
    used = tracks.spot[tracks.seen]
    assert (tracks.seen == (tracks.spot != NO_SPOT)).all() and len(set(used)) == len(used)
    assert (tracks.measured[tracks.seen] == result.spots.position[used]).all()
    assert (tracks.frame[tracks.seen] == result.spots.frame[used]).all()
    arrivals = tracks.links()[1]
    assert np.flatnonzero(~np.isnan(tracks.link_probability)).tolist() == arrivals.tolist()
    assert ((tracks.link_probability[arrivals] >= 0) & (tracks.link_probability[arrivals] <= 1)).all()
    assert (np.diff(count.frame) > 0).all() and np.isin(result.spots.frame, count.frame).all()
    assert np.isfinite(count.mean).all()
    assert ((count.low <= count.estimate) & (count.estimate <= count.high)).all()
