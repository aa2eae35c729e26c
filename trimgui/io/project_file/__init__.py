"""The .trim project: a zip of JSON and arrays. docs/project-format.md describes it."""

from trimgui.io.project_file.layout import PROJECT_SUFFIX
from trimgui.io.project_file.reading import read_project
from trimgui.io.project_file.writing import write_project

__all__ = ["PROJECT_SUFFIX", "read_project", "write_project"]
