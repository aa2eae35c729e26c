"""Errors that are meant for the user's eyes."""

from dataclasses import dataclass


class TrimError(Exception):
    """A refusal. Its text is one plain sentence that names the cause and what to do."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


@dataclass(frozen=True)
class TablePreview:
    """A table's column names and first rows, with the roles that could be guessed."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guessed: dict[str, str]


class UnknownColumns(TrimError):
    """A table whose columns the user must assign."""

    def __init__(self, message: str, preview: TablePreview) -> None:
        super().__init__(message, preview)
        self.preview = preview

    def __str__(self) -> str:
        return str(self.args[0])
