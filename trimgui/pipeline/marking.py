"""Marks from ImageJ, which are drawn in pixels, put on a project."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from trimgui.data.errors import TrimError
from trimgui.data.project import Project
from trimgui.data.questions import Landmark, NamedRegion, Route
from trimgui.data.region import Outline, Region
from trimgui.io.marks import read_landmarks, read_named_regions, read_paths
from trimgui.pipeline.masking import masks_path


@dataclass(frozen=True)
class MarkFiles:
    """A * in a name stands for the input's name, and the file then lies beside the input."""

    region: Path | None = None
    landmark: Path | None = None
    path: Path | None = None

    @property
    def files(self) -> list[Path]:
        return [file for file in (self.region, self.landmark, self.path) if file]

    def beside(self, source: Path | None) -> "MarkFiles":
        files = (self.region, self.landmark, self.path)
        return MarkFiles(*(masks_path(str(file), source) if file and "*" in str(file) else file for file in files))


def with_questions(project: Project, **fields: Any) -> Project:
    settings = project.settings
    return replace(project, settings=replace(settings, questions=replace(settings.questions, **fields)))


def with_named_regions(project: Project, path: Path) -> Project:
    regions = tuple(
        NamedRegion(named.name, Region(stored_lines(project, path, named.region.outlines)))
        for named in read_named_regions(path)
    )
    return with_questions(project, regions=regions)


def with_landmarks(project: Project, path: Path) -> Project:
    marks = (Landmark(mark.name, stored_lines(project, path, mark.lines)) for mark in read_landmarks(path))
    return with_questions(project, landmarks=tuple(marks))


def with_paths(project: Project, path: Path) -> Project:
    scale = _pixel(project, path)
    routes = tuple(
        Route(route.name, stored_lines(project, path, (route.corners,))[0], route.width and route.width * scale)
        for route in read_paths(path)
    )
    return with_questions(project, paths=routes)


def stored_lines(project: Project, path: Path, lines: tuple[Outline, ...]) -> tuple[Outline, ...]:
    scale = _pixel(project, path)
    return tuple(tuple((x * scale, y * scale) for x, y in line) for line in lines)


def _pixel(project: Project, path: Path) -> float:
    """A pixel's width in the project's unit."""
    if project.unit == "px":
        return 1.0
    if project.calibration.pixel_size_um is None:
        raise TrimError(f"{path.name} is in pixels and the points are in µm; give the pixel size.")
    return project.calibration.pixel_size_um
