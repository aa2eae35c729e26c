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


EditKind = Literal["keep", "cut", "add", "move", "remove", "check", "uncheck", "skip", "trace", "fission", "fusion"]


@dataclass(frozen=True)
class Edit:
    """One constraint on the tracks.

    keep     the spot at `before[0]` is followed by the spot at `after[0]`
    cut      no spot of `before` is linked to a spot of `after`
    add      there is a spot at `after[0]`
    move     the spot at `before[0]` lies at `after[0]`
    remove   there is no spot at any place of `before`
    check    the track whose spots lie at `before` is right, and stays as it is; uncheck takes that back
    skip     the link from `before[0]` to `after[0]` is left out of the review
    trace    there is a spot at `after[0]`, which follows the one at `before[0]` if that is given
    fission  the track that starts at `after[0]` split from the spot at `before[0]`
    fusion   the track that ends at `before[0]` merged into the spot at `after[0]`
    """

    kind: EditKind
    before: tuple[Place, ...] = ()
    after: tuple[Place, ...] = ()
