"""Builds the bundle, has it test itself, and wraps it into dist/ as an installer. One step can be run alone."""

import argparse
import sys

import for_linux
import for_macos
import for_windows
from building import APP, BUILD, BUNDLE, DIST, HERE, ROOT, fresh, run


def bundle() -> None:
    folders = ("--distpath", fresh(BUNDLE.parent), "--workpath", BUILD / "pyinstaller")
    run(sys.executable, "-m", "PyInstaller", "--clean", "--log-level", "WARN", *folders, HERE / "trim.spec")


def check() -> None:
    run(APP / "Contents/MacOS/trim" if APP.exists() else BUNDLE / "trim", "self-test")


def wrap() -> None:
    """For the system that the bundle is for."""
    DIST.mkdir(exist_ok=True)
    system = for_macos if APP.exists() else for_windows if (BUNDLE / "trim.exe").exists() else for_linux
    system.wrap()
    for path in sorted(DIST.iterdir()):
        print(f"{path.relative_to(ROOT)}  {path.stat().st_size / 1e6:.0f} MB")


def main() -> None:
    steps = {step.__name__: step for step in (bundle, check, wrap)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", nargs="?", choices=steps)
    chosen = parser.parse_args().step
    for name in [chosen] if chosen else steps:
        steps[name]()


if __name__ == "__main__":
    main()
