"""Compiles the kernels whenever TRIM is installed. If that fails, TRIM is installed without them, and runs slower."""

import runpy
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_KERNELS = runpy.run_path(str(Path(__file__).with_name("make_kernels.py")))


class CompileKernels(BuildHookInterface):  # type: ignore[misc]
    def dependencies(self) -> list[str]:
        return [] if _KERNELS["system_compiler"]() else [_KERNELS["ZIG_REQUIREMENT"]]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        try:
            library = _KERNELS["build"]()
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"The kernels were not compiled, so TRIM will track more slowly: {error}")
            return
        if version != "editable":
            build_data["force_include"][str(library)] = f"trimgui/kernels/{library.name}"
            build_data["pure_python"] = False
            build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
