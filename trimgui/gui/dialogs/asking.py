"""File dialogs and questions. None of them blocks: the answer goes to a callback."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from trimgui.gui.state.session import Choice

ALL_FILES = "All files (*)"
TITLE_BAR = QSize(0, 32)


def file_kind(name: str, suffixes: Iterable[str]) -> str:
    return f"{name} ({' '.join('*' + suffix for suffix in sorted(suffixes))})"


def show_dialog(dialog: QDialog) -> None:
    if dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.resize(dialog.size().boundedTo(dialog.screen().availableSize() - TITLE_BAR))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def ask_for_file(
    parent: QWidget, title: str, folder: Path, kinds: Iterable[str], chosen: Callable[[Path], object]
) -> None:
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([*kinds, ALL_FILES])
    dialog.accepted.connect(lambda: chosen(Path(dialog.selectedFiles()[0])))
    show_dialog(dialog)


def ask_for_folder(parent: QWidget, title: str, folder: Path, chosen: Callable[[Path], object]) -> None:
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.accepted.connect(lambda: chosen(Path(dialog.selectedFiles()[0])))
    show_dialog(dialog)


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str], chosen: Callable[[Path, str], object]
) -> None:
    """`kinds` maps each format's name to its suffix; `chosen` gets the path and the format's name."""
    names = {file_kind(name, [suffix]): name for name, suffix in kinds.items()}
    dialog = QFileDialog(parent, title, str(suggestion.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(names))
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.selectFile(suggestion.name)

    def accept() -> None:
        path = Path(dialog.selectedFiles()[0])
        name = names.get(dialog.selectedNameFilter(), next(iter(kinds)))
        # Some dialogs leave the suggested suffix when the format changes; of .trackmate.xml, others keep only the end.
        left_over = path.name == suggestion.name or kinds[name].endswith(path.suffix.lower())
        if left_over and not path.name.lower().endswith(kinds[name]):
            path = path.with_suffix("")
        elif path.suffix.lower() in kinds.values():
            chosen(path, name)
            return
        # Qt takes the ".5" of "cell_0.5" for a suffix, so it has neither added ours nor asked about that file.
        path = path.with_name(path.name + kinds[name])
        if path.exists():
            ask(parent, f"{path.name} already exists.", "Replace it?", ("Replace", lambda: chosen(path, name)))
        else:
            chosen(path, name)

    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kinds[names[kind]]))
    dialog.accepted.connect(accept)
    show_dialog(dialog)


def ask(parent: QWidget, text: str, detail: str, *choices: Choice) -> None:
    """The first choice is the default. Cancel is added, and does nothing."""
    box = QMessageBox(QMessageBox.Icon.Question, "TRIM", text, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    buttons = [box.addButton(name, QMessageBox.ButtonRole.AcceptRole) for name, _ in choices]
    box.setDefaultButton(buttons[0])

    def answer() -> None:
        for button, (_, act) in zip(buttons, choices, strict=True):
            if button is box.clickedButton():
                act()

    box.finished.connect(answer)
    show_dialog(box)


def tell(parent: QWidget, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "TRIM", text, QMessageBox.StandardButton.Close, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    show_dialog(box)
