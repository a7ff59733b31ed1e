"""What differs on Windows, by simulation."""

import subprocess
import sys

import pytest

from crabgeo import cli as program


def words_that_reach_the_command(monkeypatch, platform, *typed):
    reached = []
    monkeypatch.setattr(program, "run", lambda words: reached.extend(words) or 0)
    monkeypatch.setattr(program, "_prepare_process", lambda: None)
    monkeypatch.setattr(sys, "argv", ["crabgeo", *typed])
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sys, "platform", platform)
        program.main()
    return reached


def test_wildcards_are_expanded_where_the_shell_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slope [2016]").mkdir()
    for name in ("b.csv", "a.csv", "~$a.csv", "c.txt"):
        (tmp_path / "slope [2016]" / name).touch()
    typed = ["survey", "slope [2016]/*.csv", "none?.csv", "--column", "cv=CV%"]
    assert words_that_reach_the_command(monkeypatch, "linux", *typed) == typed
    assert words_that_reach_the_command(monkeypatch, "win32", *typed) == [
        "survey",
        "slope [2016]/a.csv",
        "slope [2016]/b.csv",
        *typed[2:],
    ]


INTERRUPT_WHILE_IMPORTING = """
import sys

class Interrupt:
    def find_spec(self, name, *_):
        if name == "{module}":
            raise {error}

sys.meta_path.insert(0, Interrupt())
sys.argv = ["crabgeo", "regions"]
from crabgeo.cli import main
main()
"""


@pytest.mark.parametrize(
    ("module", "error"),
    [
        ("typer", "KeyboardInterrupt"),
        ("crabgeo.base.notes", "KeyboardInterrupt"),
        ("numpy", "KeyboardInterrupt"),
        ("numpy", "ImportError from KeyboardInterrupt()"),
    ],
)
def test_ctrl_c_during_start_up_is_quiet(module, error):
    script = INTERRUPT_WHILE_IMPORTING.format(module=module, error=error)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")
