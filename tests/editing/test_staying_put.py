"""In a crowd, a correction changes only what follows from it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.editing.helpers import again, at, id_at, lengths, links, rows_by_track, tracked
from tests.linking.helpers import assert_well_formed, link_set
from trimgui import editing
from trimgui.data.errors import TrimError
from trimgui.data.settings import Settings
from trimgui.data.spots import Spots
from trimgui.editing.marks import checked_ids
from trimgui.io.project_file import read_project, write_project

SEEDS, DIMENSIONS = st.integers(0, 2**32 - 1), st.sampled_from([2, 3])
KINDS = ("rival", "cut", "move", "add", "remove", "delete")


@cache
def crowd(dimensions):
    """Steps are nearly half as long as the spacing, and a tenth of the spots are missed."""
    rng, count, frames = np.random.default_rng(dimensions), 50, 14
    side = (count ** (1 / dimensions)) * (5.5 if dimensions == 2 else 4.5)
    walk = rng.uniform(0, side, (count, dimensions)) + np.cumsum(rng.normal(0, 1, (frames, count, dimensions)), axis=0)
    spots = Spots(np.repeat(np.arange(frames), count), walk.reshape(-1, dimensions), "um")
    project = tracked(spots.take(rng.random(len(spots)) < 0.9))
    assert len(editing.doubtful_links(project).source) > 30
    return project


def any_link(project, rng):
    return tuple(rng.choice(sorted(link_set(project.result.tracks))).tolist())


def correct(project, kind, rng):
    """A random correction, and the places of the spots that it names."""
    source, target = any_link(project, rng)
    frame, *position = at(project, target)
    beside = (position + rng.normal(0, 0.7, len(position))).tolist()
    if kind == "rival":
        doubtful = editing.doubtful_links(project)
        found = [editing.rivals(project, *link) for link in zip(doubtful.source, doubtful.target, strict=True)]
        found = [each for each in found if len(each.source)]
        rival = found[rng.integers(len(found))]
        source, target = rival.source[0], rival.target[0]
        return editing.keep_link(project, source, target), {at(project, source), at(project, target)}
    if kind == "cut":
        return editing.cut_link(project, source, target), {at(project, source), at(project, target)}
    if kind == "move":
        return editing.move_spot(project, target, *beside), {at(project, target), (frame, *beside)}
    if kind == "add":
        return editing.add_spot(project, frame, *beside), {(frame, *beside)}
    if kind == "remove":
        return editing.remove_spot(project, target), {at(project, target)}
    tracks = project.result.tracks
    gone = tracks.spot[tracks.seen & (tracks.track_id == id_at(project, target))]
    return editing.delete_track(project, id_at(project, target)), {at(project, spot) for spot in gone}


def points_in_tracks(project):
    return {at(project, spot) for spot in project.result.tracks.spot if spot >= 0}


@given(DIMENSIONS, SEEDS)
def test_confirming_a_link_changes_no_track(dimensions, seed):
    project = crowd(dimensions)
    kept = editing.keep_link(project, *any_link(project, np.random.default_rng(seed)))
    assert rows_by_track(kept) == rows_by_track(project)
    assert not len(editing.changes_between(project, kept))


@given(DIMENSIONS, SEEDS)
def test_spots_added_far_from_all_others_change_no_track(dimensions, seed):
    project, rng = crowd(dimensions), np.random.default_rng(seed)
    added = project
    for side in (1, -1):
        added = editing.add_spot(added, rng.integers(14), *(side * rng.uniform(90, 200, dimensions)))
    assert rows_by_track(added) == rows_by_track(project)
    np.testing.assert_array_equal(added.result.tracks.link_probability, project.result.tracks.link_probability)


@given(DIMENSIONS, SEEDS)
def test_cutting_a_link_drops_no_point(dimensions, seed):
    project = crowd(dimensions)
    cut, _ = correct(project, "cut", np.random.default_rng(seed))
    assert points_in_tracks(cut) >= points_in_tracks(project)


def test_the_point_that_a_cut_leaves_alone_is_a_track_through_a_new_run():
    project = crowd(2)
    tracks = project.result.tracks
    start, end = tracks.links()
    cut = project
    for link in np.flatnonzero(np.isin(end, tracks.bounds - 1))[:8]:
        cut = editing.cut_link(cut, tracks.spot[start[link]], tracks.spot[end[link]])
    alone = {place for number, rows in lengths(cut).items() if rows == 1 for place in points_of(cut, number)}
    assert alone and alone <= points_in_tracks(again(cut))


def points_of(project, number):
    tracks = project.result.tracks
    return [at(project, spot) for spot in tracks.spot[tracks.rows_of(number)] if spot >= 0]


@settings(max_examples=90)
@given(DIMENSIONS, st.sampled_from(KINDS), SEEDS)
def test_only_links_that_contend_for_a_taken_or_freed_spot_change(dimensions, kind, seed):
    project = crowd(dimensions)
    edited, named = correct(project, kind, np.random.default_rng(seed))
    assert_well_formed(edited.result)
    broken, made = links(project) - links(edited), links(edited) - links(project)
    taken = named | {end for link in made if kind == "add" and named & set(link) for end in link}
    assert all(taken & set(link) for link in broken)
    freed = {end for link in broken for end in link}
    assert all((named | freed) & set(link) for link in made)

    involved, before, after = (
        freed | {end for link in made for end in link},
        rows_by_track(project),
        rows_by_track(edited),
    )
    untouched = [number for number in before if not (involved | named) & set(points_of(project, number))]
    assert all(after[number] == before[number] for number in untouched)

    own = {"rival": 1, "cut": 1, "add": 0}.get(kind, sum(bool(named & set(link)) for link in broken | made))
    assert len(editing.changes_between(project, edited)) == len(broken) + len(made) - own


@settings(max_examples=4)
@given(DIMENSIONS, SEEDS)
def test_a_number_is_never_used_again(dimensions, seed):
    project, rng, retired = crowd(dimensions), np.random.default_rng(seed), set()
    for turn in range(14):
        if turn % 3 == 2:
            edited = editing.delete_track(project, max(lengths(project)))
        else:
            edited = again(project) if turn == 9 else correct(project, "cut", rng)[0]
        assert not retired & set(lengths(edited))
        retired |= set(lengths(project)) - set(lengths(edited))
        project = edited
    assert len(retired) >= 4


def test_tracks_that_a_new_run_finds_again_keep_their_numbers():
    project = editing.delete_track(crowd(2), 1, 2)
    before, after = ({tuple(points_of(each, n)): n for n in lengths(each)} for each in (project, again(project)))
    same = before.keys() & after.keys()
    assert len(same) > 15 and all(before[points] == after[points] for points in same)


@settings(max_examples=4)
@given(DIMENSIONS, SEEDS)
def test_no_correction_and_no_run_alters_a_checked_track(dimensions, seed):
    project, rng = crowd(dimensions), np.random.default_rng(seed)
    numbers = sorted(rng.choice(project.result.tracks.ids, 15, replace=False).tolist())
    checked, refused = editing.check_tracks(project, *numbers), 0

    def assert_as_checked(now):
        assert checked_ids(now.result.tracks).tolist() == numbers
        assert_well_formed(now.result)
        ours, theirs = (each.result.tracks for each in (now, project))
        for number in numbers:
            assert rows_by_track(now)[number] == rows_by_track(project)[number]
            np.testing.assert_array_equal(*(each.link_probability[each.rows_of(number)] for each in (ours, theirs)))

    for turn in range(30):
        try:
            checked = correct(checked, KINDS[turn % len(KINDS)], rng)[0]
        except TrimError as error:
            refused += "checked" in str(error)
    assert refused
    assert_as_checked(checked)
    assert_as_checked(again(replace(checked, settings=Settings(fixed={"diffusion_um2_frame": 3.0}))))


def test_a_checked_track_outlives_saving_a_search_that_misses_its_spots_and_another_method(tmp_path):
    project = crowd(2)
    number = max(lengths(project), key=lengths(project).get)
    write_project(editing.check_tracks(project, number), tmp_path / "work.trim")
    checked = read_project(tmp_path / "work.trim")
    fewer = replace(checked, spots=checked.spots.take(np.arange(len(checked.spots)) % 3 > 0))
    for rerun in (again(fewer), again(replace(checked, settings=Settings("filter")))):
        assert rows_by_track(rerun)[number] == rows_by_track(project)[number]
        assert points_of(rerun, number) == points_of(project, number)
    with pytest.raises(TrimError, match=f"Track {number} is marked as checked"):
        editing.delete_track(checked, number)
    assert number not in lengths(editing.delete_track(editing.check_tracks(checked, number, checked=False), number))


def test_the_review_ends_and_the_expected_wrong_links_fall():
    project = crowd(2)
    review = editing.review(project, project.result.tracks)
    assert review.expected_wrong == pytest.approx(np.nansum(1 - project.result.tracks.link_probability))
    first = (review.links.source[0], review.links.target[0])
    project = editing.skip_link(project, *first)
    while len((review := editing.review(project, project.result.tracks)).links.source):
        assert first not in zip(review.links.source, review.links.target, strict=True)
        project = editing.keep_link(project, review.links.source[0], review.links.target[0])
        after = editing.review(project, project.result.tracks)
        assert after.expected_wrong < review.expected_wrong and len(after.links.source) < len(review.links.source)
    assert links(project) == links(crowd(2))
