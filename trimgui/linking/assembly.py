"""From accepted links to rows of tracks, with the gaps laid open."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, expand_ranges
from trimgui.data.spots import Spots
from trimgui.data.tracks import NO_SPOT, PAUSE, RUN, Tracks
from trimgui.linking.weighed import Weighed


def assemble(spots: Spots, links: Weighed, track_of_spot: Ints) -> Tracks:
    """A row for every frame of every track, not yet smoothed. A negative track leaves its spot out."""
    chosen = np.flatnonzero(track_of_spot >= 0)
    chosen = chosen[np.lexsort((spots.frame[chosen], track_of_spot[chosen]))]
    span, probability, running = np.ones(len(spots), np.int64), np.full(len(spots), np.nan), np.zeros(len(spots))
    span[links.target] = spots.frame[links.target] - spots.frame[links.source]
    probability[links.target], running[links.target] = links.probability, links.running
    # Each spot brings its own row, and those of the gap before it.
    owner, frame = expand_ranges(spots.frame[chosen] - span[chosen] + 1, span[chosen])
    spot = chosen[owner]
    seen = frame == spots.frame[spot]

    def where_seen(values: Floats | None) -> Floats:
        return np.full(len(spot), np.nan) if values is None else np.where(seen, values[spot], np.nan)

    measured = np.where(seen[:, None], spots.xy[spot], np.nan)
    return Tracks(
        track_id=track_of_spot[spot],
        frame=frame,
        position=_interpolated(measured),
        measured=measured,
        velocity=np.zeros_like(measured),
        state=np.where(running[spot] > 0.5, RUN, PAUSE),
        link_probability=where_seen(probability),
        spot=np.where(seen, spot, NO_SPOT),
        features=spots.features_at(np.where(seen, spot, NO_SPOT)),
        unit=spots.unit,
    )


def _interpolated(measured: Floats) -> Floats:
    rows = np.arange(len(measured))
    seen = rows[~np.isnan(measured[:, 0])]
    return np.column_stack([np.interp(rows, seen, axis) for axis in measured[seen].T]) if len(seen) else measured
