import io
import json
import shutil
import subprocess
import sys
import zipfile
from dataclasses import MISSING, fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.project_file.helpers import assert_same, full_project
from trimgui.data.errors import TrimError
from trimgui.data.project import Project, Source
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.io.project_file import read_project, write_project

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def saved(tmp_path):
    write_project(full_project(tmp_path), tmp_path / "a.trim")
    return tmp_path / "a.trim"


def rewrite(path, name, change):
    """`change` gets the document or the array; None leaves the member out."""
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    old = members.pop(name)
    if change and name.endswith(".json"):
        document = json.loads(old)
        change(document)
        members[name] = json.dumps(document)
    elif change:
        np.save(buffer := io.BytesIO(), change(np.load(io.BytesIO(old))))
        members[name] = buffer.getvalue()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in members.items():
            archive.writestr(member, data)


def left_at_default(value, where="project"):
    for field in fields(value):
        found = getattr(value, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if is_dataclass(found):
            yield from left_at_default(found, f"{where}.{field.name}")
        elif not isinstance(found, np.ndarray) and found == default:
            yield f"{where}.{field.name}"


def test_everything_but_the_movie_comes_back(saved, tmp_path):
    unsaved = ["project.movie", "project.filter.track_ids", "project.masks", "project.source.second_path"]
    unsaved += [f"project.{tracks}.labels" for tracks in ("reference", "result.tracks", "second.tracks")]
    assert sorted(left_at_default(full_project(tmp_path))) == sorted(unsaved)
    assert_same(read_project(saved), full_project(tmp_path))


@pytest.mark.parametrize(
    "project", [Project(), Project(spots=Spots.empty(), result=Result("paper", Spots.empty(), Tracks.empty()))]
)
def test_empty_projects_come_back(tmp_path, project):
    write_project(project, tmp_path / "a.trim")
    assert_same(read_project(tmp_path / "a.trim"), project)


@given(st.integers(4, 200), st.integers(0, 1000))
def test_saving_again_gives_the_same_bytes(tmp_path_factory, count, seed):
    folder = tmp_path_factory.getbasetemp()
    write_project(full_project(folder, count, seed), folder / "first.trim")
    write_project(read_project(folder / "first.trim"), folder / "second.trim")
    assert (folder / "first.trim").read_bytes() == (folder / "second.trim").read_bytes()
    with zipfile.ZipFile(folder / "first.trim") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_the_movie_is_found_wherever_it_can_be(tmp_path):
    movie, project = tmp_path / "first" / "movies" / "a.tif", tmp_path / "first" / "projects" / "a.trim"
    for path in (movie, project):
        path.parent.mkdir(parents=True)
    movie.touch()
    write_project(Project(Source(movie)), project)

    copied = Path(shutil.copytree(tmp_path / "first", tmp_path / "second"))
    assert read_project(copied / "projects" / "a.trim").source.movie_path == copied / "movies" / "a.tif"
    alone = project.rename(tmp_path / "a.trim")
    assert read_project(alone).source.movie_path == movie
    beside = movie.rename(tmp_path / "a.tif")
    assert read_project(alone).source.movie_path == beside
    beside.unlink()
    assert read_project(alone).source.movie_path == movie


def test_a_project_from_windows_finds_its_movie(saved, tmp_path):
    way = {"relative": "day 1/a.tif", "absolute": "D:/lab/day 1/a.tif"}
    rewrite(saved, "project.json", lambda document: document["source"].update(movie=way))
    assert read_project(saved).source.name == "a.tif"
    (tmp_path / "day 1").mkdir()
    (tmp_path / "day 1" / "a.tif").touch()
    assert read_project(saved).source.movie_path == tmp_path / "day 1" / "a.tif"


def test_a_newer_format_is_refused_whatever_it_holds(saved):
    rewrite(saved, "project.json", lambda document: document.update(format_version=3, result="changed"))
    with pytest.raises(TrimError, match=r"newer version of TRIM .* update TRIM"):
        read_project(saved)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("project.json", None, "project.json is missing"),
        ("project.json", lambda d: d.update(format="other"), "format must be"),
        ("project.json", lambda d: d["result"].update(method=3), "result.method must be"),
        ("project.json", lambda d: d["edits"][0].update(after=[]), "names no place"),
        ("project.json", lambda d: d["result"]["parameters"].pop("diffusion"), "diffusion must be a number"),
        ("spots/features/0.npy", None, "spots/features/0 is missing"),
        ("spots/features/1.npy", lambda values: values[1:], "differ in length"),
        ("spots/error.npy", lambda error: error[:, :2], "number of axes"),
        ("spots/outlines/bounds.npy", lambda bounds: bounds + 1, "do not fit"),
        ("spots/frame.npy", lambda frame: frame + 80, "have no time"),
        ("clock/stamps.npy", lambda stamps: -stamps, "do not rise"),
        ("result/links/target.npy", lambda target: target + 1, "out of range"),
        ("result/links/kind.npy", lambda kind: kind + 1, "out of range"),
        ("project.json", lambda d: d.update(z_scale=0), "z_scale must be"),
        ("project.json", lambda d: d["spot_search"].update(frames=[3, 2]), "frames must be"),
        ("spots/position.npy", lambda xy: xy[:-1], "differ in length"),
        ("spots/position.npy", lambda xy: xy[:, 0], "wrong type or shape"),
        ("spots/position.npy", lambda xy: xy * np.nan, "no number"),
        ("spots/frame.npy", lambda frame: frame.astype(object), "wrong type or shape"),
        ("result/tracks/spot.npy", lambda spot: spot + 1, "out of range"),
        ("result/tracks/frame.npy", lambda frame: frame[::-1], "not sorted"),
        ("result/candidates/source.npy", lambda source: source - 1, "out of range"),
    ],
)
def test_wrong_content_is_named(saved, name, change, words):
    rewrite(saved, name, change)
    with pytest.raises(TrimError, match=f"damaged .*{words}"):
        read_project(saved)


