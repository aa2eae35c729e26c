"""Numbers and times as the window writes and reads them."""

import html
import math

import numpy as np

from trimgui.data.calibration import Units
from trimgui.data.errors import TrimError

NOT_KNOWN = "–"


def short(value: float, digits: int = 3) -> str:
    """A few significant digits, without an exponent for large numbers."""
    if not math.isfinite(value):
        return NOT_KNOWN
    return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def percent(probability: float) -> str:
    """Rounded down, so that only a certain link reads 100%."""
    return f"{math.floor(100 * probability + 1e-9)}%" if math.isfinite(probability) else NOT_KNOWN


def time_of(frame: int, units: Units) -> str:
    """The time stamp, with as many decimals as tell one frame from the next."""
    if units.time == "frame":
        return f"frame {frame}"
    most = max(1, 1 - math.floor(math.log10(units.time_scale)))
    decimals = next(
        (
            places
            for places in range(most)
            if units.clock.is_even and round(units.time_scale, places) == units.time_scale
        ),
        most,
    )
    return f"{units.time_of(np.array([frame]))[0]:.{decimals}f} s"


def read_number(text: str) -> float | None:
    """What the user typed, with a decimal point or comma. Nothing is None."""
    if not text.strip():
        return None
    try:
        value = float(text.strip().replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise TrimError(f"“{text.strip()}” is not a number; type one such as 0.25, without its unit.")
    return value


def tooltip(text: str) -> str:
    """Qt wraps only rich tooltips, and would take a user's < and > for markup."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"
