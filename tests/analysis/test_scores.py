import json
import math
from dataclasses import replace

import numpy as np
import pytest

from trimgui.analysis.scores import covers_only_some, score_tracks
from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.simulation.observer import observe
from trimgui.simulation.population import Field, Gait
from trimgui.simulation.scenes import switching


def line(y, frames):
    return [(frame, 20.0 * frame, y) for frame in frames]


def tracks_of(*paths, unit="px"):
    rows = np.array([(k + 1, *point) for k, path in enumerate(paths) for point in path]).reshape(-1, 4)
    return Tracks.from_spots(Spots(rows[:, 1].astype(np.int64), rows[:, 2:], unit), rows[:, 0].astype(np.int64))


def score(tracks, reference, partial=False, **options):
    return score_tracks(tracks, reference, Units(), partial=partial, **options)


def links(scores):
    return scores.link_precision, scores.link_recall, scores.link_f1


def challenge(scores):
    return scores.alpha, scores.beta, scores.jsc, scores.jsc_tracks, scores.rmse


TWO = tracks_of(line(0, range(6)), line(100, range(6)))


@pytest.mark.parametrize("partial", [False, True])
def test_the_reference_itself_scores_perfectly(partial):
    scores = score(TWO, TWO, partial)
    assert (scores.ospa, *links(scores), *challenge(scores)) == (0, 1, 1, 1, 1, 1, 1, 1, 0)


def test_an_offset_a_break_and_a_false_track_worked_by_hand():
    found = tracks_of(line(2, range(6)), line(100, range(4)), line(100, [4, 5]), line(300, range(3)))
    scores = score(found, TWO)
    assert links(scores) == pytest.approx((9 / 11, 9 / 10, 18 / 21))
    # Finding nothing costs 60. The offset costs 12, the two lost points 10, and the five spurious points 25.
    assert challenge(scores) == pytest.approx((38 / 60, 38 / 85, 10 / 17, 2 / 4, math.sqrt(24 / 10)))
    assert (scores.ospa_position, scores.ospa_count) == pytest.approx(((2 / 3 + 1) / 2, 5))
    assert scores.ospa == pytest.approx(scores.ospa_position + scores.ospa_count)


def test_two_tracks_that_swap_lose_one_link_each():
    scores = score(tracks_of(line(0, range(4)) + line(100, [4, 5]), line(100, range(4)) + line(0, [4, 5])), TWO)
    assert (scores.ospa, *links(scores)) == pytest.approx((0, 0.8, 0.8, 0.8))
    assert challenge(scores) == pytest.approx((2 / 3, 2 / 3, 8 / 16, 1, 0))


def test_a_track_pays_for_points_in_its_partners_gaps_and_beyond_its_end():
    reference = tracks_of(line(0, [0, 1, 2, 5, 6]), line(900, [3, 4]))
    assert score(tracks_of(line(0, range(8))), reference).alpha == pytest.approx((5 - 3) / 7)
    assert score(tracks_of(line(0, range(11))), reference).jsc_tracks == 0


def test_a_bridged_gap_is_a_point_only_where_the_reference_has_one():
    whole = tracks_of(line(0, range(5)))
    bridged = replace(whole, measured=np.where(whole.frame[:, None] == 2, np.nan, whole.xy))
    gapped = tracks_of(line(0, [0, 1, 3, 4]))
    for found, reference in ((bridged, whole), (bridged, gapped), (gapped, bridged)):
        assert links(score(found, reference)) == (1, 1, 1)
    assert links(score(gapped, whole))[:2] == pytest.approx((2 / 3, 2 / 4))


def test_no_tracks_score_nothing_and_still_make_valid_json():
    for partial in (False, True):
        scores = score(Tracks.empty(), TWO, partial)
        assert (scores.ospa, *links(scores), *challenge(scores)[:4]) == (30, 0, 0, 0, 0, 0, 0, 0)
        assert json.loads(json.dumps(scores.as_dict(), allow_nan=False))["rmse"] is None