def test_cut_or_changed_bytes_never_give_another_project(saved, tmp_path):
    whole, chance, refused = saved.read_bytes(), np.random.default_rng(0), 0
    for at in chance.integers(0, len(whole), 150):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            saved.write_bytes(content)
            try:
                project = read_project(saved)
            except TrimError:
                refused += 1
            else:  # Some bytes of a zip, such as its dates, carry nothing.
                assert_same(project, full_project(tmp_path))
    assert refused > 250


def test_a_file_that_unpacks_without_end_is_refused(saved):
    with (
        zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x", "w") as member,
    ):
        for _ in range(257):
            member.write(bytes(2**20))
    with pytest.raises(TrimError, match="unpacks to far more"):
        read_project(saved)


SAVE_UNTIL_KILLED = """
import sys, zipfile
from pathlib import Path
from tests.io.project_file.helpers import full_project
from trimgui.io.project_file import write_project

def stall(archive, entry, *arguments, **options):
    add(archive, entry, *arguments, **options)
    if entry.filename == "result/tracks/position.npy":
        print("half written", flush=True)
        sys.stdin.read()

add, zipfile.ZipFile.writestr = zipfile.ZipFile.writestr, stall
path = Path(sys.argv[1])
write_project(full_project(path.parent, 5000), path)
"""


def test_killing_the_process_during_a_save_leaves_the_earlier_project_whole(saved, tmp_path):
    earlier = saved.read_bytes()
    command = [sys.executable, "-c", SAVE_UNTIL_KILLED, str(saved)]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as saver:
        said = saver.stdout.readline()
        saver.kill()
    assert said == "half written\n"
    assert max(path.stat().st_size for path in tmp_path.iterdir()) > 10 * len(earlier)
    assert saved.read_bytes() == earlier
    write_project(replace(read_project(saved), notes=("Saved again.",)), saved)
    assert read_project(saved).notes == ("Saved again.",)
