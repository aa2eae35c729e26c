"""The sentences for a file that the system will not hand over."""

from pathlib import Path

from trimgui.data.errors import TrimError


def cannot_open(path: Path, error: OSError) -> TrimError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return TrimError(f"{path.name} was not found; check its name and folder.")
    if isinstance(error, PermissionError):
        return TrimError(f"{path.name} may not be read; close any program that holds it, or check its permissions.")
    return TrimError(f"{path.name} cannot be read ({error.strerror or 'input error'}); check the file and its disk.")


def read_small_file(path: Path, most_bytes: int, kind: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise cannot_open(path, error) from error
    if len(data) > most_bytes:
        raise TrimError(f"{path.name} is too large to be a {kind}; choose another file.")
    return data