def test_a_frame_that_a_track_repeats_counts_once():
    assert challenge(score(tracks_of(line(0, [0, 1, 1, 2])), tracks_of(line(0, range(3))))) == (1, 1, 1, 1, 0)


@pytest.mark.parametrize(
    ("stored", "units", "options", "gate"),
    [
        ("px", Units(), {}, 5),
        ("px", Units("um", length_scale=0.1), {}, 0.5),
        ("px", Units("um", length_scale=0.1), {"gate": 2}, 2),
        ("um", Units("um"), {"pixel_size": 0.3}, 1.5),
        ("um", Units("um"), {}, 1),
    ],
)
def test_the_gate_is_five_pixels_or_else_a_micrometre(stored, units, options, gate):
    found, reference = (tracks_of(line(y, range(3)), unit=stored) for y in (0.5, 0))
    scores, error = score_tracks(found, reference, units, **options), 0.5 * units.length_scale
    assert (scores.gate, scores.rmse, scores.ospa, scores.alpha) == pytest.approx(
        (gate, error, error, 1 - error / gate)
    )
    assert scores.unit == units.length


def test_a_reference_of_some_organelles_or_frames_is_noticed_and_scored_on_those():
    truth = switching(1, Field(count=30, frames=30), Gait())
    parts = (truth.track_id % 5 == 0, truth.frame < 25, truth.frame % 4 == 0, truth.frame % 7 != truth.track_id)
    for rows in (*parts[:3], parts[0] & parts[3]):
        scores = score_tracks(truth, truth.take(rows), Units("um"))
        assert scores.partial
        assert (scores.ospa, *links(scores), *challenge(scores)) == (0, 1, 1, 1, 1, 1, 1, 1, 0)
        assert score(truth, truth.take(rows)).jsc < 0.9
    assert not covers_only_some(truth, observe(truth, 1, detection_probability=0.85).tracks)


def test_mistakes_on_the_covered_organelles_still_count():
    swapped = line(0, range(4)) + line(100, [4, 5]), line(100, range(4)) + line(0, [4, 5])
    scores = score(tracks_of(*swapped, line(300, range(6))), tracks_of(line(0, range(6))), None)
    assert scores.partial
    assert links(scores)[:2] == pytest.approx((4 / 6, 4 / 5))
    assert challenge(scores) == pytest.approx((4 / 6, 4 / 8, 4 / 10, 1 / 2, 0))


def test_thousands_of_tracks_are_scored():
    truth = switching(1, Field(count=3000, frames=6, width=600, height=600), Gait())
    scores = score_tracks(observe(truth, 1, 0.05, 1, 0).tracks, truth, Units("um"))
    assert scores.link_f1 > 0.999 and scores.jsc_tracks == 1
    assert scores.rmse == pytest.approx(0.05 * math.sqrt(2), rel=0.02)
    assert scores.ospa == pytest.approx(0.05 * math.sqrt(math.pi / 2), rel=0.02)


def test_an_empty_reference_and_an_impossible_gate_are_refused():
    with pytest.raises(TrimError, match="holds no tracks"):
        score(TWO, Tracks.empty())
    with pytest.raises(TrimError, match="gate cannot be 0"):
        score(TWO, TWO, gate=0)


def test_identity_f1_pairs_whole_tracks_one_to_one():
    assert score(TWO, TWO).identity_f1 == 1
    # One track is broken after four of its six points, and three points are false.
    broken = tracks_of(line(2, range(6)), line(100, range(4)), line(100, [4, 5]), line(300, range(3)))
    assert score(broken, TWO).identity_f1 == pytest.approx(2 * 10 / (15 + 12))
    assert score(broken, TWO, partial=True).identity_f1 == pytest.approx(10 / 12)
    swapped = tracks_of(line(0, range(4)) + line(100, [4, 5]), line(100, range(4)) + line(0, [4, 5]))
    assert score(swapped, TWO).identity_f1 == pytest.approx(8 / 12)
