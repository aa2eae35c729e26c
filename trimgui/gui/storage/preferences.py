"""What the window remembers between runs. All of it lies in one folder, the window's `home`."""

from pathlib import Path

from platformdirs import user_data_path
from PySide6.QtCore import QByteArray, QSettings

RECENT_FILES = 8


def default_home() -> Path:
    return user_data_path("TRIM", appauthor=False)


class Preferences:
    def __init__(self, home: Path) -> None:
        self.home = home
        self._store = QSettings(str(home / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key, default)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def store(self, key: str, value: str | QByteArray) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def recent(self) -> list[Path]:
        """Newest first. Nobody asks whether they exist: a network drive that is gone would stall the window."""
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def remember(self, path: Path) -> None:
        path = path.absolute()
        paths = [path, *(other for other in self.recent if other != path)]
        self.store("recent", "\n".join(map(str, paths[:RECENT_FILES])))

    @property
    def last_folder(self) -> Path:
        return self.recent[0].parent if self.recent else Path.home()
