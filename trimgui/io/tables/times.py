"""Times that are no plain numbers: on a clock, with a date, or with their units typed in."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.io.tables.numerals import NumberParser
from trimgui.io.tables.units import is_clock_format, seconds_in
from trimgui.io.tables.wording import Unreadable, quoted

_MINUTE = 60
_HOUR = 3600
_DAY = 86_400
_DATE_CODE = 10 * _DAY
"""Until the order of day and month is known, a time is its date's place in a list times this, plus its time of day."""
_LONGEST = 80
_EXCEL_2000 = 36_526
_CLOCK = re.compile(
    r"(?P<sign>-)?(?:(?P<days>\d+) days?,? )?(?P<first>\d+):(?P<second>[0-5]?\d)(?::(?P<third>[0-5]?\d))?"
    r"(?:[.,](?P<fraction>\d+)|:(?P<thousandths>\d{3}))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d))?"
)
_DATED = re.compile(r"\d{1,4}([-/.:]\d{1,2}[-/.:]|[- ][a-z]{3,9}[- ])\d{1,4}|\d{8}|[a-z]{3,9} \d{1,2},? \d{4}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+|'|\")\.? ?")
_SHORT_UNITS = {"m": _MINUTE, "'": _MINUTE, '"': 1, "d": _DAY}


class TimeParser(NumberParser):
    """Reads a column of times. It gives seconds if `in_seconds`, and otherwise numbers in the title's `unit`."""

    def __init__(self, mark: str, unit: str, sample: Sequence[Any]) -> None:
        super().__init__(mark, unit)
        self._dates: dict[str, int] = {}
        self._clocks = self._two_parts = False
        self._hours_first = seconds_in(unit) == _HOUR or (is_clock_format(unit) and "s" not in unit.lower())
        self._scale = seconds_in(unit) or 1.0
        self._stated = seconds_in(unit) is not None
        plain = NumberParser(mark, unit)
        spelled = [self._seconds(cell) for cell in sample if plain.number(cell) is None]
        self.in_seconds = any(seconds is not None for seconds in spelled)
        self.notes: list[str] = []

    def parse(self, cells: Sequence[Any]) -> tuple[Floats, list[int]]:
        if not self.in_seconds:
            return super().parse(cells)
        known = {cell: self.number(cell) for cell in dict.fromkeys(cells)}
        values = [known[cell] for cell in cells]
        return np.array(values, float), [place for place, value in enumerate(values) if value is None]

    def number(self, cell: object) -> float | None:
        plain = super().number(cell)
        if not self.in_seconds:
            return plain
        if plain is None:
            return self._seconds(cell)
        # Among clock times a bare number has no certain unit, but for 0.
        return plain * self._scale if np.isnan(plain) or plain == 0 or not (self._clocks or self._dates) else None

    def finish(self, values: Floats, title: str) -> tuple[Floats, float]:
        """Dates and times of day count from the earliest, which is returned too."""
        if not np.isfinite(values).any() or not (self._dates or self._clocks):
            return values, 0.0
        if self._dates:
            return self._since_the_first(values, title)
        if self._two_parts and not self._stated:
            advice = "if they are hours and minutes, add “(hh:mm)” to the title"
            self.notes.append(f"The times in {quoted(title)} were read as minutes and seconds; {advice}.")
        known = np.unique(values[np.isfinite(values)])
        has_no_hours = is_clock_format(self._unit) and "h" not in self._unit.lower()
        if has_no_hours and not self._two_parts and len(known) > 1 and not (known % _MINUTE).any():
            warning = "Excel stores a typed 01:30 as an hour and a half, so check the frame interval"
            self.notes.append(f"The times in {quoted(title)} are all whole minutes; {warning}.")
        if known[-1] < _DAY and len(known) > 2 and (gaps := np.diff(known)).max() > _DAY / 2:
            values = np.where(values <= known[gaps.argmax()], values + _DAY, values)  # past midnight
        start = float(np.nanmin(values))
        end = float(np.nanmax(values))
        return (np.round(values - start, 6), start) if start >= max(_HOUR, end - start) else (values, 0.0)

    def _seconds(self, cell: object) -> float | None:
        if isinstance(cell, timedelta):
            self._clocks = True
            return cell.total_seconds()
        if isinstance(cell, datetime) and cell.year <= 1900:  # Excel's day 1, as when a clock passes 24 hours
            self._clocks = True
            return (cell - datetime(1899, 12, 31)).total_seconds()
        text = " ".join(str(cell).lower().split())
        if len(text) > _LONGEST:
            return None
        if clock := _CLOCK.fullmatch(text):
            self._clocks = True
            return self._on_the_clock(clock, self._hours_first)
        if (dated := _DATED.match(text)) and any(_days(dated[0])):
            clock = _CLOCK.fullmatch(text[dated.end() :].lstrip("t,_ ") or "0:00")
            if clock is None or clock["days"] or int(clock["first"]) > 24:
                return None
            return self._dates.setdefault(dated[0], len(self._dates)) * _DATE_CODE + self._on_the_clock(clock, True)
        return _sum_of_amounts(text)

    def _on_the_clock(self, clock: re.Match[str], hours_first: bool) -> float:
        parts = [int(part) for part in clock.group("first", "second", "third") if part]
        if len(parts) == 2:
            hours_first = hours_first or bool(clock["half"])
            self._two_parts |= not (hours_first or clock["fraction"])
            parts = [*parts, 0] if hours_first else [0, *parts]
        hours, minutes, seconds = parts
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"] == "p")
        if zone := clock["zone"]:
            hours = hours - int(zone)
            minutes = minutes - int(zone[0] + clock["zone_minutes"])
        whole = int(clock["days"] or 0) * _DAY + hours * _HOUR + minutes * _MINUTE + seconds
        return (whole + float(f"0.{clock['fraction'] or clock['thousandths'] or 0}")) * (-1 if clock["sign"] else 1)

    def _since_the_first(self, values: Floats, title: str) -> tuple[Floats, float]:
        """Of day first and month first, the order that suits every date and makes the recording shortest."""
        known = np.isfinite(values)
        place = np.rint(values[known] / _DATE_CODE).astype(np.int64)
        orders = [days for days in np.array([_days(text) for text in self._dates]).T if days.all()]
        if self._clocks or not orders:
            raise Unreadable(f"writes the times in {quoted(title)} in more than one way; write them all alike.")
        days = min(orders, key=lambda order: int(np.ptp(order[place])))[place]
        seconds = np.full(len(values), np.nan)
        seconds[known] = (days - days.min()) * _DAY + (values[known] - place * _DATE_CODE)
        start = float(np.nanmin(seconds))
        return np.round(seconds - start, 6), start + float(days.min() - date(2000, 1, 1).toordinal()) * _DAY


