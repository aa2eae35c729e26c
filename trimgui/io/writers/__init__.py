"""Writing tracks, points and other tables."""

from trimgui.io.writers.formats import write_table, write_tracks
from trimgui.io.writers.plain_csv import write_csv
from trimgui.io.writers.tracks_csv import track_columns
from trimgui.io.writers.video import VIDEO_SUFFIXES, write_video

__all__ = ["VIDEO_SUFFIXES", "track_columns", "write_csv", "write_table", "write_tracks", "write_video"]
