"""The bundle as a disk image, signed and notarised where the environment names an identity and an account."""

import os
import platform
import re
import subprocess
import time
from importlib.metadata import distributions

from building import APP, BUILD, DIST, STEM, fresh, run

LEAST_VERSION = (14, 4)  # Qt 6.12's
IMAGE = DIST / f"{STEM}-macos-{'apple-silicon' if platform.machine() == 'arm64' else 'intel'}.dmg"
_ATTEMPTS, _PAUSE_SECONDS = 10, 15


def wrap() -> None:
    _refuse_newer_wheels()
    _make_image()
    if identity := os.environ.get("TRIM_MACOS_IDENTITY"):
        run("codesign", "--sign", identity, "--timestamp", IMAGE)
        if account := os.environ.get("TRIM_APPLE_ID"):
            team, password = os.environ["TRIM_APPLE_TEAM"], os.environ["TRIM_APPLE_PASSWORD"]
            login = ("--apple-id", account, "--team-id", team, "--password", password)
            run("xcrun", "notarytool", "submit", IMAGE, *login, "--wait")
            run("xcrun", "stapler", "staple", IMAGE)


def _refuse_newer_wheels() -> None:
    """pip takes the wheels that suit the building system, which may be newer than the users'."""
    for package in distributions():
        tags = re.findall(r"macosx_(\d+)_(\d+)", package.read_text("WHEEL") or "")
        if tags and min((int(major), int(minor)) for major, minor in tags) > LEAST_VERSION:
            raise SystemExit(f"{package.name} needs a newer macOS than TRIM promises; lock an older version of it.")


def _make_image() -> None:
    folder = fresh(BUILD / "dmg")
    run("ditto", APP, folder / APP.name)
    (folder / "Applications").symlink_to("/Applications")
    command = ("hdiutil", "create", "-volname", "TRIM", "-srcfolder", folder, "-format", "UDZO", "-ov", IMAGE)
    # On GitHub's runners it fails now and then with "Resource busy".
    for _ in range(_ATTEMPTS):
        if not subprocess.run(command, check=False).returncode:
            return
        time.sleep(_PAUSE_SECONDS)
    raise SystemExit("hdiutil failed.")
