from dataclasses import replace

import numpy as np
import pytest

from tests.branching.helpers import FRAMES, rod, seen, track_of, tracked
from trimgui.branching.resolving import NO_MASSES
from trimgui.data.links import FISSION, FUSION
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, RUN
from trimgui.editing import check_tracks, remove_event
from trimgui.io.project_file import read_project, write_project
from trimgui.pipeline.results import own_tracks
from trimgui.pipeline.tracking import NO_BRANCHING, track

EARLY, LATE = range(15), range(15, FRAMES)
DIVIDING = [rod(30 + 20j, 30, frames=EARLY), rod(25 + 20j, 20, frames=LATE), rod(40 + 20j, 10, 0, [(14, 22, 2)], LATE)]
FUSING = [rod(25 + 50j, 20, frames=EARLY), rod(57 + 50j, 12, 0, [(7, 15, -2)], EARLY), rod(31 + 50j, 32, frames=LATE)]
CROSSING = [rod(15 + 40j, 22, 0, [(0, 35, 1.5)]), rod(40 + 15j, 14, 90, [(0, 35, 1.5)])]
TOUCHING = [rod(25 + 50j, 20), rod(57 + 50j, 12, 0, [(7, 15, -2), (19, 27, 2)])]


@pytest.fixture(scope="module")
def both():
    return tracked(seen(DIVIDING + FUSING))


def events_of(project):
    events, spots = project.result.links.branches, project.result.spots
    return sorted(zip(events.kind.tolist(), spots.frame[events.target].tolist(), strict=True))


def test_a_fission_and_a_fusion_are_found_and_the_larger_part_keeps_its_track(both):
    assert events_of(both) == [(FISSION, 15), (FUSION, 15)]
    assert both.result.links.branches.probability.min() > 0.7
    tracks = own_tracks(both)
    parent, stump, offspring, host, guest, whole = (track_of(tracks, each)[0] for each in DIVIDING + FUSING)
    assert (parent, host) == (stump, whole) and len(tracks.ids) == 4 + 5
    assert tracks.feature("split_from")[tracks.rows_of(offspring)][0] == parent
    assert tracks.feature("merged_into")[tracks.rows_of(guest)][-1] == host


def test_the_leap_of_a_centre_at_an_event_is_no_run(both):
    tracks = both.result.tracks
    for each in (DIVIDING[1], FUSING[2]):
        number, distance = track_of(tracks, each)
        assert max(distance.values()) < 1 and not (tracks.state[tracks.rows_of(number)] == RUN).any()
        assert tracks.state[(tracks.track_id == number) & (tracks.frame == 15)].tolist() == [GAP]


@pytest.mark.parametrize("rods", [CROSSING, TOUCHING], ids=["crossing", "touching"])
@pytest.mark.parametrize("branching", [True, False])
def test_rods_that_meet_and_part_keep_their_tracks_and_places_and_have_no_event(rods, branching):
    spots = seen(rods)
    project = tracked(spots, branching)
    assert len(spots) < 7 * FRAMES - 3 and len(project.result.spots) == 7 * FRAMES and not events_of(project)
    for each in rods:
        distance = track_of(project.result.tracks, each)[1]
        assert len(distance) == FRAMES and max(distance.values()) < 1.5


def test_three_rods_that_meet_at_once_come_out_as_they_went_in():
    rods = [*TOUCHING, rod(49 + 26j, 16, 100, [(7, 15, 2), (17, 25, -2)])]
    project = tracked(seen(rods))
    assert not events_of(project)
    assert all(len(track_of(project.result.tracks, each)[1]) == FRAMES for each in rods)
    assert max(track_of(project.result.tracks, each)[1][FRAMES - 1] for each in rods) < 1


def test_an_outline_that_breaks_for_two_frames_is_no_fission():
    whole = rod(30 + 20j, 30, frames=set(range(FRAMES)) - {15, 16})
    project = tracked(seen([whole, rod(24 + 20j, 18, frames=(15, 16)), rod(40 + 20j, 10, frames=(15, 16))]))
    assert not events_of(project) and len(project.result.tracks.ids) == 1 + 5


def test_a_rod_that_fades_beside_another_has_not_fused():
    assert not events_of(tracked(seen([rod(25 + 50j, 20), FUSING[1]])))


def test_without_the_option_the_tracks_are_the_same_and_have_no_events(both):
    plain = tracked(both.spots, branching=False)
    assert not events_of(plain) and np.array_equal(plain.result.tracks.spot, both.result.tracks.spot)


def test_unit_origin_and_order_of_rows_change_nothing(both):
    spots = both.spots.take(np.random.default_rng(0).permutation(len(both.spots))).scaled(0.013, "um")
    moved = replace(spots, frame=spots.frame + 700, position=spots.position - 40, outlines=spots.outlines.shifted(-40))
    other = tracked(moved)
    assert events_of(other) == [(FISSION, 715), (FUSION, 715)]
    assert other.result.links.branches.probability == pytest.approx(both.result.links.branches.probability, abs=0.03)


def test_a_table_with_intensities_is_enough_and_one_without_is_warned_of(both):
    table = replace(both.spots, outlines=None)
    assert events_of(tracked(table)) == [(FISSION, 15), (FUSION, 15)]
    assert NO_MASSES in tracked(Spots(table.frame, table.position)).result.warnings


def test_spots_without_outlines_keep_the_linkers_tracks_wherever_there_is_no_event():
    table = replace(seen(DIVIDING + TOUCHING), outlines=None)
    plain, branched = (tracked(table, branching) for branching in (False, True))
    before, after = (
        set(zip(*(each.result.tracks.spot[rows].tolist() for rows in each.result.tracks.links()), strict=True))
        for each in (plain, branched)
    )
    assert events_of(branched) == [(FISSION, 15)]
    assert all(table.frame[source] <= 15 <= table.frame[target] for source, target in before ^ after)


def test_a_small_rod_does_not_pass_at_once_through_a_network():
    network = [rod(50 + (15 + 4 * row) * 1j, 70) for row in range(8)]
    entering, leaving = rod(5 + 25j, 6, 0, [(8, 14, 2)], range(17)), rod(84 + 35j, 6, 0, [(17, 22, 2)], range(17, 36))
    tracks = tracked(seen([*network, entering, leaving]), branching=False).result.tracks
    source, target = tracks.links()
    assert np.linalg.norm(tracks.measured[target] - tracks.measured[source], axis=1).max() < 10
    assert np.count_nonzero(tracks.seen & (np.abs(tracks.xy - [50, 29]).max(axis=1) < 2)) == FRAMES


def test_a_filter_says_that_it_finds_no_events(both):
    assert NO_BRANCHING in tracked(both.spots, method="filter").result.warnings


def test_a_removed_event_stays_removed_after_saving_and_a_new_run(both, tmp_path):
    events = both.result.links.branches
    row = np.flatnonzero(events.kind == FISSION)[0]
    write_project(remove_event(both, events.source[row], events.target[row]), tmp_path / "a.trim")
    assert events_of(track(read_project(tmp_path / "a.trim"), count=False)) == [(FUSION, 15)]


def test_a_checked_track_through_a_crossing_stays_and_is_not_doubled():
    project = tracked(seen(CROSSING))
    again = track(check_tracks(project, track_of(project.result.tracks, CROSSING[0])[0]), count=False).result
    assert len(again.tracks.ids) == 7 and again.tracks.seen.sum() == 7 * FRAMES
    assert max(max(track_of(again.tracks, each)[1].values()) for each in CROSSING) < 1.5
