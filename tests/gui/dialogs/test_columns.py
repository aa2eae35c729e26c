import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox

from tests.io.tables.helpers import points, read
from trimgui.data.errors import UnknownColumns
from trimgui.gui.dialogs.columns import ColumnsDialog

TEXT = "picture,<b>across</b>,down,track\n0,1.5,2.5,1\n1,3.5,4.5,1\n"


@pytest.fixture
def dialog(qtbot, tmp_path):
    with pytest.raises(UnknownColumns) as caught:
        read(tmp_path, TEXT)
    dialog = ColumnsDialog(caught.value.preview, None)
    qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def ok_button(dialog):
    return dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)


def choose(dialog, **titles):
    for role, title in titles.items():
        dialog.choices[role].setCurrentText(title)


def test_the_table_and_the_guesses_are_shown(dialog):
    assert [dialog.table.item(1, column).text() for column in range(4)] == ["1", "3.5", "4.5", "1"]
    assert dialog.choices["track"].currentText() == "track"


def test_ok_waits_for_a_usable_choice(dialog):
    for titles, hint in (
        ({}, "x and y"),
        ({"x": "<b>across</b>", "y": "down"}, "the frame"),
        ({"time": "down"}, "chosen twice"),
    ):
        choose(dialog, **titles)
        assert hint in dialog.hint.text()
        assert not ok_button(dialog).isEnabled()


def test_the_choice_opens_the_table(dialog, qtbot, tmp_path):
    choose(dialog, x="<b>across</b>", y="down", frame="picture", track="(none)")
    assert dialog.table.horizontalHeaderItem(2).text() == "down\n→ y"
    qtbot.mouseClick(ok_button(dialog), Qt.MouseButton.LeftButton)
    assert dialog.result() == QDialog.DialogCode.Accepted
    table = read(tmp_path, TEXT, **dialog.columns())
    assert (points(table), table.tracks) == ([(0, 1.5, 2.5), (1, 3.5, 4.5)], None)
