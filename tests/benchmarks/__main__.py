"""TRIM's benchmark: `python -m tests.benchmarks [SUITE ...]` prints Markdown tables."""

import argparse
import os
import platform
import tempfile
from importlib import import_module
from pathlib import Path

from tests.benchmarks.common import Setup

SUITES = ("links", "movies", "tubules", "real", "paper", "speed", "scale", "window")
USUAL = SUITES[:-2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)}; by default all but the last two"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--quick", action="store_true", help="small scenes, to see that the benchmark itself works")
    parser.add_argument("--no-peers", action="store_true", help="measure TRIM's accuracy alone, which is much quicker")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite called {min(unknown)}")

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, seed {arguments.seed}")
    if arguments.quick:
        print("\nThe scenes are reduced, so these are not the benchmark's figures.")
    for name in arguments.suites or USUAL:
        print(f"\n## {name}\n", flush=True)
        suite = import_module(f"tests.benchmarks.{name}")
        if name == "window":
            suite.run()
        else:
            with tempfile.TemporaryDirectory() as folder:
                suite.run(Setup(arguments.seed, arguments.quick, Path(folder), not arguments.no_peers))


if __name__ == "__main__":
    main()
