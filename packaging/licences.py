"""The licences of all that the bundle holds, in one file. A GPL package, Qt module or FFmpeg stops the build."""

import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

from contents import is_system_library
from debian import package_of

from trimgui.io.movies.video.libraries import ffmpeg

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|patents", re.IGNORECASE)
_GPL = re.compile(r"(?<![A-Z])A?GPL")
# Qt's wheels also hold modules that are under the GPL alone, such as Charts and Virtual Keyboard.
_QT_LIBRARY = re.compile(r"(?:lib)?Qt6(\w+)\.(?:dll|so)|Qt(\w+)$")
_LGPL_QT = {"Core", "DBus", "Gui", "OpenGL", "OpenGLWidgets", "Svg", "Test", "WaylandClient", "Widgets", "XcbQpa"}
_TEXTS = Path(__file__).with_name("licence-texts")
_PREFACE = """TRIM includes the software below, each part under its own licence.

Qt and PySide6 are used under the GNU LGPL, version 3. They are unchanged shared libraries in the PySide6 folder, which
you may replace with your own builds. Their source is at https://download.qt.io/official_releases/.

FFmpeg is used under the GNU LGPL, version 2.1 or later. Its shared libraries (avcodec, avformat, avutil, swresample and
swscale) are as Qt or OpenCV built them, and you may replace them too. Their source is at https://ffmpeg.org/releases/.
"""


def write_licences(folder: Path, sources: Iterable[str]) -> Path:
    bundled = {str(Path(source)) for source in sources if source}
    _refuse_gpl_libraries(bundled)
    sections = [("Python", _python_licence()), *_package_licences(bundled), *_system_licences(bundled)]
    sections += [(path.stem, path.read_text(encoding="utf-8")) for path in sorted(_TEXTS.iterdir())]
    path = folder / "THIRD-PARTY-LICENCES.txt"
    text = _PREFACE + "".join(f"\n{'=' * 79}\n{title}\n{'=' * 79}\n\n{body.strip()}\n" for title, body in sections)
    path.write_text(text, encoding="utf-8")
    return path


def _refuse_gpl_libraries(bundled: set[str]) -> None:
    modules = {found[1] or found[2] for source in bundled if (found := _QT_LIBRARY.match(Path(source).name))}
    if unknown := modules - _LGPL_QT:
        raise SystemExit(f"The bundle holds Qt's {', '.join(sorted(unknown))}; leave it out, or list it as LGPL.")
    if not (stated := ffmpeg().avcodec_license().decode()).startswith("LGPL"):
        raise SystemExit(f"This FFmpeg is under {stated}; keep it out of the bundle.")


def _python_licence() -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    return next(path for place in places for path in place.glob("LICENSE*")).read_text(encoding="utf-8")


def _package_licences(bundled: set[str]) -> Iterator[tuple[str, str]]:
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(file.locate())) for file in package.files or ()]
        if package.name == "trimgui" or bundled.isdisjoint(map(str, files)):
            continue
        stated = _stated_licence(package)
        # PyInstaller's exception frees what it puts into a bundle.
        if _GPL.search(stated) and "LGPL" not in stated and not package.name.lower().startswith("pyinstaller"):
            raise SystemExit(f"{package.name} is under {stated}; keep it out of the bundle.")
        named = [path for path in files if _is_licence(path)]
        texts = [path.read_text(encoding="utf-8", errors="replace") for path in named]
        yield f"{package.name} {package.version}", "\n\n".join([stated, *texts])


def _is_licence(path: Path) -> bool:
    named = _LICENCE_FILE.match(path.name) or ".dist-info/licenses/" in path.as_posix()
    return bool(named) and path.suffix not in (".py", ".pyc")


def _stated_licence(package: Distribution) -> str:
    metadata = package.metadata
    classifiers = [line for line in metadata.get_all("Classifier", []) if line.startswith("License ::")]
    stated = metadata.get_all("License-Expression") or classifiers or metadata.get_all("License", [])
    return "; ".join(line.strip().partition("\n")[0] for line in stated)


def _system_licences(bundled: set[str]) -> Iterator[tuple[str, str]]:
    for name in sorted({package_of(Path(source)) for source in bundled if is_system_library(source)} - {""}):
        yield name, Path("/usr/share/doc", name, "copyright").read_text(encoding="utf-8")
