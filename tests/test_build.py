"""Installing a new version from a clone in which an older one was built."""

import runpy
from pathlib import Path

import pytest


def test_only_what_has_a_source_stays_in_the_build_folder(monkeypatch, tmp_path):
    pytest.importorskip("Cython")
    monkeypatch.chdir(Path(__file__).parents[1])
    current = {"_api.py", "_native/clock.py", "_native/clock.abi3.so", "_native/_cython.abi3.so"}
    package = tmp_path / "lib.linux" / "glpart"
    for name in {*current, "_api.abi3.so", "_api.pyd", "_api.pxd", "gone/old.py", "gone/old.abi3.so"}:
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).touch()
    runpy.run_path("setup.py")["remove_leftovers"](tmp_path)
    assert {path.relative_to(package).as_posix() for path in package.rglob("*.*")} == current
