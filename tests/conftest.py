import os
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import settings

from trimgui.data.process import tune_process

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if "WINDIR" in os.environ:  # Without a screen, Qt on Windows finds no fonts by itself.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
tune_process()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def public_data():
    """A folder of public movies and tables beside the checkout; tests that need it skip without it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public sample files are absent")
    return folder


@pytest.fixture
def make_link():
    def make(link, target):
        with suppress(OSError):
            link.symlink_to(target, target_is_directory=target.is_dir())
        if not link.is_symlink():
            pytest.skip("Wine makes no symbolic links, and Windows only for some accounts")
        return link

    return make
