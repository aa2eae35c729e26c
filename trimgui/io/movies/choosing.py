"""Which series, position and channel of a file to read, and which axis is time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from trimgui.data.errors import TrimError
from trimgui.io.movies.stack import (
    CHANNEL,
    DEPTH,
    MOST_LIKELY_CHANNELS,
    POSITION,
    TIME,
    Index,
    Stack,
    index_of,
    plane_number,
)

_MOST_POSITIONS = 100_000


@dataclass(frozen=True)
class Position:
    """A series, and a place along each of its axes that is neither time, depth nor channel."""

    stack: Stack
    index: Index
    number: int
    names: tuple[str, ...]


def choose_position(path: Path, stacks: Sequence[Stack], wanted: int | None) -> Position:
    """Unless told, the opened file's own, or else the first that is a time series and not a snapshot."""
    if not stacks:
        raise TrimError(f"{path.name} holds no images that could be a movie; choose another file.")
    counts = [math.prod(_position_sizes(stack).values()) for stack in stacks]
    if sum(counts) > _MOST_POSITIONS:
        raise TrimError(f"{path.name} states more than {_MOST_POSITIONS:,} positions; export the one that you need.")
    places = [
        (stack, index_of(_position_sizes(stack), number))
        for stack, count in zip(stacks, counts, strict=True)
        for number in range(count)
    ]
    if wanted is None:
        best = max(range(len(stacks)), key=lambda k: _preference(stacks[k]))
        wanted = 1 + sum(counts[:best]) + plane_number(_position_sizes(stacks[best]), stacks[best].home or {})
    check_choice(path, "position", wanted, len(places))
    names = [_name(stack, index, len(stacks) > 1) or f"Position {k}" for k, (stack, index) in enumerate(places, 1)]
    return Position(*places[wanted - 1], wanted, tuple(names))


def check_choice(path: Path, what: str, wanted: int, count: int) -> None:
    if not 1 <= wanted <= count:
        advice = f"choose one from 1 to {count}" if count > 1 else f"it has only {what} 1, so choose that"
        raise TrimError(f"{path.name} has no {what} {wanted}; {advice}.")


def choice_notes(what: str, number: int, names: Sequence[str]) -> list[str]:
    if len(names) == 1:
        return []
    name = "" if names[number - 1] == f"{what} {number}" else f" ({names[number - 1]})"
    return [f"{what} {number} of {len(names)}{name} is used."]


def time_axis(stack: Stack) -> tuple[str, list[str]]:
    """Programs that are not told what a stack's third axis is call it depth, or channels."""
    if stack.size(TIME) == 1 and stack.size(DEPTH) > 1:
        return DEPTH, [f"The file has {stack.size(DEPTH)} Z slices and no time points; the slices are read as time."]
    if stack.size(TIME) == 1 and stack.size(CHANNEL) > MOST_LIKELY_CHANNELS:
        return CHANNEL, [f"The file has {stack.size(CHANNEL)} channels and no time points; they are read as time."]
    return TIME, []


def _position_sizes(stack: Stack) -> dict[str, int]:
    return {axis: size for axis, size in stack.sizes.items() if axis not in (TIME, DEPTH, CHANNEL) and size > 1}


def _preference(stack: Stack) -> tuple[bool, bool, bool]:
    return stack.home is not None, stack.size(TIME) > 1, stack.size(TIME) > 1 or stack.size(DEPTH) > 1


def _name(stack: Stack, index: Index, one_of_several: bool) -> str:
    parts = [stack.name] if one_of_several and stack.name else []
    for axis, place in index.items():
        given = stack.position_names[place : place + 1] if axis == POSITION else ()
        parts.append(given[0] if any(given) else f"{axis.capitalize()} {place + 1}")
    return ", ".join(parts)
