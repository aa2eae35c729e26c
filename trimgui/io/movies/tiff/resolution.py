"""The pixel size in a TIFF's resolution tags, which most programs fill with a default that means nothing."""

from tifffile import TiffPage

from trimgui.io.movies.stack import PixelSize
from trimgui.io.movies.units import micrometres

_X_RESOLUTION = 282
_Y_RESOLUTION = 283
_RESOLUTION_UNIT = 296
_TAG_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
_INCH_UM = 25_400.0
_CENTIMETRE_UM = 10_000.0
_COARSEST_DPI = 100
_PRINTERS_DPI = (100, 120, 144, 150, 160, 180, 192, 200, 220, 240, 250, 254, 300, 330, 350, 360, 400, 500, 600, 720)
_SCANNERS_DPI = (800, 900, 1000, 1200, 2400)


def tagged_pixel_size(page: TiffPage, unit: object = None, y_unit: object = None) -> PixelSize:
    """In the tags' own unit, or in the one that a program names elsewhere in the file."""
    unit = unit or _TAG_UNITS.get(page.tags.valueof(_RESOLUTION_UNIT, 2))
    return _size(page.tags.valueof(_X_RESOLUTION), unit), _size(page.tags.valueof(_Y_RESOLUTION), y_unit or unit)


def _size(resolution: object, unit: object) -> float | None:
    if not (isinstance(resolution, tuple) and len(resolution) == 2 and resolution[0]):
        return None
    size = micrometres(resolution[1] / resolution[0], unit)
    if size is None or (micrometres(1, unit) in (_INCH_UM, _CENTIMETRE_UM) and _is_default(_INCH_UM / size)):
        return None
    return size


def _is_default(dpi: float) -> bool:
    """Within rounding, since 300 dpi is often written as 118 pixels a centimetre."""
    return dpi < _COARSEST_DPI or any(abs(dpi / usual - 1) < 0.004 for usual in _PRINTERS_DPI + _SCANNERS_DPI)
