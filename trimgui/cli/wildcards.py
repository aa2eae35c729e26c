"""`*` and `?` in the names of inputs. Windows leaves them to the program, where other systems' shells expand them."""

import glob
import os
from argparse import Namespace
from pathlib import Path

from trimgui.data.errors import TrimError

_INPUTS = ("input", "reference", "points", "settings")
"""Masks and marks are not among them, since a * in their names stands for the movie's name."""


def expand_wildcards(arguments: Namespace) -> None:
    for name in _INPUTS:
        given = getattr(arguments, name, None)
        if isinstance(given, list):
            setattr(arguments, name, [match for path in given for match in _matches(path)])
        elif isinstance(given, Path):
            setattr(arguments, name, _only_match(given))


def _matches(path: Path) -> list[Path]:
    if not {"*", "?"} & set(str(path).removeprefix("\\\\?\\")) or os.path.lexists(path):
        return [path]
    # Brackets are ordinary characters in Windows' names, and the ? of its long-path prefix is none of the user's.
    pattern = str(path).removeprefix(path.anchor).replace("[", "[[]")
    found = glob.glob(pattern, root_dir=path.anchor or None)  # noqa: PTH207  Path.glob would match hidden files.
    if not found:
        raise TrimError(f"No file matches {path}; check the name and the folder.")
    return [Path(path.anchor, name) for name in sorted(found)]


def _only_match(path: Path) -> Path:
    first, *others = _matches(path)
    if others:
        raise TrimError(f"{path} matches {len(others) + 1} files; name one, or track many with 'trim batch'.")
    return first
