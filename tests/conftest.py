import sys
import warnings

import pytest

from glpart._cli import main
from glpart._solvers import budgets, exact


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file of the given name, and return its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command line in the test's folder. Returns its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["glpart", *map(str, arguments)])
        # The command prints its warnings, where the test can read them.
        shown = warnings.catch_warnings(action="default", category=UserWarning)
        with pytest.raises(SystemExit) as stop, shown:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def impatient(monkeypatch):
    """Small budgets, for tests that make many requests and do not judge their quality."""
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 10**6)
    monkeypatch.setattr(budgets, "PASS_WORK", 10**5)
    monkeypatch.setattr(exact, "available", lambda: False)
