"""Before a new run: from edits, which name places, to edited spots and constraints on their rows."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from trimgui.data.arrays import Ints, is_among, link_keys
from trimgui.data.axes import Axes
from trimgui.data.edits import Edit, Place
from trimgui.data.spots import Spots
from trimgui.editing.places import SpotEditor
from trimgui.editing.standing import Standing
from trimgui.linking import Constraints


def apply_edits(spots: Spots, edits: Sequence[Edit], axes: Axes | None = None) -> tuple[Spots, Constraints]:
    """The spots of a new search may lie a little differently, or be missing."""
    if not edits:
        return spots, Constraints()
    editor = SpotEditor(spots)
    axes = axes or Axes()
    for edit in edits:
        editor.apply(edit)
    standing = sampled_standing(edits, editor.tolerance, axes)
    for mark in sorted({*standing.following, *standing.following.values(), *standing.staying}):
        if standing.has(mark):
            editor.require(standing.places[mark])
    put_checked(editor, standing)
    spots = editor.finish()[0]
    # A click may lie in a frame that the search has since found to repeat the one before.
    spots = spots.take(axes.frame_of(axes.index_of(spots.frame)) == spots.frame)
    return spots, constraints_of(standing, SpotEditor(spots))


def put_checked(editor: SpotEditor, standing: Standing) -> None:
    """Every point of a checked track gets a spot of its own, at the very place."""
    taken: set[int] = set()
    for places in standing.checked.values():
        for place in places:
            taken.add(editor.put(editor.find(place, but=taken), place))


def sampled_standing(edits: Sequence[Edit], tolerance: float, axes: Axes) -> Standing:
    standing = Standing(edits, tolerance)
    for mark, place in list(standing.places.items()):
        if not axes.is_sampled(place.frame):
            standing.drop(mark)
    for first, places in standing.checked.items():
        # An imported track may hold a frame twice, and a link cannot stay within one.
        standing.checked[first] = tuple({at.frame: at for at in places if axes.is_sampled(at.frame)}.values())
    return standing


def constraints_of(standing: Standing, finder: SpotEditor) -> Constraints:
    """A checked track overrules all else. Two places may now be one spot; the later edit then stands."""
    chains = [rows_at(places, finder) for places in standing.checked.values()]
    sealed = np.array([row for chain in chains for row in chain], np.int64)
    kept = standing.rows(standing.following.items(), finder)
    kept = kept[~is_among(kept[:, 0], sealed) & ~is_among(kept[:, 1], sealed)]
    by_target = {target: source for source, target in dict(kept.tolist()).items()}
    pairs = [(source, target) for target, source in by_target.items()]
    kept = np.array(pairs + [pair for chain in chains for pair in pairwise(chain.tolist())], np.int64).reshape(-1, 2)
    cut = standing.rows(sorted(standing.cut), finder)
    return Constraints(kept, cut[~is_among(link_keys(*cut.T), link_keys(*kept.T))])


def rows_at(places: Sequence[Place], finder: SpotEditor) -> Ints:
    return np.array([row for place in places if (row := finder.find(place)) is not None], np.int64)
