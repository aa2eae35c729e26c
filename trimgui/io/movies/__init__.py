"""Movies. Each format's reader describes a file as `Stack`s, and `assemble` makes one `Movie` of them."""

from trimgui.io.movies.folder import frame_files
from trimgui.io.movies.parts import parts_of
from trimgui.io.movies.reader import MOVIE_SUFFIXES, describe_movie, is_movie, read_movie
from trimgui.io.movies.writer import opens_alike_in_imagej, write_movie

__all__ = [
    "MOVIE_SUFFIXES",
    "describe_movie",
    "frame_files",
    "is_movie",
    "opens_alike_in_imagej",
    "parts_of",
    "read_movie",
    "write_movie",
]
