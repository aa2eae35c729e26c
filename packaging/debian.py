"""Asking a Debian system which packages the bundle needs."""

import re
import shutil
import subprocess
from pathlib import Path


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def package_of(library: Path) -> str:
    """Empty where there is no dpkg. The file may be listed under /lib or /usr/lib, so only its end is asked for."""
    if not shutil.which("dpkg-query"):
        return ""
    return output_of("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}").partition(":")[0]


def dependencies(bundle: Path) -> list[str]:
    """The packages of the libraries that the bundle's files name and the bundle lacks."""
    files = [path for path in bundle.rglob("*") if path.is_file()]
    headers = output_of("objdump", "--private-headers", *(path for path in files if _is_elf(path)))
    needed = set(re.findall(r"NEEDED\s+(\S+)", headers)) - {path.name for path in files}
    known = dict(re.findall(r"(\S+) \(.*(?:64).*\) => (\S+)", output_of("/sbin/ldconfig", "--print-cache")))
    if missing := needed - set(known):
        raise SystemExit(f"Install the libraries {', '.join(sorted(missing))}, so that their packages can be named.")
    # Newer releases rename some packages to ...t64, and still provide the old names.
    packages = {package_of(Path(known[name]).resolve()).removesuffix("t64") for name in needed}
    glibc = max(tuple(map(int, version.split("."))) for version in re.findall(r"GLIBC_([\d.]+)", headers))
    return [f"libc6 (>= {'.'.join(map(str, glibc))})", *sorted(packages - {"libc6"})]


def _is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"
