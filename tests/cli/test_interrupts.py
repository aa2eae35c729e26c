import subprocess
import sys

import pytest

from trimgui.cli.console import guarded

PRESSED_WHILE_IMPORTING = """
import signal, sys

class Press:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Press())
from trimgui.cli import main
sys.exit(main(["info", "a.csv"]))
"""


@pytest.mark.parametrize("module", ["trimgui.data.process", "argparse", "numpy"])
def test_control_c_while_starting_is_one_word(module):
    done = subprocess.run([sys.executable, "-c", PRESSED_WHILE_IMPORTING, module], capture_output=True, check=False)
    assert (done.returncode, done.stderr.strip()) == (130, b"Cancelled.")


def test_control_c_that_a_library_turns_into_an_error_is_no_failure(capsys):
    def run():
        raise ImportError from KeyboardInterrupt()

    assert (guarded(run), capsys.readouterr().err) == (130, "Cancelled.\n")
