from pathlib import Path

import pytest

from tests.analysis.motion import project_of, stop_and_go
from trimgui.data.errors import TrimError
from trimgui.pipeline.marking import with_questions
from trimgui.pipeline.reporting import TABLE_FILES, write_tables
from trimgui.report.inventory import INVENTORY_FILE, remove_outdated


def report(folder, result, *others, inputs=()):
    for name in ("result", *others):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(f"{name} of {result}")
    remove_outdated(folder, ["result", *others], ["result"], inputs)


def names_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()} - {INVENTORY_FILE}


def test_a_table_that_is_no_longer_asked_for_goes(tmp_path):
    project = project_of(stop_and_go(count=5, frames=10))
    write_tables(with_questions(project, contact=20.0), tmp_path)
    assert names_in(tmp_path) == {*TABLE_FILES, "contacts.csv"}
    write_tables(project, tmp_path)
    assert names_in(tmp_path) == set(TABLE_FILES)


def test_another_format_stays_until_the_results_change(tmp_path):
    report(tmp_path, 1, "figures/a.png")
    report(tmp_path, 1, "figures/a.svg")
    assert names_in(tmp_path) == {"result", "figures/a.png", "figures/a.svg"}
    report(tmp_path, 2, "figures/a.pdf")
    assert names_in(tmp_path) == {"result", "figures/a.pdf"}


def test_only_what_is_still_as_it_was_written_goes_and_never_an_input(tmp_path):
    report(tmp_path, 1, "edited", "input", "deleted", "plain")
    (tmp_path / "edited").write_text("the user's")
    (tmp_path / "notes").write_text("the user's")
    (tmp_path / "deleted").unlink()
    report(tmp_path, 2, inputs=[tmp_path / "input"])
    report(tmp_path, 3)
    assert names_in(tmp_path) == {"result", "edited", "input", "notes"}


@pytest.mark.parametrize("inventory", ["", "[]", '{"old": null}'])
def test_nothing_goes_without_a_readable_inventory(tmp_path, inventory):
    report(tmp_path, 1, "old")
    (tmp_path / INVENTORY_FILE).write_text(inventory)
    report(tmp_path, 2)
    assert names_in(tmp_path) == {"result", "old"}


def test_a_file_that_another_program_holds_is_named_and_goes_the_next_time(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    report(tmp_path, 1, "held.csv")
    with monkeypatch.context() as patch, pytest.raises(TrimError, match=r"written, but held\.csv of an earlier one"):
        patch.setattr(Path, "unlink", refuse)
        report(tmp_path, 2)
    report(tmp_path, 2)
    assert names_in(tmp_path) == {"result"}
