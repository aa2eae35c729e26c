"""The most that TRIM opens. Each limit lies well above real use, and lets a broken file be refused at once."""

MAX_FRAMES = 1_000_000
"""Frames in a movie. A table's frame numbers may be larger, as they cost no memory."""
MAX_IMAGE_SIDE = 32_768
MAX_FRAME_BYTES = 512 * 2**20

MAX_POINTS = 5_000_000
MAX_FRAME_NUMBER = 10**15
"""Every whole number up to here is exact in floating point."""
MAX_COORDINATE = 1e15
MAX_TABLE_BYTES = 2**30
MAX_LINE_BYTES = 2**20
"""One line of a text table, or one tag of an XML file."""
MAX_COLUMNS = 10_000
MAX_TITLE_ROWS = 200
MAX_XML_DEPTH = 64

MAX_WORKBOOK_BYTES = 400 * 2**20
"""A workbook's size once unpacked."""
MAX_WORKBOOK_PACKING = 100
"""How many times larger than its file a workbook may unpack; real ones reach about 20."""
MAX_SHEET_CELLS = 12_000_000
"""The rectangle round a sheet's filled cells, all of which is held in memory."""
