"""What stays out of the bundle."""

import re
import sys
from pathlib import Path

EXCLUDED_MODULES = [
    # GPL
    "readline",
    # Dask is for clusters, and nd2 would otherwise bring it and its exports along.
    *("dask", "distributed", "resource_backed_dask_array", "ome_types", "xarray", "fsspec"),
    # TRIM loads the FFmpeg libraries of these two itself, and needs nothing else of them.
    *("cv2", "PySide6.QtMultimedia"),
    # Codecs that no microscope's TIFF, PNG or CZI uses; they would add 40 MB.
    *(f"imagecodecs._{name}" for name in ("avif", "bcn", "blosc", "blosc2", "cms", "htj2k", "lzham", "meshopt")),
    *(f"imagecodecs._{name}" for name in ("pcodec", "sperr", "spng", "sz3", "ultrahdr", "zfp", "zopfli")),
    # Codecs whose libraries the wheel for Windows does not carry.
    *(f"imagecodecs._{name}" for name in ("heif", "jetraw", "jpegxs")),
    *("PIL._avif", "PIL.AvifImagePlugin"),
    # Development tools, and what libraries use only if it happens to be installed.
    *("hypothesis", "pytest", "mypy", "setuptools", "pip", "pandas", "numba", "llvmlite", "skimage", "sklearn"),
    *("tkinter", "IPython", "jinja2", "rich", "pygments", "requests", "pooch", "psutil", "tornado", "curses"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Designer", "Sql", "UiTools")),
]

_UNUSED_QT = re.compile(
    r"VirtualKeyboard|Qt6?(Qml|Quick|Pdf|Network|EglFS|WlShell)|Qt/translations|PySide6/translations"
    r"|plugins/(egldeviceintegrations|generic|tls|networkinformation|wayland-graphics-integration-client)"
    r"|q(gtk3|pdf|eglfs|linuxfb|minimalegl|vkkhrdisplay|vnc)|wl-shell|opengl32sw",
    re.IGNORECASE,
)
# Parts of Windows 10. PyInstaller would take other programs' copies from the PATH, which need not work with Qt.
_WINDOWS_OWN = re.compile(r"(ucrtbase|api-ms-win-.*|icu(uc|in|dt\d*)?|bcryptprimitives|mscms)\.dll", re.IGNORECASE)
# Many desktops lack the first two groups, and Python's own come in versions that differ between systems.
# Every other system library must match the system's drivers and fonts, so it is left to the system.
_CARRIED_SYSTEM_LIBRARIES = re.compile(
    r"libxcb-(cursor|icccm|image|keysyms|render-util|util|xkb)\.|libxkbcommon"
    r"|lib(python3|ssl|crypto|ffi|bz2|lzma|expat|sqlite3|uuid)"
)


def is_system_library(source: str) -> bool:
    return sys.platform == "linux" and re.match(r"(/usr)?/lib(64|/\w+-linux-gnu)/lib[^/]+$", source) is not None


def is_wanted(destination: str, source: str, _kind: str) -> bool:
    if _UNUSED_QT.search(Path(destination).as_posix()) or _WINDOWS_OWN.fullmatch(Path(destination).name):
        return False
    return not is_system_library(source) or bool(_CARRIED_SYSTEM_LIBRARIES.match(Path(source).name))
