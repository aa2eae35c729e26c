import pytest

import trimgui
from tests.batch.helpers import save_movie


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The bytes of a project whose movie is gone from where it was tracked."""
    folder = tmp_path_factory.mktemp("first")
    tracked = trimgui.track(trimgui.load(save_movie(folder / "cell.tif")))
    trimgui.save(tracked, folder / "cell.trim")
    del tracked
    (folder / "cell.tif").unlink()
    return (folder / "cell.trim").read_bytes()


@pytest.mark.parametrize(("step", "warning"), [(2.0, None), (None, "is missing"), (2.5, "has changed")])
def test_tracking_again_says_when_the_movie_is_gone_or_changed(saved, tmp_path, step, warning):
    (tmp_path / "cell.trim").write_bytes(saved)
    if step:
        save_movie(tmp_path / "cell.tif", step)
    opened = trimgui.load(tmp_path / "cell.trim")
    tracked = trimgui.track(opened)
    assert [warning in text for text in tracked.warnings] == ([True] if warning else [])
    assert any("has changed" in note for note in opened.notes) == (warning == "has changed")
    assert not any("has changed" in note for note in tracked.notes)
