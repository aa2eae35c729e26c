"""One plain sentence for whatever goes wrong in a file, and silence from the libraries that read it."""

import logging
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from trimgui.data.errors import Cancelled, TrimError
from trimgui.io.limits import MAX_FRAME_BYTES, MAX_FRAMES, MAX_IMAGE_SIDE
from trimgui.io.unreadable import cannot_open

MAX_PLANES = 10 * MAX_FRAMES
"""Images in one file, over all its channels, depths and positions."""

_LIBRARIES = ("tifffile", "imagecodecs", "nd2", "czifile", "liffile", "oiffile", "h5py", "zarr")


def damaged(path: Path, sign: str = "") -> TrimError:
    detail = f" ({sign})" if sign else ""
    return TrimError(f"{path.name} is damaged or cut short{detail}; copy it again, or export it anew from its source.")


def too_long(path: Path) -> TrimError:
    return TrimError(
        f"{path.name} states more than TRIM's limit of {MAX_FRAMES:,} frames or {MAX_PLANES:,} images; "
        "save it in shorter parts."
    )


@contextmanager
def refusing(path: Path, sign: str = "") -> Iterator[None]:
    """On bytes that make no sense the libraries raise anything at all, so everything is caught."""
    try:
        yield
    except (TrimError, Cancelled):
        raise
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise cannot_open(path, error) from error
    except Exception as error:
        raise damaged(path, sign) from error


def check_image_size(path: Path, height: int, width: int, bytes_per_pixel: int = 1) -> None:
    if min(height, width) < 1:
        raise damaged(path, "its images have no size")
    if max(height, width) > MAX_IMAGE_SIDE or height * width * bytes_per_pixel > MAX_FRAME_BYTES:
        raise TrimError(
            f"{path.name} has images of {width:,} × {height:,} pixels, past TRIM's limit of {MAX_IMAGE_SIDE:,} a side "
            f"and {MAX_FRAME_BYTES // 2**20} MB a frame; crop it first."
        )


def check_plane_count(path: Path, sizes: Mapping[str, int]) -> None:
    """Readers call this before they set aside any memory for the planes that a header announces."""
    if min(sizes.values(), default=1) < 1:
        raise damaged(path, "it states no images")
    if max(sizes.values(), default=1) > MAX_FRAMES or math.prod(sizes.values()) > MAX_PLANES:
        raise too_long(path)


def silence_libraries() -> None:
    """For good, not for a block: frames are read later, on threads, where `catch_warnings` is not safe."""
    for name in _LIBRARIES:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    # A library's warning may be charged to the line that called it.
    warnings.filterwarnings("ignore", module=rf"({'|'.join(_LIBRARIES)}|trimgui\.io\.movies)\b")
