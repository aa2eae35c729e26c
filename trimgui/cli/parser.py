"""The commands and their options."""

import argparse
import math
from pathlib import Path
from typing import NoReturn

from trimgui.data.errors import TrimError
from trimgui.data.settings import COLUMN_ROLES, METHODS, OBJECTS
from trimgui.data.version import VERSION

Parser = argparse.ArgumentParser


class _PlainParser(Parser):
    def error(self, message: str) -> NoReturn:
        raise TrimError(f"{message[0].upper()}{message[1:]}; see '{self.prog} --help'.")


_OUTPUTS = (
    "a name that ends in .csv, .trim (project), .trackmate.xml (a session for Fiji), .zip (ImageJ ROIs), .geff (for "
    "napari), .xml (simple tracks, for MATLAB scripts), or .mp4 or .gif (the movie with its tracks)"
)


def make_parser() -> Parser:
    parser = _PlainParser(prog="trim", description="Tracks fast organelles in microscope movies, with no settings.")
    parser.add_argument("--version", action="version", version=f"TRIM {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, description: str) -> Parser:
        return commands.add_parser(name, help=description, description=description, allow_abbrev=False)

    track = command("track", "Track a movie, a folder of frames or a coordinate file.")
    _input_and_output(track, "OUT", _OUTPUTS)
    track.add_argument("--points", type=Path, metavar="TABLE", help="link this table's points over the movie")
    _reference(track)
    _tracking(track)
    _questions(track)

    info = command("info", "Say what was read, and every assumption made.")
    info.add_argument("input", type=Path, metavar="INPUT")
    _json(info)
    _reading(info)

    convert = command("convert", "Write a file's own points and tracks in another format, without tracking.")
    _input_and_output(convert, "OUT", _OUTPUTS)
    _questions(convert, regions=True)

    _score(command("score", "Compare tracks with a reference: OSPA, link and identity F1, and the ISBI 2012 measures."))

    report = command("report", "Write motion measurements and figures, from a project or any table of tracks.")
    _input_and_output(report, "FOLDER", "the folder to write into", source="TRACKS")
    report.add_argument("--figures", choices=("png", "svg", "pdf"), default="png", help="the figures' format")
    _reference(report)
    _questions(report, regions=True)

    batch = command("batch", "Track many movies with the same settings, and pool their measurements.")
    _input_and_output(batch, "FOLDER", "the folder to write into", many=True)
    _tracking(batch)
    _questions(batch, many=True)
    batch.add_argument("--list", action="store_true", help="only print the movies and their conditions, as CSV")
    batch.add_argument("--conditions", type=Path, metavar="FILE.csv", help="that list, with the conditions changed")
    batch.add_argument("--keep-tracks", action="store_true", help="measure the tracks that a file has as they are")
    batch.add_argument("--workers", type=_counted, default=0, metavar="N", help="movies at a time (default: all cores)")
    batch.add_argument("--scheduler", metavar="ADDRESS", help="send the movies to this Dask scheduler")

    demo = command("demo", "Simulate an example movie, track it, and write the movie, truth, tracks and score.")
    demo.add_argument("-o", "--output", type=Path, default=Path("trim-demo"), metavar="FOLDER")
    _method(demo)

    self_test = command("self-test", "Check that this installation of TRIM is complete.")
    self_test.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="keep the files that it writes here")
    self_test.add_argument("--show", action="store_true", help="show the window while it is checked")
    return parser


def _input_and_output(parser: Parser, output: str, about: str, source: str = "INPUT", many: bool = False) -> None:
    parser.add_argument("input", type=Path, metavar=source, nargs="+" if many else None)
    parser.add_argument("-o", "--output", type=Path, required=not many, metavar=output, help=about)
    parser.add_argument("--decimal-comma", action="store_true", help="semicolons and decimal commas, for Excel")
    parser.add_argument("--subtract-drift", action="store_true", help="remove the stage's drift")
    if not many:
        parser.add_argument("--checked-only", action="store_true", help="only the tracks that were marked as checked")
    _reading(parser)


