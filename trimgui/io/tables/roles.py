"""Which column is which."""

import re
from collections.abc import Mapping

from trimgui.data.errors import TablePreview
from trimgui.data.settings import COLUMN_ROLES
from trimgui.io.tables.columns import Column, as_text
from trimgui.io.tables.header import Body
from trimgui.io.tables.programs import ANY_TIME, USUAL_NAMES, Program, wrong_export
from trimgui.io.tables.units import micrometres_in, seconds_in
from trimgui.io.tables.wording import NoPositions, Unreadable, quoted

Roles = dict[str, Column]

_PREVIEW_ROWS = 30
_LISTED_COLUMNS = 60


class Unassigned(Unreadable):
    """A refusal that the user can answer by assigning the columns."""

    def __init__(self, problem: str, body: Body, guessed: Roles) -> None:
        listed = ", ".join(quoted(column.title) for column in body.columns[:_LISTED_COLUMNS])
        more = f" and {extra} more" if (extra := len(body.columns) - _LISTED_COLUMNS) > 0 else ""
        super().__init__(
            f"{problem} (its columns are {listed}{more}); "
            "say which is which with --columns frame=NAME,x=NAME,y=NAME[,track=NAME][,time=NAME][,z=NAME]."
        )
        self.preview = TablePreview(
            tuple(column.title for column in body.columns),
            tuple(tuple(map(as_text, row)) for row in body.sample[:_PREVIEW_ROWS]),
            {role: guessed[role].title for role in COLUMN_ROLES if role in guessed},
        )


def assign_roles(body: Body, program: Program, chosen: Mapping[str, str]) -> Roles:
    """The user's choices, completed by the titles. An empty choice means that no column has the role."""
    guessed, ambiguous = ({}, set()) if body.misaligned else _guess(body, program)
    roles = {role: _named(body, role, name, guessed) for role, name in chosen.items() if name}
    if len(set(roles.values())) < len(roles):
        raise Unassigned("cannot use one column for two things", body, guessed)
    settled = {*chosen, "frame"} if "time" in roles else set(chosen)
    taken = set(roles.values())
    roles |= {role: column for role, column in guessed.items() if role not in settled and column not in taken}

    needed = ["x", "y", "time" if "time" in roles and "frame" not in roles and "frame" not in ambiguous else "frame"]
    missing = [role for role in needed if role not in roles]
    if "x" in missing and not chosen and (advice := wrong_export([column.key for column in body.columns])):
        raise NoPositions(advice)
    if body.misaligned and not chosen:
        raise Unassigned("has titles that do not line up with its values", body, roles)
    if doubts := [role for role in (missing if chosen else [*missing, "track"]) if role in ambiguous]:
        raise Unassigned(f"has several columns that could be {' or '.join(doubts)}", body, roles)
    if missing:
        raise Unassigned(f"has no column that TRIM knows as {' or '.join(missing)}", body, roles)
    return roles


def _guess(body: Body, program: Program) -> tuple[Roles, set[str]]:
    roles: Roles = {}
    ambiguous = set()
    for role, names in {**USUAL_NAMES, **program.names}.items():
        free = [column for column in body.columns if _suits(role, column) and column not in roles.values()]
        matches = next(filter(None, ([c for c in free if _is_called(c, name)] for name in names)), [])
        # The same position may be given in pixels and in a real unit, and pandas repeats its index as a column.
        matches = [c for c in matches if micrometres_in(c.unit) or seconds_in(c.unit)] or matches
        if any(body.cells(other) != body.cells(matches[0]) for other in matches[1:]):
            ambiguous.add(role)
        elif matches:
            roles[role] = matches[0]
    return roles, ambiguous


def _is_called(column: Column, name: str) -> bool:
    return bool(re.fullmatch(name, column.key)) and (name != ANY_TIME or seconds_in(column.unit) is not None)


def _suits(role: str, column: Column) -> bool:
    """A unit can rule a title out: “Time [s]” is no frame number, and “x (µm/s)” no position."""
    if role == "frame":
        return not seconds_in(column.unit)
    if role in ("x", "y", "z"):
        return "/" not in column.unit
    return True


def _named(body: Body, role: str, name: str, guessed: Roles) -> Column:
    """By exact title, by title in any case, or by place from 1."""
    if role not in COLUMN_ROLES:
        raise Unassigned(f"cannot be given a column for {quoted(role)}", body, guessed)
    wanted = as_text(name)
    found = (
        [column for column in body.columns if column.title == wanted]
        or [column for column in body.columns if column.title.casefold() == wanted.casefold()]
        or [column for column in body.columns if str(column.index + 1) == wanted]
    )
    if len(found) != 1:
        raise Unassigned(f"has no column named {quoted(name)}", body, guessed)
    return found[0]
