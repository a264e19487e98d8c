"""What differs between Windows and other systems. Each test runs everywhere, and says what is right there."""

import codecs
import os
import subprocess
import sys
from pathlib import Path

import pytest
from maps import squares

import glpart
from glpart._cli import partition
from glpart._core.graphs import limits
from glpart._io import atomic

WINDOWS = sys.platform == "win32"


def process(folder, *words, **settings):
    command = [sys.executable, "-m", "glpart", "partition", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, timeout=120, **settings)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def held(monkeypatch):
    """Opens a file as Excel would. Other systems would still let it be replaced, so there it is feigned."""
    opened = []
    if not WINDOWS:
        monkeypatch.setattr(
            atomic, "_is_held", lambda path: any(path.exists() and path.samefile(own.name) for own in opened)
        )
    yield lambda path: opened.append(open(path, "rb"))  # noqa: SIM115
    for file in opened:
        file.close()


@pytest.mark.parametrize("name", ["plan.shp", "plan.dbf", "parts.csv", "plan.png"])
def test_an_output_that_is_open_is_found_before_the_solve(cli, held, monkeypatch, tmp_path, name):
    squares(2, 2).to_file("a.gpkg")
    request = "partition", "a.gpkg", "-o", "plan.shp", "--report", "parts.csv", "--plot", "plan.png"
    assert cli(*request, "-k", 2)[0] == 0
    before = contents(tmp_path)
    held(name)
    monkeypatch.setattr(partition, "partition", pytest.fail)
    code, _, err = cli(*request, "-k", 4)
    assert (code, f"{name}: cannot be written: it is open in another program" in err) == (2, True)
    assert contents(tmp_path) == before


def test_an_output_that_is_opened_during_the_solve_costs_no_result(cli, held, monkeypatch, tmp_path):
    squares(2, 2).to_file("a.gpkg")
    cli("partition", "a.gpkg", "-o", "plan.shp", "-k", 2)
    (tmp_path / "plan-2.prj").write_text("another's")
    before = contents(tmp_path)
    monkeypatch.setattr(
        partition, "partition", lambda *own, **more: (held("plan.dbf"), glpart.partition(*own, **more))[1]
    )
    code, _, err = cli("partition", "a.gpkg", "-o", "plan.shp", "-k", 4)
    assert (code, "saved beside it as plan-3.shp" in err) == (2, True)
    assert before.items() <= contents(tmp_path).items()
    assert cli("verify", "a.gpkg", "plan-3.shp", "-k", 4)[0] == 0


@pytest.mark.parametrize("failing", range(5))
def test_files_that_belong_together_are_replaced_all_or_none(monkeypatch, tmp_path, failing):
    for name in "a.shp", "a.dbf", "a.qix":
        (tmp_path / name).write_text(f"old {name}")
    before, calls, replace = contents(tmp_path), iter(range(99)), os.replace
    sidecars = {tmp_path / "a.dbf": b"new", tmp_path / "a.prj": b"new", tmp_path / "a.qix": None}

    def fails_once(*paths):
        if next(calls) == failing:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", fails_once)
    with pytest.raises(glpart.InputError, match="Access is denied"):
        atomic.write_atomically(tmp_path / "a.shp", b"new", sidecars)
    assert contents(tmp_path) == before
    atomic.write_atomically(tmp_path / "a.shp", b"new", sidecars)
    assert contents(tmp_path) == dict.fromkeys(["a.shp", "a.dbf", "a.prj"], b"new")


def test_a_read_only_folder_is_refused_unless_that_is_only_windows_mark(cli, write, monkeypatch, tmp_path):
    write("a.edges", "0 1\n")
    (tmp_path / "Documents").mkdir()
    (tmp_path / "Documents").chmod(0o555)
    # This is what Windows then answers. Wine forgets the mark.
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "Documents")
    code, _, err = cli("partition", "a.edges", "-k", 2, "-o", "Documents/a.csv")
    assert (code, "its folder is read-only" in err) == ((0, False) if WINDOWS else (2, True))


@pytest.mark.parametrize("name", ["q[1].txt", "~", "%OS%"])
def test_a_name_is_not_expanded(write, tmp_path, name):
    write(name, "this that\n")
    write("q1.txt", "another file\n")
    assert process(tmp_path, name, "--roots", "this,that").stdout == b"vertex,part\nthis,0\nthat,1\n"


def test_accents_are_readable_in_excel_and_in_redirected_messages(cli, write, tmp_path):
    write("a.edges", "Łódź Kraków\n")
    plain = {name: own for name, own in os.environ.items() if name not in ("PYTHONUTF8", "PYTHONIOENCODING")}
    done = process(
        tmp_path,
        "a.edges",
        "--roots",
        "Łódź,Kraków",
        "-o",
        "a.csv",
        "--report",
        "b.tsv",
        env=plain | {"LC_ALL": "C.UTF-8"},
    )
    assert "Łódź" in done.stderr.decode()
    table = "vertex,part\nŁódź,0\nKraków,1\n".encode()
    assert (tmp_path / "a.csv").read_bytes() == codecs.BOM_UTF8 * WINDOWS + table
    assert (tmp_path / "b.tsv").read_bytes().startswith(codecs.BOM_UTF8 * WINDOWS + b"part\t")
    assert process(tmp_path, "a.edges", "--roots", "Łódź,Kraków").stdout == table
    assert cli("verify", "a.edges", "a.csv")[0] == 0
    write("b.edges", "a b\n")
    cli("partition", "b.edges", "--roots", "a,b", "-o", "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == b"vertex,part\na,0\nb,1\n"


@pytest.mark.parametrize(
    ("library", "request_", "code"),
    [
        ("pyogrio", "a.gpkg -k 2", 2),
        ("matplotlib", "ring.edges -k 2 --plot a.png", 2),
        ("pyproj", "ring.edges -k 2 --crs EPSG:4326", 2),
        ("ortools", "ring.edges -k 2 --method exact", 2),
        ("ortools", "ring.edges -k 2 --weights @weights.txt --tolerance 0", 3),
    ],
)
def test_a_library_that_does_not_load_is_not_called_missing(write, tmp_path, library, request_, code):
    squares(2, 2).to_file(tmp_path / "a.gpkg")
    write("ring.edges", "0 1\n1 2\n2 3\n3 4\n4 5\n5 0\n")
    write("weights.txt", "4 4 4 2 2 2")
    write(f"{library}.py", "raise ImportError('Try again') from OSError('DLL load failed: gdal.dll')")
    done = process(tmp_path, *request_.split())
    assert (
        f"needs {library}, which is installed but cannot be loaded: DLL load failed" in done.stderr.decode()
    )
    assert (done.returncode, b"not installed" in done.stderr) == (code, False)


def test_a_geopackage_on_a_network_share_is_replaced_only_if_it_is_a_result(cli, tmp_path):
    folder = Path(os.environ.get("GLPART_SHARE", tmp_path))
    squares(2, 2).to_file(given := folder / "map #1 100%.gpkg")
    for k in 2, 4:
        assert cli("partition", given, "-k", k, "-o", folder / "plan #1.gpkg")[0] == 0
    squares(2, 2).to_file("a.gpkg")
    assert "would destroy the layers" in cli("partition", "a.gpkg", "-k", 2, "-o", given)[2]


def test_the_memory_guard_knows_the_memory():
    psutil = pytest.importorskip("psutil")

    assert 0 < limits._room() <= limits._memory() <= psutil.virtual_memory().total
    with pytest.raises(glpart.InputError, match="GiB of memory"):
        limits.check_shapes(10**6, 10**12)
