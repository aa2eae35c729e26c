import errno
import os
import subprocess
import sys

import pytest

from trimgui.data.errors import Cancelled, TrimError
from trimgui.io.atomic import atomic_path, make_folder, refuse_to_overwrite, together


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "tracks.csv"
    path.write_text("old")
    return path


def assert_untouched(old):
    assert [(path, path.read_text()) for path in old.parent.iterdir()] == [(old, "old")]


def test_the_file_changes_only_at_the_end(old):
    with atomic_path(old) as temporary:
        temporary.write_text("new")
        assert (old.read_text(), temporary.suffix) == ("old", ".csv")
    assert (old.read_text(), list(old.parent.iterdir())) == ("new", [old])


@pytest.mark.parametrize(
    ("fault", "raised", "words"),
    [(OSError(errno.ENOSPC, "full"), TrimError, "disk is full"), (Cancelled(), Cancelled, None)],
)
def test_a_failed_write_leaves_the_old_file(old, fault, raised, words):
    with pytest.raises(raised, match=words), atomic_path(old) as temporary:
        temporary.write_text("half")
        raise fault
    assert_untouched(old)


def test_a_file_that_excel_holds_open(old, monkeypatch):
    def locked(path, target):
        raise PermissionError(errno.EACCES, "in use")

    monkeypatch.setattr(type(old), "replace", locked)
    with pytest.raises(TrimError, match="open in another program"), atomic_path(old) as temporary:
        temporary.write_text("new")
    assert_untouched(old)


@pytest.mark.parametrize(("name", "words"), [("gone/a.csv", "folder does not exist"), (".", "not a file")])
def test_bad_destinations(tmp_path, name, words):
    with pytest.raises(TrimError, match=words), atomic_path(tmp_path / name) as temporary:
        temporary.write_text("new")


def test_links_and_permissions_survive(old, make_link):
    old.chmod(0o640)
    mode = old.stat().st_mode
    link = make_link(old.with_name("link.csv"), old)
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode) == (True, "new", mode)


def test_the_input_is_known_under_another_name(old):
    alias = old.with_name("alias.csv")
    alias.hardlink_to(old)
    refuse_to_overwrite(old.with_name("new.csv"), [old])
    with pytest.raises(TrimError, match="never overwrites"):
        refuse_to_overwrite(alias, [old.with_name("gone.tif"), old])


def test_folders(old):
    make_folder(old.parent / "a" / "b")
    assert (old.parent / "a" / "b").is_dir()
    with pytest.raises(TrimError, match="a file has that name"):
        make_folder(old)


def test_files_written_together_replace_all_of_the_old_ones_or_none(tmp_path):
    def write(text, then=lambda: None):
        with together():
            for name in "ab":
                with atomic_path(tmp_path / name) as temporary:
                    temporary.write_bytes(text)
            then()

    def press_control_c():
        raise KeyboardInterrupt

    write(b"old")
    with pytest.raises(KeyboardInterrupt):
        write(b"new", press_control_c)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old", "b": b"old"}


def test_the_next_write_clears_what_a_killed_one_left_but_not_what_is_being_written(tmp_path):
    killed = f"""
import os, pathlib
from trimgui.io.atomic import atomic_path
with atomic_path(pathlib.Path({str(tmp_path / "a.csv")!r})) as temporary:
    temporary.touch()
    os._exit(1)
"""
    subprocess.run([sys.executable, "-c", killed], check=False)
    assert len(list(tmp_path.iterdir())) == 1
    recent, ancient = (tmp_path / f".trim-00000000-1-{12 * digit}.csv" for digit in "12")
    for of_another_computer in (recent, ancient):
        of_another_computer.touch()
    os.utime(ancient, (0, 0))
    with atomic_path(tmp_path / "b.csv") as first:
        first.touch()
        with atomic_path(tmp_path / "c.csv") as second:
            second.touch()
    assert {path.name for path in tmp_path.iterdir()} == {recent.name, "b.csv", "c.csv"}
