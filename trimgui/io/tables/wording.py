"""Pieces of refusals and notes."""

from collections.abc import Callable, Sequence
from typing import Any

STAGE = "Reading the table"
NOT_A_TABLE = "is not a movie or a table of positions that TRIM can read; choose a TIFF, CSV, Excel or XML file."


class Unreadable(Exception):
    """A refusal that lacks its subject: the reader puts the file's name in front."""


class NoPositions(Unreadable):
    """Sound content that is no table of positions; a workbook may have one on another sheet."""


def damaged(evidence: str) -> Unreadable:
    return Unreadable(f"is cut short or damaged ({evidence}); copy or export it again.")


def past_limit(limit: int, things: str) -> Unreadable:
    return Unreadable(f"has more than {limit:,} {things}, which is past TRIM's limit; export a smaller table.")


def quoted(cell: object) -> str:
    """A file's text, made short and safe for one line of a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(cell).strip()[:61])
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


def listed(things: Sequence[Any], written: Callable[[Any], str] = quoted, most: int = 8) -> str:
    words = [written(thing) for thing in things[:most]] + [f"{len(things) - most:,} more"] * (len(things) > most)
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
