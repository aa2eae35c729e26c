"""The system's fonts, for names in scripts that matplotlib's own font lacks."""

import logging
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure
    from matplotlib.text import Text

_OWN = "DejaVu Sans"
_PREFERRED = ("Noto Sans", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Hiragino Sans", "Apple SD")
"""The plain faces that Linux, Windows and macOS come with."""
_ADVICE = "so they are shown as ?; install one, such as Noto Sans, or use Latin letters"


def make_legible(figure: "Figure") -> None:
    """Call within `styled`, before the figure is laid out. One that lacks a font says so."""
    import matplotlib
    from matplotlib.axis import Axis

    lacks_a_font = False
    for text in _texts(figure):
        if foreign := _foreign(text.get_text()):
            families, lost = _fonts_for(foreign)
            text.set_fontfamily([_OWN, *families])
            text.set_text(text.get_text().translate(dict.fromkeys(map(ord, lost), "?")))
            lacks_a_font |= bool(lost)
            # The other kind of embedding, as TrueType, does not suit the many such fonts that are OpenType.
            matplotlib.rcParams["pdf.fonttype"] = 3
    if lacks_a_font:
        for axis in figure.findobj(Axis):  # Named ticks would get their names back when they are drawn.
            names = [tick.label1.get_text() for tick in axis.majorTicks]
            if "?" in "".join(names):
                axis.set_ticklabels(names[: len(axis.get_majorticklocs())])
        warning = f"This computer has no font for some letters, {_ADVICE}."
        if figure.axes:
            figure.supxlabel(f"{figure.get_supxlabel()}\n{warning}".strip(), fontsize=7)
        else:  # a page
            figure.text(0.077, 0.025, warning, fontsize=6)


def font_warnings(names: Iterable[str]) -> list[str]:
    """For names that figures show."""
    lacking = (name for name in dict.fromkeys(names) if (foreign := _foreign(name)) and _fonts_for(foreign)[1])
    return [f"This computer has no font for some letters of “{name}”, {_ADVICE}." for name in lacking]


def _texts(artist: "Artist") -> Iterator["Text"]:
    """Asking an axis for its children would make all its ticks, which is slow; those with names exist already."""
    from matplotlib.axis import Axis
    from matplotlib.text import Text

    if isinstance(artist, Text):
        yield artist
    elif isinstance(artist, Axis):
        yield from (artist.label, *(tick.label1 for tick in artist.majorTicks))
    else:
        for child in artist.get_children():
            yield from _texts(child)


def _foreign(text: str) -> frozenset[str]:
    if text.isascii():
        return frozenset()
    return frozenset(letter for letter in text if letter != "\n" and ord(letter) not in _letters_of_family(_OWN))


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """The families to fall back on, and the letters that none has."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # Few of them have a bold face.
    wanted = {letter for letter in letters if unicodedata.category(letter) not in ("Cc", "Cs", "Co", "Cn")}
    families = []
    lost = set(letters)
    for family in _system_families() if wanted else ():
        if found := {letter for letter in wanted & lost if ord(letter) in _letters_of_family(family)}:
            families.append(family)
            lost -= found
            if not wanted & lost:
                break
    return tuple(families), frozenset(lost)


def _system_families() -> Iterator[str]:
    """Matplotlib lists the fonts once and for all, so those installed since are looked for if the others fail."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    yield from _listed_families()
    for path in sorted(set(findSystemFonts()) - {str(font.fname) for font in fontManager.ttflist}):
        with suppress(Exception):  # Any file in a font folder is tried.
            fontManager.addfont(path)
    yield from _listed_families()


def _listed_families() -> list[str]:
    """Not matplotlib's own, which are for mathematics, nor those that draw a box for every letter."""
    from matplotlib import get_data_path
    from matplotlib.font_manager import fontManager

    own = Path(get_data_path())
    names = {font.name for font in fontManager.ttflist if not Path(font.fname).is_relative_to(own)}
    usable = (name for name in names if not name.startswith(".") and "lastresort" not in name.lower().replace(" ", ""))
    return sorted(usable, key=lambda name: (not name.startswith(_PREFERRED), len(name), name))


@cache
def _letters_of_family(family: str) -> frozenset[int]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    with suppress(OSError, RuntimeError, ValueError):
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False, rebuild_if_missing=False))
        return frozenset(font.get_charmap() if font.scalable else ())
    return frozenset()
