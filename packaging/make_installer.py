"""Builds the bundle, has it test itself, and wraps it into dist/ as this system's installer."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from debian import dependencies, output_of

from trimgui.data.version import VERSION

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
BUNDLE, APP = BUILD / "bundle" / "TRIM", BUILD / "bundle" / "TRIM.app"
STEM = f"TRIM-{VERSION}"
LARGEST_DEB = 150_000_000


def run(*command: str | Path) -> None:
    """A failure names the program alone, since the arguments may hold a password."""
    if subprocess.run(command, check=False).returncode:
        raise SystemExit(f"{Path(command[0]).name} failed.")


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def for_linux() -> None:
    run(BUNDLE / "trim", "self-test")
    with tarfile.open(DIST / f"{STEM}-linux-{platform.machine()}.tar.gz", "w:gz", compresslevel=6) as archive:
        archive.add(BUNDLE, "TRIM")
    if shutil.which("dpkg-deb"):
        _make_deb()


def _make_deb() -> None:
    root = fresh(BUILD / "deb")
    shutil.copytree(BUNDLE, root / "opt/trim", symlinks=True)
    for source, destination in (
        (HERE / "linux/trimgui.desktop", "applications/trimgui.desktop"),
        (HERE / "linux/trimgui.xml", "mime/packages/trimgui.xml"),
        (ROOT / "resources/icon.svg", "icons/hicolor/scalable/apps/trimgui.svg"),
        (ROOT / "resources/icon.png", "icons/hicolor/512x512/apps/trimgui.png"),
        (ROOT / "LICENSE", "doc/trimgui/copyright"),
    ):
        (root / "usr/share" / destination).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, root / "usr/share" / destination)
    for program in ("trim", "trimgui"):
        (root / "usr/bin").mkdir(exist_ok=True)
        (root / "usr/bin" / program).symlink_to(f"/opt/trim/{program}")
    architecture = output_of("dpkg", "--print-architecture").strip()
    control = (
        (HERE / "linux/control")
        .read_text(encoding="utf-8")
        .format(
            version=VERSION,
            architecture=architecture,
            size=sum(path.lstat().st_size for path in root.rglob("*")) // 1024,
            depends=", ".join(dependencies(BUNDLE)),
        )
    )
    (fresh(root / "DEBIAN") / "control").write_text(control, encoding="utf-8")
    run("chmod", "-R", "u+rwX,go+rX,go-w", root)
    deb = DIST / f"trimgui_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, deb)
    if deb.stat().st_size > LARGEST_DEB:
        raise SystemExit(f"{deb.name} has grown past {LARGEST_DEB // 10**6} MB; see what the bundle has taken in.")


def for_windows() -> None:
    run(BUNDLE / "trim.exe", "self-test")
    _sign_for_windows(BUNDLE / "trim.exe", BUNDLE / "trimgui.exe")
    installer = DIST / f"{STEM}-windows-setup.exe"
    compile_nsis(BUNDLE, installer)
    _sign_for_windows(installer)


def compile_nsis(payload: Path, installer: Path) -> None:
    from PIL import Image

    icon = payload.parent / "icon.ico"
    Image.open(ROOT / "resources/icon.png").save(icon)
    makensis = shutil.which("makensis") or Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    defines = {"VERSION": VERSION, "PAYLOAD": payload, "ICON": icon, "OUTPUT": installer}
    run(makensis, "-V2", "-WX", *(f"-D{name}={value}" for name, value in defines.items()), HERE / "windows/trim.nsi")


def _sign_for_windows(*files: Path) -> None:
    if certificate := os.environ.get("TRIM_WINDOWS_CERTIFICATE"):
        signtool = max(Path(os.environ["PROGRAMFILES(X86)"]).glob("Windows Kits/10/bin/*/x64/signtool.exe"))
        key = ("/f", certificate, "/p", os.environ["TRIM_WINDOWS_PASSWORD"])
        run(signtool, "sign", *key, "/fd", "sha256", "/tr", "http://timestamp.digicert.com", "/td", "sha256", *files)


def for_macos() -> None:
    run(APP / "Contents/MacOS/trim", "self-test")
    folder, image = fresh(BUILD / "dmg"), DIST / f"{STEM}-macos-{platform.machine()}.dmg"
    run("ditto", APP, folder / APP.name)
    (folder / "Applications").symlink_to("/Applications")
    run("hdiutil", "create", "-volname", "TRIM", "-srcfolder", folder, "-format", "UDZO", "-ov", image)
    if identity := os.environ.get("TRIM_MACOS_IDENTITY"):
        run("codesign", "--sign", identity, "--timestamp", image)
        if account := os.environ.get("TRIM_APPLE_ID"):
            team, password = os.environ["TRIM_APPLE_TEAM"], os.environ["TRIM_APPLE_PASSWORD"]
            login = ("--apple-id", account, "--team-id", team, "--password", password)
            run("xcrun", "notarytool", "submit", image, *login, "--wait")
            run("xcrun", "stapler", "staple", image)


def main() -> None:
    DIST.mkdir(exist_ok=True)
    folders = ("--distpath", BUNDLE.parent, "--workpath", BUILD / "pyinstaller")
    run(
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--clean",
        "--log-level",
        "WARN",
        *folders,
        HERE / "trim.spec",
    )
    {"linux": for_linux, "win32": for_windows, "darwin": for_macos}[sys.platform]()
    for path in sorted(DIST.iterdir()):
        print(f"{path.relative_to(ROOT)}  {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
