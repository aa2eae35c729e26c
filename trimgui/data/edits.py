"""A user's corrections. They name places, never rows, so that they outlive a new search for spots."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Place(NamedTuple):
    frame: int
    x: float
    y: float
    z: float | None = None

    @property
    def position(self) -> tuple[float, ...]:
        return (self.x, self.y) if self.z is None else (self.x, self.y, self.z)


EditKind = Literal["keep", "cut", "add", "move", "remove"]


@dataclass(frozen=True)
class Edit:
    """One constraint on the tracks.

    keep     the spot at `before[0]` is followed by the spot at `after[0]`
    cut      no spot of `before` is linked to a spot of `after`
    add      there is a spot at `after[0]`
    move     the spot at `before[0]` lies at `after[0]`
    remove   there is no spot at any place of `before`
    """

    kind: EditKind
    before: tuple[Place, ...] = ()
    after: tuple[Place, ...] = ()
