"""Running a few lines of Java against the real ImageJ, where Debian's libij-java and a JDK are installed."""

import shutil
import subprocess
from pathlib import Path

import pytest

_JAR = Path("/usr/share/java/ij.jar")
needs_imagej = pytest.mark.skipif(
    not (_JAR.exists() and shutil.which("javac")), reason="needs ImageJ and a JDK, which Wine lacks"
)


def run_in_imagej(folder, statements):
    """The lines that they print, split into words. They run in `folder`."""
    imports = "import ij.*; import ij.gui.*; import ij.io.*; import ij.process.*; import java.util.zip.*;"
    main = f"public static void main(String[] unused) throws Exception {{ {statements} System.exit(0); }}"
    (folder / "Check.java").write_text(f"{imports} public class Check {{ {main} }}", encoding="utf-8")
    command = ["java", "-XX:TieredStopAtLevel=1", "-Djava.awt.headless=true", "-cp", _JAR, "Check.java"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return [line.split() for line in done.stdout.splitlines()]
