"""Writing tracks, points and other tables."""

from trimgui.io.writers.formats import write_table, write_tracks
from trimgui.io.writers.plain_csv import write_csv
from trimgui.io.writers.tracks_csv import track_columns

__all__ = ["track_columns", "write_csv", "write_table", "write_tracks"]
