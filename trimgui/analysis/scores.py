"""How well tracks agree with a reference."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from trimgui.analysis.ospa import OSPA_CUTOFF, OSPA_ORDER, ospa_curve, positions
from trimgui.analysis.steps import once_per_frame
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.progress import Progress, no_progress, portion
from trimgui.data.tracks import Tracks

GATE_PIXELS = 5.0
GATE_WITHOUT_PIXELS_UM = 1.0
"""Five pixels of a typical 0.2 µm."""
LEAST_SHARE_OF_POINTS = 2 / 3
LEAST_SHARE_IN_FRAMES = 0.95


@dataclass(frozen=True)
class Scores:
    """The OSPA values are means over frames. They, `rmse`, `ospa_cutoff` and `gate` are lengths in `unit`.

    `rmse` is NaN when no point matches. `partial` says that only the reference's organelles and frames were scored.
    """

    ospa: float
    ospa_position: float
    ospa_count: float
    link_precision: float
    link_recall: float
    link_f1: float
    alpha: float
    beta: float
    jsc: float
    jsc_tracks: float
    rmse: float
    ospa_order: float
    ospa_cutoff: float
    gate: float
    unit: str
    partial: bool
    identity_f1: float

    def as_dict(self) -> dict[str, float | str | bool | None]:
        """Ready for JSON, which has no NaN or infinity: those become None."""
        return {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in asdict(self).items()
        }


def covers_only_some(tracks: Tracks, reference: Tracks) -> bool:
    """Whether the reference seems to leave out organelles or frames, as tracking by hand does."""
    in_its_frames = np.count_nonzero(np.isin(tracks.frame, reference.frame))
    too_few_frames = in_its_frames < LEAST_SHARE_IN_FRAMES * len(tracks)
    return bool(too_few_frames or len(reference) < LEAST_SHARE_OF_POINTS * len(tracks))


def score_tracks(
    tracks: Tracks,
    reference: Tracks,
    units: Units,
    *,
    order: float = OSPA_ORDER,
    cutoff: float = OSPA_CUTOFF,
    gate: float | None = None,
    partial: bool | None = None,
    pixel_size: float | None = None,
    progress: Progress = no_progress,
) -> Scores:
    """Both sets of tracks share one stored unit, in which `pixel_size` is given; `cutoff` and `gate` are in `units`."""
    # These bring in scipy's graphs and trees, which a start of TRIM should not wait for.
    from trimgui.analysis.scores_isbi import challenge_scores
    from trimgui.analysis.scores_links import count_links, identity_f1, match_points

    if not len(reference):
        raise TrimError("The reference holds no tracks; choose one that does.")
    gate = _default_gate(tracks, pixel_size) * units.length_scale if gate is None else gate
    if not 0 < gate < math.inf:
        raise TrimError(f"The gate cannot be {gate:g}; give a distance above zero.")
    partial = covers_only_some(tracks, reference) if partial is None else partial
    tracks, reference = (_once_a_frame(t).scaled(units.length_scale, units.length) for t in (tracks, reference))

    curve = ospa_curve(positions(tracks), positions(reference), 1, order, cutoff, partial, portion(progress, 0, 0.6))
    partner = match_points(tracks, reference, gate, portion(progress, 0.6, 0.8))
    shared, found, true = count_links(tracks, reference, partner, partial)
    covered = np.isin(np.arange(len(tracks)), partner) if partial else None
    return Scores(
        ospa=float(curve.total.mean()),
        ospa_position=float(curve.position.mean()),
        ospa_count=float(curve.count.mean()),
        link_precision=shared / found if found else float(not true),
        link_recall=shared / true if true else float(not found),
        link_f1=2 * shared / (found + true) if found + true else 1.0,
        **asdict(challenge_scores(tracks, reference, gate, covered, portion(progress, 0.8, 1))),
        ospa_order=float(order),
        ospa_cutoff=float(cutoff),
        gate=float(gate),
        unit=units.length,
        partial=partial,
        identity_f1=identity_f1(tracks, reference, partner, partial),
    )


def _default_gate(tracks: Tracks, pixel_size: float | None) -> float:
    if tracks.unit == "px":
        return GATE_PIXELS
    return GATE_PIXELS * pixel_size if pixel_size else GATE_WITHOUT_PIXELS_UM


def _once_a_frame(tracks: Tracks) -> Tracks:
    return tracks.take(once_per_frame(tracks, np.arange(len(tracks))))
