"""Compiling trimgui/kernels, which every install does through `build_hook.py`.

With the argument `win32`, this compiles them for Windows on another system, for which it needs ziglang.
"""

import os
import platform
import runpy
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

ZIG_REQUIREMENT = (
    "ziglang>=0.14; sys_platform in 'linux darwin win32' and platform_machine in 'x86_64 AMD64 aarch64 arm64 ARM64'"
)
"""Zig's makers publish their C compiler as a Python package for these machines. It serves where there is no other."""

_NAMING = runpy.run_path(str(Path(__file__).parents[1] / "trimgui" / "kernels" / "naming.py"))
_ZIG = sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"
_FLAGS = ["-std=gnu11", "-O3", "-g0", "-fPIC", "-fvisibility=hidden", "-fno-math-errno", "-ffp-contract=fast"]
_X86_FLAGS = ["-mavx2", "-mfma"]
_FOR_ANY_PROCESSOR = "processor.c"


def system_compiler() -> list[str] | None:
    """The command of a C compiler that works here."""
    # On Windows, a GCC that happens to be there misaligns vectors on the stack. On macOS, cc may open a dialog.
    if sys.platform == "win32" or (sys.platform == "darwin" and not _succeeds(["xcode-select", "--print-path"])):
        return None
    command = shlex.split(os.environ.get("CC", "cc"))
    if sys.platform == "darwin":  # or the library is marked as needing the macOS that built it
        command.append("-mmacosx-version-min=11.0")
    with TemporaryDirectory() as folder:
        trial = [*_FLAGS, "-shared", str(_NAMING["FOLDER"] / _FOR_ANY_PROCESSOR), "-o", str(Path(folder, "trial"))]
        return command if _succeeds(command + trial) else None


def build(system: str = sys.platform) -> Path:
    """The library, compiled unless it is up to date. Raises `CalledProcessError` if that fails."""
    library: Path = _NAMING["library_path"](system)
    if library.exists():
        return library
    is_x86 = system != sys.platform or platform.machine().lower() in ("x86_64", "amd64")
    compiler = (system == sys.platform and system_compiler()) or list(_ZIG)
    if system != sys.platform:
        compiler.append("--target=x86_64-windows-gnu")
    with TemporaryDirectory() as folder:

        def compile_one(source: Path) -> str:
            flags = _X86_FLAGS if is_x86 and source.name != _FOR_ANY_PROCESSOR else []
            unit = str(Path(folder, source.stem + ".o"))
            subprocess.run([*compiler, *_FLAGS, *flags, "-c", str(source), "-o", unit], check=True)
            return unit

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            units = list(pool.map(compile_one, (path for path in _NAMING["sources"]() if path.suffix == ".c")))
        linked = Path(folder, library.name)
        subprocess.run([*compiler, "-shared", *units, "-lm", "-o", str(linked)], check=True)
        for earlier in library.parent.glob(_NAMING["PATTERN"] + library.suffix):
            earlier.unlink()
        library.write_bytes(linked.read_bytes())
    return library


def _succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    build(*sys.argv[1:])
