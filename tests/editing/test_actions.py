from dataclasses import replace

import numpy as np
import pytest

from tests.editing.helpers import again, id_at, lane_spots, lengths, links, tracked
from tests.linking.helpers import assert_well_formed, cables, link_set, spots_of
from trimgui import editing
from trimgui.data.errors import TrimError
from trimgui.data.settings import Settings


@pytest.fixture(scope="module")
def crowd():
    return tracked(cables(count=50, frames=30, side=35)[1].spots)


@pytest.fixture(scope="module")
def lanes():
    return tracked(lane_spots())


def test_a_cut_parts_a_track_for_good_and_a_join_mends_it(lanes):
    cut, middle = editing.cut_link(lanes, 25, 28), id_at(lanes, 25)
    assert lengths(cut) == lengths(lanes) | {middle: 9, 4: 11}
    assert links(again(cut)) == links(cut)
    joined = editing.join_tracks(cut, 4, middle)
    assert lengths(joined) == lengths(lanes)
    assert links(joined) == links(again(joined)) == links(lanes)


def test_cut_ends_do_not_grasp_at_the_next_lane(lanes):
    assert len(editing.cut_link(editing.cut_link(lanes, 25, 28), 24, 27).result.tracks.ids) == 5


def test_a_kept_link_displaces_its_rivals_however_unlikely(lanes):
    kept = editing.keep_link(lanes, 24, 28)
    for project in (kept, again(kept)):
        assert_well_formed(project.result)
        assert id_at(project, 0) == id_at(project, 28)
        assert project.result.tracks.link_probability[project.result.tracks.spot == 28] == 1


def test_tracks_far_apart_in_time_can_be_joined():
    project = tracked(spots_of([(frame, frame, 0) for frame in [*range(6), *range(60, 66)]]))
    joined = editing.join_tracks(project, 1, 2)
    for result in (joined.result, again(joined).result):
        assert_well_formed(result)
        np.testing.assert_allclose(result.tracks.xy[:, 0], np.arange(66), atol=0.2)


def test_a_deleted_track_stays_deleted(lanes):
    gone = id_at(lanes, 1)
    deleted = editing.delete_track(lanes, gone)
    assert lengths(deleted) == {key: 20 for key in lengths(lanes) if key != gone}
    assert links(again(deleted)) == links(deleted)
    for other in lengths(deleted):
        deleted = editing.delete_track(deleted, other)
    assert not len(deleted.result.tracks)
    assert len(editing.add_spot(deleted, 3, 1, 1).result.spots) == 1


def test_a_removed_spot_is_bridged_and_an_added_one_fills_the_gap(lanes):
    removed = editing.remove_spot(lanes, 31)
    assert lengths(removed) == lengths(lanes)
    assert (~removed.result.tracks.seen).sum() == 1
    added = editing.add_spot(removed, 10, 10.02, 5.01)
    for project in (added, again(added)):
        assert project.result.tracks.seen.all()
        assert (project.result.tracks.measured == (10.02, 5.01)).all(axis=1).sum() == 1


def test_a_moved_spot_takes_its_kept_link_along(lanes):
    moved = editing.move_spot(editing.keep_link(lanes, 24, 28), 28, 9.0, 3.0)
    for project in (moved, again(moved)):
        assert (24, 28) in link_set(project.result.tracks)
        assert project.result.spots.xy[28].tolist() == [9, 3]


def test_edits_outlive_a_search_that_places_spots_a_little_differently(lanes):
    found = replace(lanes.spots, features={"radius": np.full(60, 0.5), "confidence": np.ones(60)})
    edited = editing.keep_link(editing.cut_link(tracked(found), 26, 29), 24, 28)
    shifted = replace(found, position=found.xy + 0.1).take(np.arange(60) != 28)
    result = again(replace(edited, spots=shifted)).result
    assert len(result.spots) == 60
    assert (24, 59) in link_set(result.tracks)
    assert (26, 28) not in link_set(result.tracks)


def test_reviewing_settles_links_and_touches_only_their_neighbourhood(crowd):
    doubtful = editing.doubtful_links(crowd)
    source, target = doubtful.source[0], doubtful.target[0]
    kept = editing.doubtful_links(editing.keep_link(crowd, source, target))
    assert (source, target) not in set(zip(kept.source, kept.target, strict=True))

    rivals = editing.rivals(crowd, source, target)
    picked = editing.keep_link(crowd, rivals.source[0], rivals.target[0])
    assert (rivals.source[0], rivals.target[0]) in link_set(picked.result.tracks)
    changed = links(picked) ^ links(crowd)
    assert 2 <= len(changed) < 12
    assert all(abs(start[0] - crowd.result.spots.frame[source]) <= 6 for start, _ in changed)


def test_picking_one_side_of_a_swap_swaps_the_other():
    rng = np.random.default_rng(1)
    sitting = [(frame, 10 * other, 20) for frame in range(12) for other in range(4)]
    rows = np.array([(frame, 0, y) for frame in range(12) for y in (0, 0.6)] + sitting, float)
    project = tracked(spots_of(rows + rng.normal(0, (0, 0.15, 0.15), rows.shape)))
    assert {(10, 12), (11, 13)} <= link_set(project.result.tracks)
    assert {(10, 13), (11, 12)} <= link_set(editing.keep_link(project, 10, 13).result.tracks)


def test_any_run_of_edits_leaves_sound_tracks(crowd):
    rng, project = np.random.default_rng(0), crowd
    for turn in range(30):
        doubtful, spots = editing.doubtful_links(project), project.result.spots
        source, target, spot = doubtful.source[0], doubtful.target[0], rng.integers(len(spots))
        x, y = spots.xy[spot] + rng.normal(0, 0.5, 2)
        action, *arguments = [
            (editing.keep_link, source, target),
            (editing.cut_link, source, target),
            (editing.move_spot, spot, x, y),
            (editing.add_spot, spots.frame[spot], x, y),
            (editing.remove_spot, target),
            (editing.delete_track, rng.choice(project.result.tracks.ids)),
        ][turn % 6]
        project = action(project, *arguments)
        assert_well_formed(project.result)
    rerun = again(project)
    np.testing.assert_array_equal(rerun.result.spots.xy, project.result.spots.xy)
    assert len(links(rerun) & links(project)) > 0.95 * len(links(project))


def test_impossible_edits_are_refused(lanes):
    with pytest.raises(TrimError, match="later frame"):
        editing.keep_link(lanes, 4, 3)
    with pytest.raises(TrimError, match="overlap in time"):
        editing.join_tracks(lanes, 1, 2)
    with pytest.raises(TrimError, match="no track 9"):
        editing.delete_track(lanes, 9)
    with pytest.raises(TrimError, match="whole-movie"):
        editing.remove_spot(again(replace(lanes, settings=Settings("filter"))), 0)


def test_a_table_of_every_fifth_frame_is_tracked_and_edited_in_its_own_frames(lanes):
    project = tracked(replace(lanes.spots, frame=lanes.spots.frame * 5 + 1))
    assert link_set(project.result.tracks) == link_set(lanes.result.tracks)
    assert project.result.parameters.run_speed == pytest.approx(0.2, rel=0.05)
    cut = editing.cut_link(project, 25, 28).result.tracks
    assert len(cut.ids) == 4 and set(cut.frame) == set(range(1, 100, 5))
    assert np.median(cut.velocity[:, 0]) == pytest.approx(0.2, rel=0.05)
    with pytest.raises(TrimError, match="every 5 frames"):
        editing.add_spot(project, 2, 0, 0)
