"""A user's corrections. Each changes the graph where it says, and is recorded so that later runs obey it too."""

from trimgui.editing.actions import (
    add_spot,
    check_tracks,
    cut_link,
    delete_track,
    join_tracks,
    keep_link,
    move_spot,
    remove_spot,
)
from trimgui.editing.by_hand import has_traces, trace, traces_as_reference
from trimgui.editing.changes import Changes, changes_between
from trimgui.editing.constraints import apply_edits
from trimgui.editing.correction import can_correct, has_imported_tracks, keeping_imported_tracks
from trimgui.editing.events import add_event, keep_event, remove_event
from trimgui.editing.rerun import honour_edits
from trimgui.editing.reviewing import Review, doubtful_links, review, rivals, skip_link, unskip_links

__all__ = [
    "Changes",
    "Review",
    "add_event",
    "add_spot",
    "apply_edits",
    "can_correct",
    "changes_between",
    "check_tracks",
    "cut_link",
    "delete_track",
    "doubtful_links",
    "has_imported_tracks",
    "has_traces",
    "honour_edits",
    "join_tracks",
    "keep_event",
    "keep_link",
    "keeping_imported_tracks",
    "move_spot",
    "remove_event",
    "remove_spot",
    "review",
    "rivals",
    "skip_link",
    "trace",
    "traces_as_reference",
    "unskip_links",
]
