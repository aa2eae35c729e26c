"""The light and the dark look, and the icon."""

from dataclasses import dataclass
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

THEMES = ("System", "Light", "Dark")
CANVAS_COLOUR = "#0e1013"


@dataclass(frozen=True)
class Look:
    window: str
    base: str
    stripe: str
    button: str
    line: str
    text: str
    quiet: str
    disabled: str
    accent: str
    on_accent: str
    blue: str
    orange: str
    green: str
    error: str
    warning: str
    success: str


LIGHT = Look(
    *("#f2f4f6", "#ffffff", "#f6f8fa", "#fafbfc", "#ccd2d9", "#1b2026", "#5a646f", "#a2aab3", "#0a6cb5", "#ffffff"),
    *("#0072b2", "#d55e00", "#008a63", "#fbdfdc", "#fdf0cd", "#dcf1e4"),
)
DARK = Look(
    *("#212529", "#16191c", "#1c2024", "#2a2f35", "#454c55", "#e7eaee", "#a5aeb8", "#6c747d", "#2878bd", "#ffffff"),
    *("#56b4e9", "#f0a020", "#2cc79b", "#5e2a28", "#55451c", "#1f4a35"),
)

_STYLE = Template("""
QLabel[role="quiet"] { color: $quiet; }
QLabel[role="heading"] { font-weight: bold; }
QLabel[role="badge"] { background: $accent; color: $on_accent; border-radius: 9px; font-weight: bold; }
QPushButton[role="primary"] {
    background: $accent; color: $on_accent; border: 1px solid $accent; border-radius: 4px;
    padding: 5px 14px; font-weight: bold;
}
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus { border-color: $text; }
QPushButton[role="primary"]:pressed { background: $blue; }
QPushButton[role="primary"]:disabled { background: $button; color: $disabled; border-color: $line; }
QPushButton[role="link"] { border: none; color: $blue; padding: 3px 0; text-align: left; }
QPushButton[role="link"]:hover, QPushButton[role="link"]:focus { text-decoration: underline; }
QFrame[role="drop"] { border: 2px dashed $line; border-radius: 14px; background: $base; }
QFrame[role="card"] { border: 1px solid $line; border-radius: 4px; background: $base; }
NumberField { border: 1px solid $line; border-radius: 2px; padding: 1px 0; background: $base; }
NumberField:focus { border-color: $blue; }
NumberField:disabled { background: $window; }
QCheckBox::indicator:unchecked { border: 1px solid $disabled; background: $base; width: 12px; height: 12px; }
QTabBar::tab { border: none; border-bottom: 3px solid transparent; padding: 4px 12px 3px; color: $quiet; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { border-color: $accent; color: $text; }
QTabBar[role="tight"]::tab { padding: 4px 5px 3px; }
QFrame[role="rule"] { background: $line; }
QFrame[role="error"] { background: $error; border-radius: 4px; }
QFrame[role="warning"] { background: $warning; border-radius: 4px; }
QFrame[role="success"] { background: $success; border-radius: 4px; }
""")


def look() -> Look:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_palette(name: str) -> None:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(DARK if name == "Dark" or (name != "Light" and system_is_dark) else LIGHT))


def apply_style(window: QWidget) -> None:
    """For a finished window: under a style sheet, every widget that is put into a layout is styled again."""
    window.setStyleSheet(_STYLE.substitute(vars(look())))


def change_theme(window: QWidget, name: str) -> None:
    # Widgets under a style sheet keep their old palette, so the sheet goes first.
    window.setStyleSheet("")
    apply_palette(name)
    apply_style(window)


def _palette(chosen: Look) -> QPalette:
    palette = QPalette(QColor(chosen.button), QColor(chosen.window))
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (texts, chosen.text),
        ((role.Base, role.ToolTipBase), chosen.base),
        ((role.AlternateBase,), chosen.stripe),
        ((role.Highlight, role.Accent), chosen.accent),
        ((role.HighlightedText,), chosen.on_accent),
        ((role.PlaceholderText,), chosen.quiet),
        ((role.Link,), chosen.blue),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (*texts, role.Highlight, role.PlaceholderText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.disabled))
    palette.setColor(QPalette.ColorGroup.Disabled, role.Base, QColor(chosen.window))
    return palette


def program_icon() -> QIcon:
    """The wheel and the bundle hold `resources` inside the package; a checkout has it beside the package."""
    package = Path(__file__).resolve().parents[1]
    inside, beside = (folder / "resources" / "icon.png" for folder in (package, package.parent))
    return QIcon(str(inside if inside.exists() else beside))
