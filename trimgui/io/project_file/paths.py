"""The way from a project to its movie, which outlasts a move of the folder and a change of system."""

import os
from pathlib import Path

from trimgui.io.fields import Fields


def path_as_fields(path: Path | None, project_path: Path) -> dict[str, str | None] | None:
    if path is None:
        return None
    try:
        relative: str | None = Path(os.path.relpath(path, project_path.absolute().parent)).as_posix()
    except ValueError:  # On Windows there is no way from one drive to another.
        relative = None
    return {"relative": relative, "absolute": _tidy(path.absolute()).as_posix()}


def find_path(fields: Fields, project_path: Path) -> Path | None:
    """Where the file is now: as seen from the project, where it was, or beside the project. Else where it was."""
    if not fields.has("absolute"):
        return None
    folder = project_path.absolute().parent
    former = Path(fields.text("absolute"))
    places = [_tidy(folder / fields.text("relative"))] if fields.has("relative") else []
    return next(filter(os.path.exists, [*places, former, folder / former.name]), former)


def _tidy(path: Path) -> Path:
    return Path(os.path.normpath(path))
