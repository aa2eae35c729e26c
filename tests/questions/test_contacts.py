import math
from itertools import combinations, groupby

import numpy as np
import pytest

import trimgui
from tests.batch.helpers import rows_of
from tests.questions.helpers import INTERVAL_S, imported, walk, wandering, write_tracks
from trimgui.pipeline.reporting import write_tables

REACH = 1.5


def every_contact(tracks):
    """Both tracks, first and last frame, and the least distance, from a loop over all pairs."""
    for one, other in combinations(range(len(tracks)), 2):
        apart = [math.dist(*places) for places in zip(tracks[one], tracks[other], strict=True)]
        for close, frames in groupby(range(len(apart)), lambda frame, apart=apart: apart[frame] <= REACH):
            if close:
                frames = list(frames)
                yield one, other, frames[0], frames[-1], min(apart[frame] for frame in frames)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_contacts_within_and_between_channels_are_those_of_a_loop_over_all_pairs(tmp_path, dimensions):
    tracks = wandering(1, 24, 30, 18 / dimensions, dimensions)
    second = write_tracks(tmp_path / "second.csv", tracks[14:])
    asked = trimgui.ask(imported(tmp_path, tracks[:14]), contact=REACH, also_tracks=second)
    summary = write_tables(asked._project, tmp_path / "out")
    expected, rows = np.array(sorted(every_contact(tracks))), rows_of(tmp_path / "out" / "contacts.csv")

    def place(row, prefix):
        return int(row[f"{prefix}track_id"]) - 1 + 14 * (row[f"{prefix}channel"] == "2")

    names = ("first_frame", "last_frame", "closest_um", "duration_s")
    found = np.array(sorted((place(r, ""), place(r, "other_"), *(float(r[name]) for name in names)) for r in rows))
    durations = (expected[:, 3] - expected[:, 2]) * INTERVAL_S
    assert found == pytest.approx(np.column_stack([expected, durations]), abs=1e-3)
    met = np.zeros((24, 24), int)
    met[tuple(expected[:, :2].astype(int).T)] = 1
    met += met.T
    own, theirs = met[:14, :14].sum(axis=1), met[:14, 14:].sum(axis=1)
    assert own.any() and theirs.any()
    partners = rows_of(tmp_path / "out" / "track_summary.csv")
    assert [(int(r["partners"]), int(r["second_channel_partners"])) for r in partners] == [
        *zip(own, theirs, strict=True)
    ]
    names = ("contacts", "pairs_met", "pairs_met_between_channels", "mean_partners", "mean_second_channel_partners")
    counted = [len(expected), met.sum() / 2, theirs.sum(), own.mean(), theirs.mean()]
    assert [summary[name] for name in names] == pytest.approx(counted, rel=1e-4)
    assert summary["mean_contact_duration_s"] == pytest.approx(durations.mean(), rel=1e-4)


@pytest.mark.parametrize(("missing", "contacts"), [(2, 1), (3, 2)])
def test_a_contact_lasts_through_two_frames_without_a_position(tmp_path, missing, contacts):
    one = walk((5, 5), (12, (1, 0)))
    other = np.add(one, [0, REACH])
    other[4 : 4 + missing] = np.nan
    assert trimgui.measure(trimgui.ask(imported(tmp_path, [one, other]), contact=REACH))["contacts"] == contacts


def test_tracks_that_never_meet_have_no_contacts(tmp_path):
    summary = trimgui.measure(trimgui.ask(imported(tmp_path, wandering(0, 3, 8, 500, 2)), contact=0.1))
    assert (summary["pairs_met"], summary["mean_partners"], summary["mean_contact_duration_s"]) == (0, 0, None)
