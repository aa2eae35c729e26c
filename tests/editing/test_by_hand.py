"""Tracks by hand, imported tracks, events, and the order of the review."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.editing.helpers import again, id_at, lane_spots, lengths, links, tracked
from tests.linking.helpers import spots_of
from trimgui import editing
from trimgui.data.edits import Place
from trimgui.data.errors import TrimError
from trimgui.data.links import FISSION, FUSION
from trimgui.data.project import Project, Source
from trimgui.data.tracks import Tracks
from trimgui.editing.snapping import depth_at, snap
from trimgui.io.project_file import read_project, write_project


def traced(project, *places):
    previous = None
    for place in places:
        project = editing.trace(project, Place(*place), previous)
        previous = int(np.flatnonzero((project.result.spots.position == place[1:]).all(axis=1))[0])
    return project


def events(project):
    branches = project.result.links.branches
    ends = zip(branches.kind.tolist(), branches.source, branches.target, strict=True)
    return [(kind, id_at(project, source), id_at(project, target)) for kind, source, target in ends]


def test_tracks_are_made_from_nothing_and_saved(tmp_path):
    project = traced(traced(Project(), (0, 1.0, 1.0), (1, 2.0, 1.0), (4, 5.0, 1.0)), (0, 9.0, 9.0))
    write_project(project, tmp_path / "hand.trim")
    for each in (project, read_project(tmp_path / "hand.trim")):
        assert lengths(each) == {1: 3, 2: 1}
        assert links(editing.remove_spot(each, 1)) == {((0, 1, 1), (4, 5, 1))}


def test_links_by_hand_hold_against_the_linker_until_they_become_the_reference():
    spots = lane_spots()
    zigzag = [(frame, *spots.xy[3 * frame + frame % 2].tolist()) for frame in range(4, 9)]
    project = traced(Project(spots=spots), *zigzag)
    assert links(project) <= links(again(project)) and len(links(project)) == 4
    compared = again(editing.traces_as_reference(project))
    assert compared.reference.xy.tolist() == [list(place[1:]) for place in zigzag]
    assert links(compared) == links(tracked(spots))


def test_a_files_own_tracks_are_corrected_and_keep_their_numbers():
    spots = lane_spots()
    project = Project(
        Source(table_path=Path("theirs.csv")), spots=spots, reference=Tracks.from_spots(spots, np.arange(60) % 3 * 10)
    )
    cut = editing.cut_link(project, 25, 28)
    assert lengths(cut) == {0: 20, 10: 9, 20: 20, 21: 11}
    np.testing.assert_array_equal(cut.result.tracks.position, cut.result.tracks.measured)
    mended = editing.add_spot(editing.remove_spot(editing.join_tracks(cut, 10, 21), 30), 10, 10.0, 0.1)
    assert lengths(mended) == {0: 20, 10: 20, 20: 20}


def test_an_event_is_added_removed_and_kept_so_through_a_new_run():
    parent = [(frame, frame, 0) for frame in range(20)]
    rows = np.array(parent + [(frame, frame, 4) for frame in range(6, 14)], float)
    project = tracked(spots_of(rows + np.random.default_rng(0).normal(0, (0, 0.05, 0.05), rows.shape)))
    both = editing.add_event(editing.add_event(project, 2, 1, 5), 1, 2, 15)
    assert events(both) == events(again(both)) == [(FISSION, 1, 2), (FUSION, 2, 1)]
    fission = both.result.links.branches
    assert both.result.spots.frame[[fission.source[0], fission.target[0]]].tolist() == [5, 6]
    one = editing.remove_event(both, fission.source[0], fission.target[0])
    assert events(one) == events(again(one)) == [(FUSION, 2, 1)]
    assert links(again(one)) == links(project)
    assert events(editing.delete_track(both, 2)) == []
    with pytest.raises(TrimError, match="begins or ends"):
        editing.add_event(tracked(lane_spots()), 1, 2, 5)


def test_of_two_equally_doubtful_links_the_one_that_holds_more_together_comes_first():
    project = tracked(lane_spots())
    tracks = project.result.tracks
    probability = np.where(np.isin(tracks.spot, [3, 31]), 0.6, np.where(np.isnan(tracks.link_probability), np.nan, 1))
    project = replace(project, result=replace(project.result, tracks=replace(tracks, link_probability=probability)))
    assert editing.doubtful_links(project).target.tolist() == [31, 3]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("width", [1.2, 3.5])
def test_a_click_snaps_to_the_object_beside_it_and_stays_put_on_noise(sign, width):
    y, x = np.mgrid[:90, :120]
    blobs = sum(
        height * np.exp(-((x - at) ** 2 + (y - 40.6) ** 2) / (2 * width**2)) for at, height in ((30.3, 90), (55, 400))
    )
    image = 500 + sign * blobs + np.random.default_rng(0).normal(0, 8, x.shape)
    assert snap(image, np.array([32.5, 38.5]), 6.0) == pytest.approx((30.3, 40.6), abs=0.35)
    assert snap(image, np.array([100.2, 70.1]), 6.0).tolist() == [100.2, 70.1]


def test_a_click_in_a_stack_finds_the_brightest_depth_or_the_one_at_its_slice():
    z = np.arange(20)[:, None, None]
    volume = np.ones((1, 9, 9)) * (np.exp(-((z - 4.3) ** 2) / 4) + 2 * np.exp(-((z - 14.6) ** 2) / 4))
    assert depth_at(volume, np.array([4.0, 4.0])) == pytest.approx(14.6, abs=0.1)
    assert depth_at(volume, np.array([4.0, 4.0]), near=6) == pytest.approx(4.3, abs=0.1)