def are_excel_dates(key: str, values: Floats) -> bool:
    """A date that lost its format is the days since 1900, with the time of day as a fraction."""
    known = values[np.isfinite(values)]
    recent = bool(len(known)) and known.min() > _EXCEL_2000 and known.max() < 2 * _EXCEL_2000
    return bool(recent and 0 < np.ptp(known) < (30 if re.search("date|stamp", key) else 1) and (known % 1).any())


def since_the_first_date(days: Floats) -> tuple[Floats, float]:
    """In seconds, to the millisecond that Excel keeps."""
    seconds = np.round((days - _EXCEL_2000) * _DAY, 3)
    return np.round(seconds - np.nanmin(seconds), 3), float(np.nanmin(seconds))


def _days(text: str) -> tuple[int, int]:
    """The date's ordinal if the day comes before the month, and if after; 0 where that is no date."""
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\d+|[a-z]+", text)
    numbers = [int(part) for part in parts if part.isdecimal()]
    if len(numbers) == 2:
        name = next(part[:3] for part in parts if part.isalpha())
        orders = [(numbers[1], _MONTHS.index(name) + 1 if name in _MONTHS else 0, numbers[0])] * 2
    elif len(parts[0]) == 4:
        orders = [(numbers[0], numbers[1], numbers[2])] * 2
    else:
        orders = [(numbers[2], numbers[1], numbers[0]), (numbers[2], numbers[0], numbers[1])]
    return _ordinal(*orders[0]), _ordinal(*orders[1])


def _ordinal(year: int, month: int, day: int) -> int:
    with suppress(ValueError):
        return date(year + 2000 * (year < 100), month, day).toordinal()
    return 0


def _sum_of_amounts(text: str) -> float | None:
    """As in “2 s”, “1 min 30 s” and “1m30s”."""
    amounts = _AMOUNT.findall(text)
    units = [seconds_in(unit) or _SHORT_UNITS.get(unit) for _, unit in amounts]
    if not amounts or _AMOUNT.sub("", text) or not all(units):
        return None
    return sum(float(number.replace(",", ".")) * (unit or 0) for (number, _), unit in zip(amounts, units, strict=True))
