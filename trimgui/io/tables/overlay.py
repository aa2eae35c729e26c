"""A table in the terms of a movie or of another table."""

from dataclasses import fields, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.calibration import Calibration, LengthUnit
from trimgui.data.clock import EVEN
from trimgui.data.errors import TrimError
from trimgui.data.table import PointTable
from trimgui.data.tracks import NO_SPOT
from trimgui.data.wording import counted
from trimgui.io.tables.assembly import FileTable
from trimgui.io.tables.programs import IMARIS

ImageSize = tuple[int, int]
"""Width and height."""


def lay_over(
    table: PointTable,
    unit: LengthUnit,
    calibration: Calibration,
    frame_count: int | None,
    image_size: ImageSize | None = None,
    *,
    channels: int = 1,
    slices: int = 1,
    origin_um: tuple[float, ...] = (),
) -> PointTable:
    """The table in another project's `unit`, given that project's calibration.

    With `frame_count`, the project has a movie, and the table takes its frame numbers and its origin too.
    `image_size` then helps to tell the unit of a table that states none. `origin_um` is where the movie's own
    coordinates put its first voxel's corner.
    """
    if not isinstance(table, FileTable):
        table = FileTable(**{field.name: getattr(table, field.name) for field in fields(table)})
    table = replace(table, notes=tuple(note for note in table.notes if note not in table.scale_notes), scale_notes=())
    pixel_size = calibration.pixel_size_um or table.calibration.pixel_size_um
    if not table.unit_known:
        table = _with_likely_unit(table, unit, pixel_size, frame_count is not None, image_size)
    if table.z_in_slices and table.spots.unit == "px" and calibration.z_scale:
        stretch = calibration.z_scale
        tracks = table.tracks
        table = replace(
            table, spots=table.spots.stretched(stretch), tracks=None if tracks is None else tracks.stretched(stretch)
        )
    if table.program is IMARIS and table.spots.unit == "um" and any(origin_um):
        table = _noted(_moved(table, -np.array(origin_um)), "The table was moved to the origin of the Imaris file.")
    table = _in_unit(table, unit, pixel_size)
    if frame_count is None or not len(table.spots):
        return table
    if table.program.flat_index:
        table = _from_flat_index(table, frame_count, channels, slices)
    table = _within(_from_frame_zero(table, calibration.interval_s, frame_count), frame_count)
    if unit == "px" and table.program.corner_origin and not _on_whole_pixels(table):
        voxel = np.array([1, 1, (calibration.z_scale or 1) * table.program.corner_in_z])
        table = _noted(
            _moved(table, -voxel / 2), "The table counts from the first pixel's corner, so it moved half a pixel."
        )
    if image_size and unit == "px" and (outside := int((~_inside(table, 1.0, image_size)).sum())):
        points = counted(outside, "point lies", "points lie")
        table = _noted(table, f"{points} outside the image; check the pixel size, and that the table is this movie's.")
    return table


def _noted(table: FileTable, note: str) -> FileTable:
    return replace(table, notes=(*table.notes, note))


def _on_whole_pixels(table: FileTable) -> bool:
    return bool((table.spots.xy == np.rint(table.spots.xy)).all())


def _inside(table: FileTable, factor: float, image_size: ImageSize) -> Flags:
    xy = table.spots.xy * factor
    inside: Flags = ((xy >= -1) & (xy <= np.array(image_size) + 1)).all(axis=1)
    return inside


def _with_likely_unit(
    table: FileTable, unit: LengthUnit, pixel_size: float | None, on_movie: bool, image_size: ImageSize | None
) -> FileTable:
    """With no pixel size only the project's unit can work. ImageJ and its plugins measure in the image's unit."""
    likely: LengthUnit = "px" if pixel_size else unit
    if pixel_size and on_movie:
        in_um = table.program.unit == "image" and not _on_whole_pixels(table)
        if image_size:
            fits_as_px, fits_as_um = (_inside(table, factor, image_size).all() for factor in (1, 1 / pixel_size))
            in_um = in_um if fits_as_px == fits_as_um else bool(fits_as_um)
        likely = "um" if in_um else "px"
    name = "µm" if likely == "um" else "pixels"
    return _noted(_scaled(table, 1.0, likely), f"The table states no unit, so its positions are taken as {name}.")


