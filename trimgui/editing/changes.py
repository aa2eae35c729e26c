"""What a correction changed beyond what it named."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints, is_among
from trimgui.data.edits import Place
from trimgui.data.project import Project
from trimgui.data.tracks import Tracks
from trimgui.editing.correction import result_to_correct
from trimgui.editing.splicing import differing_ids, tracks_numbered

# Odd numbers with well mixed bits, which fold a frame and its coordinates into one key.
_MIXERS = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x27D4EB2F165667C5])


@dataclass(frozen=True, eq=False)
class Changes:
    """Links that were made and broken, each as (x0, y0, x1, y1)."""

    made: Floats
    broken: Floats

    def __len__(self) -> int:
        return len(self.made) + len(self.broken)


def changes_between(before: Project, after: Project) -> Changes:
    """`after` is `before` with one more correction. Links are told by their places, since rows may have moved."""
    edits = after.edits[len(before.edits) :]
    gone_or_moved = _keys_of(
        [at for edit in edits if edit.kind in ("move", "remove") for at in edit.before + edit.after]
    )
    pairs = [
        (edit.before[-1], edit.after[0]) for edit in edits if edit.kind in ("keep", "cut", "trace") and edit.before
    ]
    named = _link_keys(_keys_of([pair[0] for pair in pairs]), _keys_of([pair[1] for pair in pairs]))
    both = [result_to_correct(project).tracks for project in (before, after)]
    ids = differing_ids(*both)
    (old, old_lines), (new, new_lines) = (_links(tracks_numbered(each, ids), gone_or_moved, named) for each in both)
    return Changes(new_lines[~np.isin(new, old)], old_lines[~np.isin(old, new)])


def _links(tracks: Tracks, without_spots: Ints, without_links: Ints) -> tuple[Ints, Floats]:
    start, end = tracks.links()
    spots = _keys(tracks.frame, tracks.measured)
    keys = _link_keys(spots[start], spots[end])
    other = ~(
        is_among(spots[start], without_spots) | is_among(spots[end], without_spots) | is_among(keys, without_links)
    )
    return keys[other], np.hstack([tracks.measured[start[other], :2], tracks.measured[end[other], :2]])


def _keys_of(places: list[Place]) -> Ints:
    if not places:
        return np.zeros(0, np.int64)
    return _keys(np.array([place.frame for place in places]), np.array([place.position for place in places]))


def _keys(frame: Ints, position: Floats) -> Ints:
    bits = np.column_stack([frame, np.ascontiguousarray(position, np.float64).view(np.int64)])
    # Round numbers differ only in their high bits, which a product would push out.
    mixed = (bits ^ (bits >> 32)) * _MIXERS[: bits.shape[1]]
    return np.asarray((mixed ^ (mixed >> 29)).sum(axis=1))


def _link_keys(source: Ints, target: Ints) -> Ints:
    return np.asarray(source * _MIXERS[0] + target)
