"""Which folder holds a movie's results, and whether they are finished. This is what lets a batch resume."""

import hashlib
import itertools
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

from trimgui.batch.inputs import BatchInput, stem_of
from trimgui.batch.layout import PROJECT_FILE, RECORD_FILE
from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.questions import Questions
from trimgui.io.atomic import atomic_path
from trimgui.io.fields import Fields
from trimgui.io.movies import parts_of
from trimgui.io.project_file import read_project
from trimgui.io.project_file.paths import find_path, path_as_fields
from trimgui.io.question_fields import questions_as_fields
from trimgui.pipeline.reporting import SUMMARY_FILE, TABLE_FILES

_LONGEST_NAME = 80


def assign_folders(inputs: Iterable[BatchInput], root: Path) -> Iterator[Path]:
    """CONDITION/NAME, or NAME-2 and so on if that belongs to another movie, of this run or of an earlier one."""
    taken: set[str] = set()
    for item in inputs:
        first = root / _safe(item.condition) / _safe(stem_of(item.path))
        numbered = (first.with_name(f"{first.name}-{number}") for number in itertools.count(2))
        for folder in itertools.chain([first], numbered):
            # Windows and macOS take names for the same that differ in case or in how accents are spelled.
            key = unicodedata.normalize("NFC", str(folder)).casefold()
            if key not in taken and _is_free_for(folder, item.path):
                taken.add(key)
                yield folder
                break


def _safe(name: str) -> str:
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[:_LONGEST_NAME].strip(" .") or "movie"


def _is_free_for(folder: Path, source: Path) -> bool:
    """A folder passes to another path only when its own movie is gone, which is how a move looks."""
    try:
        owner = find_path(Fields(_read_json(folder / RECORD_FILE)).table("input"), folder / RECORD_FILE)
        if owner is None:
            return not os.path.lexists(folder) or (folder.is_dir() and not any(folder.iterdir()))
        return not owner.exists() or owner.samefile(source)
    except (OSError, ValueError):
        return False


def fingerprint(source: Path, recipe: object) -> str:
    """Changes with the size or date of any of the input's files, and with anything in how it is tracked."""
    states = []
    with suppress(OSError):
        for path in ([] if source.is_dir() else [source]) + parts_of(source):
            status = path.stat()
            states.append((path.name, status.st_size, status.st_mtime_ns))
    return _digest([states, recipe])


def write_record(folder: Path, source: Path, finished_as: str | None, marks: str) -> None:
    """`marks` is the digest of those that the batch gave the movie."""
    path = folder / RECORD_FILE
    edits = finished_as and _edits_of(folder)
    record = {"input": path_as_fields(source, path), "finished_as": finished_as, "edits": edits, "marks": marks}
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8", newline="\n")


def finished_summary(folder: Path, expected: str) -> dict[str, Any] | None:
    """The movie's summary, if all its results are there and were made from the same input in the same way."""
    record = _read_json(folder / RECORD_FILE)
    if record.get("finished_as") != expected or record.get("edits") != _edits_of(folder):
        return None
    if not all((folder / name).is_file() for name in (PROJECT_FILE, *TABLE_FILES)):
        return None
    return _read_json(folder / SUMMARY_FILE) or None


def marks_digest(questions: Questions) -> str:
    fields = questions_as_fields(questions)
    return _digest([fields["regions"], fields["landmarks"], fields["paths"]])


def marks_given(folder: Path) -> str:
    return str(_read_json(folder / RECORD_FILE).get("marks", marks_digest(Questions())))


def saved_project(folder: Path) -> Project | None:
    """None where no run left a project that can be read."""
    try:
        return read_project(folder / PROJECT_FILE)
    except TrimError:
        return None


def _edits_of(folder: Path) -> str | None:
    """Changes when the user corrects or marks the movie's project, after which its tables are out of date."""
    if (project := saved_project(folder)) is None:
        return None
    return _digest([[astuple(edit) for edit in project.edits], marks_digest(project.settings.questions)])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}
