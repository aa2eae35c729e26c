"""Reading coordinate files."""

from trimgui.io.tables.describe import describe_table
from trimgui.io.tables.overlay import lay_over
from trimgui.io.tables.reader import TABLE_SUFFIXES, read_table

__all__ = ["TABLE_SUFFIXES", "describe_table", "lay_over", "read_table"]
