"""Writing tracks, points and other tables."""

from trimgui.io.writers.formats import write_table, write_tracks
from trimgui.io.writers.plain_csv import write_csv

__all__ = ["write_csv", "write_table", "write_tracks"]