def _in_unit(table: FileTable, unit: LengthUnit, pixel_size: float | None) -> FileTable:
    if table.spots.unit == unit:
        return table
    if pixel_size is None:
        raise TrimError("One of the two files is in µm and the other in pixels; give the pixel size, then try again.")
    scaled = _scaled(table, pixel_size if unit == "um" else 1 / pixel_size, unit)
    return _noted(scaled, f"The table's positions were converted at {pixel_size:.6g} µm per pixel.")


def _scaled(table: FileTable, factor: float, unit: LengthUnit) -> FileTable:
    spots = table.spots.scaled(factor, unit)
    return replace(table, spots=spots, tracks=None if table.tracks is None else table.tracks.scaled(factor, unit))


def _moved(table: FileTable, shift: Floats) -> FileTable:
    tracks = table.tracks
    shift = shift[: table.spots.dimensions]
    if tracks is not None:
        tracks = replace(tracks, position=tracks.position + shift, measured=tracks.measured + shift)
    return replace(table, spots=replace(table.spots, position=table.spots.position + shift), tracks=tracks)


def _from_flat_index(table: FileTable, frame_count: int, channels: int, slices: int) -> FileTable:
    """The table may be of the hyperstack, of one channel or of a projection. Its range and its steps tell which."""
    index = table.spots.frame
    steps = np.diff(table.spots.frame)
    step = np.median(steps[steps > 0]) if (steps > 0).any() else 1
    fitting = [n for n in sorted({1, channels, slices, channels * slices}) if index.max() <= n * frame_count]
    planes = min(fitting, key=lambda count: abs(np.log(count / step)), default=1)
    if planes == 1 or index.min() < 1:
        return table
    spots = replace(table.spots, frame=(index - 1) // planes + 1)
    tracks = table.tracks
    if tracks is not None:
        tracks = replace(tracks, frame=(tracks.frame - 1) // planes + 1, velocity=tracks.velocity * planes)
    note = f"Manual Tracking counts the images of all channels and slices, so {planes} of its slices are one frame."
    return _noted(replace(table, spots=spots, tracks=tracks), note)


def _from_frame_zero(table: FileTable, interval_s: float | None, frame_count: int) -> FileTable:
    frame = table.spots.frame
    own_interval = table.calibration.interval_s
    if table.frames_counted and interval_s and own_interval:
        every = round(own_interval / interval_s)
        if every > 1 and frame.max() * every < frame_count:
            return _noted(_renumbered(table, every, 0), f"The table's times fall on one frame in {every} of the movie.")
    # A frame 0 disproves counting from 1, and a frame just past the movie's last proves it.
    if frame.min() >= 1 and (table.first_frame == 1 or frame.max() == frame_count):
        note = "The table counts frames from 1, so its frame 1 is the movie's frame 0."
        return _noted(_renumbered(table, 1, -1), note)
    return table


def _renumbered(table: FileTable, factor: int, shift: int) -> FileTable:
    tracks = table.tracks
    if tracks is not None:
        tracks = replace(tracks, frame=tracks.frame * factor + shift, velocity=tracks.velocity / factor, clock=EVEN)
    spots = replace(table.spots, frame=table.spots.frame * factor + shift)
    return replace(table, spots=spots, tracks=tracks, first_frame=0)


def _within(table: FileTable, frame_count: int) -> FileTable:
    """Without the points of frames that the movie lacks."""

    def shown(frame: Ints) -> Flags:
        return (frame >= 0) & (frame < frame_count)

    kept = shown(table.spots.frame)
    tracks = table.tracks
    if not kept.any():
        raise TrimError(f"None of the table's frames is among the movie's {frame_count}; choose this movie's table.")
    if tracks is not None:
        tracks = tracks.take(shown(tracks.frame))
        tracks = replace(tracks, spot=np.where(tracks.spot == NO_SPOT, NO_SPOT, (np.cumsum(kept) - 1)[tracks.spot]))
    table = replace(table, spots=table.spots.take(kept), tracks=tracks)
    if lost := int((~kept).sum()):
        return _noted(table, f"{counted(lost, 'point', 'points')} in frames that the movie lacks had to be left out.")
    return table
