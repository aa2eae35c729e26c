"""From accepted links to rows of tracks, with the gaps laid open."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.data.clock import Clock
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, PAUSE, Tracks
from trimgui.linking.inference.posterior import LinkPosterior


def assemble(spots: Spots, links: LinkPosterior, track_of_spot: Ints, clock: Clock) -> Tracks:
    """A row for every frame of every track, not yet called or smoothed. A negative track leaves its spot out."""
    chosen = np.flatnonzero(track_of_spot >= 0)
    chosen = chosen[np.lexsort((spots.frame[chosen], track_of_spot[chosen]))]
    span = np.ones(len(spots), np.int64)
    span[links.target] = spots.frame[links.target] - spots.frame[links.source]
    probability = np.full(len(spots), np.nan)
    probability[links.target] = links.probability
    # Each spot brings its own row, and those of the gap before it.
    owner, frame = expand_ranges(spots.frame[chosen] - span[chosen] + 1, span[chosen])
    spot = chosen[owner]
    seen = frame == spots.frame[spot]
    measured = np.where(seen[:, None], spots.position[spot], np.nan)
    return Tracks(
        track_id=track_of_spot[spot],
        frame=frame,
        position=_interpolated(measured, np.cumsum(clock.between(frame - 1, frame))),
        measured=measured,
        velocity=np.zeros_like(measured),
        state=np.full(len(spot), PAUSE),
        link_probability=np.where(seen, probability[spot], np.nan),
        spot=np.where(seen, spot, NO_SPOT),
        features=spots.features_at(np.where(seen, spot, NO_SPOT)),
        unit=spots.unit,
        clock=clock,
    )


def _interpolated(measured: Floats, time: Floats) -> Floats:
    """`time` runs on from track to track."""
    seen = ~np.isnan(measured[:, 0])
    return np.column_stack([np.interp(time, time[seen], axis) for axis in measured[seen].T]) if seen.any() else measured
