from pathlib import Path

import numpy as np
import pytest
import tifffile

from tests.batch.helpers import save_movie
from trimgui.batch.inputs import BatchInput, find_inputs
from trimgui.batch.records import assign_folders, fingerprint, write_record
from trimgui.data.errors import TrimError
from trimgui.data.progress import no_progress
from trimgui.io.movies.samples import SAMPLES


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


def found(root, *given):
    inputs = find_inputs([root / name for name in given], no_progress)
    return [(item.condition, item.path.relative_to(root).as_posix()) for item in inputs]


def test_subfolders_name_the_conditions_and_movies_are_in_natural_order(tmp_path):
    touch(tmp_path, "exp/loose.nd2", "exp/wt/c10.TIF", "exp/wt/c9.czi", "exp/wt/day 2/a.lif", "exp/mutant/a.csv")
    assert found(tmp_path, "exp") == [
        ("exp", "exp/loose.nd2"),
        ("mutant", "exp/mutant/a.csv"),
        ("wt", "exp/wt/c9.czi"),
        ("wt", "exp/wt/c10.TIF"),
        ("wt", "exp/wt/day 2/a.lif"),
    ]


def test_files_and_folders_that_are_named_take_their_own_folder_and_count_once(tmp_path):
    touch(tmp_path, "wt/a.tif", "mutant/a.tif")
    assert found(tmp_path, "wt/a.tif", "mutant", "wt", "mutant/../wt/a.tif") == [
        ("wt", "wt/a.tif"),
        ("mutant", "mutant/a.tif"),
    ]


def test_what_is_no_movie_is_passed_over_but_a_video_is_not(tmp_path):
    touch(
        tmp_path / "wt", "a.tif", "._a.tif", "a_tracks.csv", "a.xml", "notes.txt", "plot.png", "a.trim", "~$plan.xlsx"
    )
    touch(tmp_path / "wt", "b.avi", "another.csv", ".trash/c.tif")
    assert [name for _, name in found(tmp_path, "wt")] == ["wt/a.tif", "wt/another.csv", "wt/b.avi"]


def test_micromanager_folders_are_no_conditions_and_continuations_no_movies(tmp_path):
    touch(tmp_path, "wt/c1/c1_MMStack.ome.tif", "wt/c1/c1_MMStack_1.ome.tif", "wt/c1/c1_MMStack_metadata.txt")
    assert found(tmp_path, "wt") == [("wt", "wt/c1/c1_MMStack.ome.tif")]


def test_a_folder_of_frames_is_one_movie_and_numbered_movies_are_several(tmp_path):
    (tmp_path / "wt" / "cell").mkdir(parents=True)
    for name in ("t1.tif", "t2.tif", "t3.tif", "overview.tif"):
        tifffile.imwrite(tmp_path / "wt" / "cell" / name, np.zeros((8, 8), np.uint8))
    for name in ("wt/cell/stack.tif", "wt/t1.tif", "wt/t2.tif"):
        save_movie(tmp_path / name)
    assert [name for _, name in found(tmp_path, "")] == ["wt/t1.tif", "wt/t2.tif", "wt/cell", "wt/cell/stack.tif"]
    assert found(tmp_path, "wt/cell")[0] == ("wt", "wt/cell")


def test_a_link_that_leads_back_does_not_repeat(tmp_path, make_link):
    touch(tmp_path, "wt/a.tif")
    make_link(tmp_path / "wt" / "back", tmp_path)
    assert found(tmp_path, "") == [("wt", "wt/a.tif")]


def test_nothing_to_track_is_refused(tmp_path):
    touch(tmp_path, "plot.png")
    with pytest.raises(TrimError, match="No movies"):
        found(tmp_path, "")


def folders(root, *names):
    touch(root, *names)
    assigned = assign_folders([BatchInput(root / name, "wt") for name in names], root / "out")
    return [folder.relative_to(root / "out").as_posix() for folder in assigned]


def test_names_do_not_collide_on_any_system(tmp_path):
    assert folders(tmp_path, "1/a.tif", "1/a.nd2", "2/A.ome.tif", "a-2.tif") == ["wt/a", "wt/a-2", "wt/A-3", "wt/a-2-2"]


def test_a_folder_stays_with_its_movie_and_a_users_folder_is_never_taken(tmp_path):
    touch(tmp_path, "2/a.tif", "out/wt/b/mine.doc")
    (tmp_path / "out/wt/a").mkdir()
    write_record(tmp_path / "out/wt/a", tmp_path / "2/a.tif", None, "")
    assert folders(tmp_path, "1/a.tif", "2/a.tif", "b.tif") == ["wt/a-2", "wt/a", "wt/b-2"]
    (tmp_path / "2/a.tif").unlink()
    assert folders(tmp_path, "moved/a.tif") == ["wt/a"]


def test_the_fingerprint_of_a_folder_follows_its_frames(tmp_path):
    touch(tmp_path, "1.png", "2.png")
    before = fingerprint(tmp_path, {})
    touch(tmp_path, ".DS_Store")
    assert fingerprint(tmp_path, {}) == before
    Path(tmp_path, "2.png").write_bytes(b"changed")
    assert fingerprint(tmp_path, {}) != before


def test_a_movie_in_several_files_counts_once_and_changes_with_any_of_them(tmp_path):
    data = np.ones((4, 2, 1, 8, 8), np.uint16)
    for suffix in (".oif", ".nd", ".zarr"):
        SAMPLES[suffix](tmp_path / f"{suffix[1:]}{suffix}", data)
    names = ("cell.ome.tif", "cell_1.ome.tif")
    entries = "".join(
        f'<TiffData FirstT="{2 * k}" PlaneCount="2"><UUID FileName="{name}">{k}</UUID></TiffData>'
        for k, name in enumerate(names)
    )
    for k, name in enumerate(names):
        pixels = f'<Pixels DimensionOrder="XYZCT" SizeZ="1" SizeC="1" SizeT="4">{entries}</Pixels>'
        xml = f'<OME UUID="{k}"><Image>{pixels}</Image></OME>'
        tifffile.imwrite(tmp_path / name, data[:2, 0, 0], description=xml, metadata=None)
    parts = {
        "cell.ome.tif": "cell_1.ome.tif",
        "nd.nd": "nd_w2Dye 2_t3.TIF",
        "oif.oif": "oif.oif.files/s_C001Z001T002.tif",
        "zarr.zarr": "zarr.zarr/0/c/1/0/0/0/0",
    }
    assert [name for _, name in found(tmp_path, ".")] == list(parts)
    for name, part in parts.items():
        before = fingerprint(tmp_path / name, None)
        with (tmp_path / part).open("ab") as file:
            file.write(b"\0")
        assert fingerprint(tmp_path / name, None) != before