def _reading(parser: Parser) -> None:
    parser.add_argument("--pixel-size", type=_number, metavar="UM", help="in µm; overrides the file's")
    parser.add_argument("--interval", type=_number, metavar="SECONDS", help="between frames; overrides the file's")
    parser.add_argument("--z-step", type=_number, metavar="UM", help="between slices, in µm; overrides the file's")
    parser.add_argument("--project-z", action="store_true", help="use a stack's projection, or a table's x and y alone")
    for name in ("channel", "position", "sheet"):
        parser.add_argument(f"--{name}", type=_counted, metavar="N", help=f"the {name} to read, from 1")
    parser.add_argument(
        "--columns", type=_columns, default={}, metavar="ROLES", help="frame=NAME,x=NAME,y=NAME; also z, track, time"
    )
    parser.add_argument("--settings", type=Path, metavar="FILE.toml", help="settings, as the window saves them")


def _tracking(parser: Parser) -> None:
    _method(parser)
    parser.add_argument("--objects", choices=("auto", *OBJECTS), help="the kind of object to look for (default: auto)")
    parser.add_argument(
        "--masks",
        type=Path,
        metavar="FILE",
        help="a label or binary movie, in place of finding objects; a * stands for the movie's name",
    )
    parser.add_argument("--branching", action="store_true", help="organelles may divide and fuse")
    parser.add_argument(
        "--region", type=Path, metavar="FILE.roi", help="track only inside these ImageJ regions, and measure each"
    )


def _questions(parser: Parser, regions: bool = False, many: bool = False) -> None:
    own = "; a * stands for each movie's name" * many
    group = parser.add_argument_group("questions")
    if regions:
        group.add_argument("--region", type=Path, metavar="FILE", help="ImageJ regions, each measured by itself")
    group.add_argument("--landmark", type=Path, metavar="FILE", help=f"ImageJ points or outlines to measure from{own}")
    group.add_argument("--path", type=Path, metavar="FILE", help=f"ImageJ lines to measure along, such as axons{own}")
    group.add_argument("--path-width", type=_length, metavar="UM", help="how wide the paths are (default: 3)")
    group.add_argument("--contact", type=_length, metavar="UM", help="centres this close are in contact")
    group.add_argument("--also-channel", type=_counted, metavar="N", help="track N too, for contacts and co-movement")
    if many:
        group.add_argument("--control", metavar="NAME", help="the condition that the others are compared with")
    else:
        group.add_argument("--also-tracks", type=Path, metavar="TRACKS", help="a file's tracks as the second channel")


def _score(parser: Parser) -> None:
    parser.add_argument("input", type=Path, metavar="TRACKS")
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("--order", type=_number, default=1.0, help="OSPA's order (default: 1)")
    parser.add_argument("--cutoff", type=_number, default=30.0, help="OSPA's cutoff, as a length (default: 30)")
    parser.add_argument("--gate", type=_number, help="how far apart matching points may lie (default: 5 pixels)")
    parser.add_argument("--shift", type=int, default=0, metavar="N", help="add N to the reference's frame numbers")
    parser.add_argument(
        "--partial",
        action=argparse.BooleanOptionalAction,
        help="score only the organelles that the reference covers (default: if it seems to cover only some)",
    )
    _json(parser)
    _reading(parser)


def _method(parser: Parser) -> None:
    parser.add_argument("--method", choices=METHODS, help="default: whole-movie")


def _reference(parser: Parser) -> None:
    parser.add_argument("--reference", type=Path, metavar="TRACKS", help="tracks to compare with")


def _json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not value > 0:
        raise argparse.ArgumentTypeError(f"{text} is not a number above zero")
    return value


def _length(text: str) -> float:
    if (value := _number(text)) == math.inf:
        raise argparse.ArgumentTypeError(f"{text} is no length")
    return value


def _counted(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 up")
    return int(text)


def _columns(text: str) -> dict[str, str]:
    """A comma that no role follows belongs to the column's name."""
    columns: dict[str, str] = {}
    for piece in text.split(","):
        role, equals, name = piece.partition("=")
        if equals and role.strip().lower() in COLUMN_ROLES:
            columns[role.strip().lower()] = name
        elif columns and not equals:
            columns[next(reversed(columns))] += f",{piece}"
        else:
            raise argparse.ArgumentTypeError(f"{piece} is not ROLE=NAME with a role of {', '.join(COLUMN_ROLES)}")
    return {role: name.strip() for role, name in columns.items()}
