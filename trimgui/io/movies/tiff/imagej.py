"""ImageJ stacks and hyperstacks."""

import math
from collections.abc import Mapping
from typing import Any

from trimgui.data.progress import Progress
from trimgui.io.movies.refusals import check_plane_count, damaged
from trimgui.io.movies.stack import AXIS_OF_LETTER, CHANNEL, DEPTH, TIME, Stack, plane_number
from trimgui.io.movies.tiff.chain import read_chain
from trimgui.io.movies.tiff.pages import Pages
from trimgui.io.movies.tiff.plain import plain_stack
from trimgui.io.movies.tiff.resolution import tagged_pixel_size
from trimgui.io.movies.units import micrometres, seconds

_COUNT_KEYS = {TIME: "frames", DEPTH: "slices", CHANNEL: "channels"}


def imagej_stack(pages: Pages, progress: Progress) -> Stack | None:
    description = pages.first.imagej_description
    if description is None:
        return None
    lines = (line.partition("=") for line in description.splitlines())
    fields = {key.strip(): value.strip() for key, _, value in lines}
    sizes = _sizes(fields, pages)
    known = _calibration(fields, pages)
    check_plane_count(pages.path, sizes)
    stated = math.prod(sizes.values())
    if stated == 1:
        return plain_stack(pages, progress, **known)
    offsets = read_chain(pages.path, progress).like_images(pages.path)
    if len(offsets) == 1 and pages.planes_that_fit() >= stated:
        # Past 4 GB no page can be pointed to, so ImageJ describes only the first.
        return pages.stack(sizes, lambda index: pages.read_following(plane_number(sizes, index)), **known)
    if len(offsets) == 1 and pages.planes_that_fit() == 1:
        note = f"The file's description speaks of {stated} images, but it is one image that was split from them."
        return plain_stack(pages, progress, notes=(note,), **known)
    if len(offsets) != stated:
        per_frame = stated // sizes[TIME]
        if len(offsets) < stated or len(offsets) % per_frame or next(iter(sizes)) != TIME:
            raise damaged(pages.path, f"it should hold {stated} images")
        sizes[TIME] = len(offsets) // per_frame
        known["notes"] = (f"The file holds {len(offsets)} images, not the {stated} that it states; all are read.",)
    return pages.stack(sizes, lambda index: pages.read(offsets[plane_number(sizes, index)]), **known)


def _sizes(fields: Mapping[str, str], pages: Pages) -> dict[str, int]:
    """Slowest axis first. `order` names the fastest first."""
    order = fields.get("order", "").upper().removeprefix("XY")
    axes = [AXIS_OF_LETTER[letter] for letter in reversed(order if sorted(order) == sorted("CZT") else "CZT")]
    sizes = {axis: int(fields.get(_COUNT_KEYS[axis], 1)) for axis in axes}
    images = int(fields.get("images", 0))
    if sizes[CHANNEL] == pages.first.samplesperpixel and images != math.prod(sizes.values()):
        sizes[CHANNEL] = 1  # Bio-Formats counts the colours of one page as channels.
    if math.prod(sizes.values()) == 1 and images > 1:
        sizes[DEPTH] = images
    return sizes


def _calibration(fields: Mapping[str, str], pages: Pages) -> dict[str, Any]:
    """`fps` is left alone: it is the speed of playback."""
    return {
        "pixel_um": tagged_pixel_size(pages.first, fields.get("unit"), fields.get("yunit")),
        "z_step_um": micrometres(fields.get("spacing", "").lstrip("-"), fields.get("zunit", fields.get("unit"))),
        "interval_s": seconds(fields.get("finterval"), fields.get("tunit", "s")),
    }
