"""Installs what is in dist/, runs its self-test on the screen, opens a project as a double click does, and uninstalls.

It replaces and removes any installed TRIM, so it is for machines that are thrown away.
"""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from building import DIST, run
from platformdirs import user_data_path

from trimgui.data.version import VERSION

PATIENCE_SECONDS = 300


def wait_for(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED  {what}")
        time.sleep(0.5)
    print(f"ok      {what}", flush=True)


if sys.platform == "win32":
    import winreg

    from for_windows import INSTALLER

    _UNINSTALL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\TRIM"
    _KEYS = (_UNINSTALL_KEY, r"Software\Classes\.trim", r"Software\Classes\TRIM.Project")

    @contextmanager
    def installed(scratch: Path) -> Iterator[Path]:
        run(INSTALLER, "/S")
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, _UNINSTALL_KEY) as key:
            folder = Path(winreg.QueryValueEx(key, "InstallLocation")[0])
        shortcut = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/TRIM.lnk")
        wait_for("the Start menu has TRIM", shortcut.exists)
        work = folder / "saved here by a user.trim"
        work.touch()
        yield folder
        run(folder / "Uninstall.exe", "/S")  # It returns at once, and a copy of it goes on.
        wait_for("uninstalling clears the registry", lambda: not any(map(_is_registered, _KEYS)))
        wait_for("only the user's file is left", lambda: list(folder.iterdir()) == [work] and not shortcut.exists())
        work.unlink()
        folder.rmdir()

    def _is_registered(key: str) -> bool:
        try:
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, key).Close()
        except FileNotFoundError:
            return False
        return True

    def double_click(project: Path) -> None:
        os.startfile(project)

elif sys.platform == "darwin":
    from for_macos import IMAGE

    _REGISTER = (
        "/System/Library/Frameworks/CoreServices.framework/Frameworks/LaunchServices.framework/Support/lsregister"
    )

    @contextmanager
    def installed(scratch: Path) -> Iterator[Path]:
        volume, app = scratch / "volume", Path("/Applications/TRIM.app")
        run("hdiutil", "attach", IMAGE, "-mountpoint", volume, "-nobrowse", "-readonly")
        run("ditto", volume / app.name, app)
        run("hdiutil", "detach", volume, "-force")
        run("codesign", "--verify", "--deep", "--strict", app)
        run(_REGISTER, "-f", app)  # The Finder does this for an application that is dragged.
        yield app / "Contents/MacOS"
        run("rm", "-r", app)

    def double_click(project: Path) -> None:
        run("open", "-a", "/Applications/TRIM.app", project)

else:

    @contextmanager
    def installed(scratch: Path) -> Iterator[Path]:
        folder = Path("/opt/trim")
        run("apt-get", "install", "-qq", "--yes", "--reinstall", *DIST.glob(f"trimgui_{VERSION}_*.deb"))
        yield folder
        run("apt-get", "remove", "-qq", "--yes", "trimgui")
        wait_for("uninstalling leaves nothing", lambda: not folder.exists() and not os.path.lexists("/usr/bin/trim"))

    def double_click(project: Path) -> None:
        subprocess.Popen(("gio", "open", project))


def _windows(project: Path, folder: Path) -> list[psutil.Process]:
    """Found by the command line, since Wine does not tell a process's file. macOS passes the project another way."""
    commands = {process: process.info["cmdline"] or [""] for process in psutil.process_iter(["cmdline"])}
    return [process for process, words in commands.items() if Path(words[0]).parent == folder or str(project) in words]


def _open_in_the_window(project: Path, folder: Path) -> None:
    """The window lists a file among the recent ones once it has opened it."""
    preferences = user_data_path("TRIM", appauthor=False) / "window.ini"
    before = _windows(project, folder)
    double_click(project)
    try:
        wait_for(
            "a project opens through its file type",
            lambda: preferences.exists() and project.name.encode() in preferences.read_bytes(),
        )
    finally:
        started = [process for process in _windows(project, folder) if process not in before]
        for process in started:
            process.kill()
        psutil.wait_procs(started, PATIENCE_SECONDS)


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, installed(Path(name)) as folder:
        results = Path(name, "Zellen µm 細胞")
        run(folder / "trim", "self-test", "--show", "-o", results)
        _open_in_the_window((results / "project.trim").rename(results / f"{secrets.token_hex(4)}.trim"), folder)


if __name__ == "__main__":
    main()
