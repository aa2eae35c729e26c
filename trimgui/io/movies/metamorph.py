"""MetaMorph sets: an .nd file that describes the experiment, and a TIFF or STK for each channel, position and time."""

import math
import os
import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from trimgui.data.errors import TrimError
from trimgui.data.movie import Image
from trimgui.data.progress import no_progress
from trimgui.io.movies.refusals import check_plane_count, damaged, refusing
from trimgui.io.movies.stack import CHANNEL, DEPTH, POSITION, TIME, Index, Stack, index_of
from trimgui.io.movies.tiff import open_tiff
from trimgui.io.movies.units import micrometres
from trimgui.io.unreadable import read_small_file

_FIELD = re.compile(r'^"([^"]+)",[ \t]*"?(.*?)"?[ \t\r]*$', re.MULTILINE)
_MOST_BYTES = 16 * 2**20
_OPEN_FILES = 4

Place = tuple[int, int, int]
"""Position, channel and time point, from 0."""


def open_nd(path: Path) -> Stack:
    fields = _fields(path)
    names = {place: name for name, place in _members(path, fields).items() if place is not None}
    if not names:
        raise TrimError(
            f"The images of {path.name} are missing; put them beside it, under the names that MetaMorph gave."
        )
    planned = {
        axis: int(fields[f"N{count}"]) if fields.get(f"Do{switch}") == "TRUE" else 1
        for axis, switch, count in (
            (POSITION, "Stage", "StagePositions"),
            (CHANNEL, "Wave", "Wavelengths"),
            (TIME, "Timelapse", "TimePoints"),
        )
    }
    check_plane_count(path, planned)
    if any(at >= size for place in names for at, size in zip(place, planned.values(), strict=True)):
        raise damaged(path, "there are more images than it describes")

    @lru_cache(_OPEN_FILES)
    def member(place: Place) -> Stack:
        with refusing(path.with_name(names[place])):
            return open_tiff(path.with_name(names[place]), no_progress)[0]

    firsts = {place[1]: place for place in sorted(names, reverse=True)}
    planes = {channel: math.prod(member(place).sizes.values()) for channel, place in firsts.items()}
    # A stream puts all time points in one file.
    streamed = planned[TIME] > 1 and not any(re.search(r"_t\d+\.\w+$", name, re.IGNORECASE) for name in names.values())
    if streamed and any(count % planned[TIME] for count in planes.values()):
        raise damaged(path, f"its images do not fill {planned[TIME]} time points")
    slices = {channel: count // (planned[TIME] if streamed else 1) for channel, count in planes.items()}
    sizes = planned | {DEPTH: max(slices.values())}
    check_plane_count(path, sizes)
    recorded = np.zeros(tuple(sizes.values()), bool)
    for position, channel, time in names:
        recorded[position, channel, slice(None) if streamed else time, : slices[channel]] = True

    def locate(index: Index) -> tuple[Stack, Index]:
        channel = index.get(CHANNEL, 0)
        time = index.get(TIME, 0)
        place = (index.get(POSITION, 0), channel, 0 if streamed else time)
        stack = member(place)
        if math.prod(stack.sizes.values()) != planes[channel]:
            raise damaged(path.with_name(names[place]), f"it should hold {planes[channel]} images")
        return stack, index_of(stack.sizes, index.get(DEPTH, 0) + streamed * time * slices[channel])

    def read_plane(index: Index) -> Image:
        stack, inner = locate(index)
        return stack.read_plane(inner)

    def time_of(index: Index) -> float | None:
        stack, inner = locate(index)
        return stack.time_of(inner)

    first = member(min(names))
    return Stack(
        sizes,
        first.height,
        first.width,
        read_plane,
        colours=first.colours,
        pixel_um=first.pixel_um,
        z_step_um=micrometres(fields.get("ZStepSize", "").lstrip("-").replace(",", "."), "um"),
        time_of=time_of,
        recorded=recorded,
        channel_names=tuple(fields.get(f"WaveName{k + 1}", "") for k in range(sizes[CHANNEL])),
        position_names=tuple(fields.get(f"Stage{k + 1}", "") for k in range(sizes[POSITION])),
    )


def files_of_nd(path: Path) -> list[Path]:
    """Its images, with their thumbnails."""
    return [path.with_name(name) for name in _members(path, _fields(path))]


def _fields(path: Path) -> dict[str, str]:
    text = read_small_file(path, _MOST_BYTES, "MetaMorph .nd file").decode("cp1252", "replace")
    if '"EndFile"' not in text:
        raise damaged(path)
    return dict(_FIELD.findall(text))


def _members(path: Path, fields: dict[str, str]) -> dict[str, Place | None]:
    """NAME_w1GFP_s2_t3.TIF, where each part is there only if its axis was switched on. A thumbnail has no place."""
    channel = (
        r"_w(?P<channel>\d)(?:(?!_t\d).)*?"  # Its name may be left out, or lose characters that names cannot hold.
    )
    channel = channel if fields.get("DoWave") == "TRUE" else f"(?:{channel})?"
    position = r"_s(?P<position>\d+)" if fields.get("DoStage") == "TRUE" else r"(?P<position>)"
    time = r"(?:_t(?P<time>\d+))?" if fields.get("DoTimelapse") == "TRUE" else r"(?P<time>)"
    pattern = re.compile(rf"{re.escape(path.stem)}{channel}{position}{time}\.(tiff?|stk)", re.IGNORECASE)
    members: dict[str, Place | None] = {}
    # The shortest name comes last and wins, so that a processed copy does not take an image's place.
    for name in sorted(os.listdir(path.parent), key=lambda name: (-len(name), name)):  # noqa: PTH208
        plain = re.sub(r"(?i)_thumb", "", name)
        if found := pattern.fullmatch(plain):
            p, c, t = (int(found[axis] or 1) - 1 for axis in ("position", "channel", "time"))
            if min(p, c, t) >= 0:
                members[name] = (p, c, t) if plain == name else None
    return members
