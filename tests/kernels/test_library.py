import shutil

import numpy as np
import pytest

from trimgui.kernels import compiled, library, naming, without_kernels
from trimgui.neighbours import pairs_within


def test_a_change_to_the_sources_renames_the_library_but_line_endings_do_not(tmp_path, monkeypatch):
    name = naming.library_path().name
    for source in naming.sources():
        shutil.copy(source, tmp_path)
    monkeypatch.setattr(naming, "FOLDER", tmp_path)
    header = tmp_path / "kernel.h"
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n"))
    assert naming.library_path().name == name
    header.write_bytes(header.read_bytes().replace(b"-1", b"-2"))
    assert naming.library_path().name != name


@pytest.mark.parametrize("content", [None, b"not a library"])
def test_numpy_stands_in_for_a_library_that_does_not_load(tmp_path, monkeypatch, content):
    path = tmp_path / naming.library_path().name
    if content:
        path.write_bytes(content)
    monkeypatch.setattr(library, "library_path", lambda: path)
    monkeypatch.setattr(library, "_library", library._library.__wrapped__)
    assert not compiled()
    assert pairs_within(np.zeros(2, int), np.eye(2), 2.0)[1].tolist() == [1, 0]


def test_the_reference_is_used_only_for_a_while(both_ways):
    assert both_ways(compiled) == (True, False)
    with pytest.raises(KeyError), without_kernels():
        raise KeyError
    assert compiled()
