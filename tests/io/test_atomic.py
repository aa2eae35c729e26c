import errno
import os

import pytest

from trimgui.data.errors import Cancelled, TrimError
from trimgui.io.atomic import atomic_path, make_folder, refuse_to_overwrite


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


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX matters")
def test_links_and_permissions_survive(old):
    old.chmod(0o640)
    link = old.with_name("link.csv")
    link.symlink_to(old)
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o640)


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
