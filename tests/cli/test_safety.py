"""No input is lost, no output is half-written, and only a proof exits 1."""

import os
import subprocess
import sys

import pytest

from glpart._cli import partition
from glpart._solvers import exact

GLPART = f"{sys.executable} -m glpart partition"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


@pytest.fixture(autouse=True)
def _graph(write):
    write("path.txt", "a b\nb c\nc d\n")
    write("long.txt", "".join(f"{v} {v + 1}\n" for v in range(30_000)))


@pytest.fixture
def shell(tmp_path):
    def run(script):
        done = subprocess.run(
            ["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.parametrize(
    ("option", "content"),
    [
        ("--roots=@in.txt", "a\nd\n"),
        ("--sizes=in.txt", "2\n2\n"),
        ("--weights=@in.txt", "1\n1\n1\n1\n"),
        ("--vertices=in.txt", "a 1\nb 1\nc 1\nd 1\n"),
        ("--start=in.txt", "0\n0\n1\n1\n"),
    ],
)
def test_no_input_is_overwritten(cli, write, option, content):
    path = write("in.txt", content)
    os.symlink(path, "link.txt")
    for output in "-oin.txt", "-olink.txt", "--best=in.txt":
        code, _, err = cli("partition", "path.txt", "-k", 2, option, output)
        assert (code, "would destroy it" in err, path.read_text()) == (2, True, content)


@posix
def test_a_read_only_output_is_refused_before_the_solve(cli, write, monkeypatch, tmp_path):
    monkeypatch.setattr(partition, "partition", pytest.fail)
    write("kept.csv", "old").chmod(0o444)
    (tmp_path / "shut").mkdir(0o555)
    for output in "-okept.csv", "-oshut/a.csv", "--best=shut/a.csv", "--plot=shut/a.png":
        code, _, err = cli("partition", "path.txt", "-k", 2, output)
        assert (code, "read-only" in err) == (2, True)


def test_a_crash_exits_2(cli, write, monkeypatch):
    deep = '<node id="a"><data key="k">' + "<x>" * 2000 + "</x>" * 2000 + "</data></node>"
    write("deep.graphml", f'<graphml><key id="k"/><graph>{deep}</graph></graphml>')
    code, _, err = cli("partition", "deep.graphml", "-k", 1, "-o", "o.graphml")
    assert (code, "nested too deeply" in err) == (2, True)
    assert cli("partition", "path.txt", "-k", 2, "--tolerance", "9" * 400 + "%")[0] == 2
    monkeypatch.setattr(partition, "partition", lambda *_, **__: 1 / 0)
    code, _, err = cli("partition", "path.txt", "-k", 2)
    assert (code, "ZeroDivisionError" in err) == (2, True)


@posix
def test_standard_streams(shell, tmp_path):
    result = "vertex,part\na,0\nb,1\nc,1\nd,1\n"
    assert shell(f"{GLPART} - --roots a,d --shares @<(echo 25%,75%) -o - <path.txt")[:2] == (0, result)
    shell(f"echo old >log; {GLPART} path.txt --roots a,d --sizes 1,3 -o /dev/stdout >>log")
    assert (tmp_path / "log").read_text() == "old\n" + result
    assert shell(f"{GLPART} long.txt -k 2 -q | head -1; exit ${{PIPESTATUS[0]}}") == (
        141,
        "vertex,part\n",
        "",
    )
    code, _, err = shell(f"{GLPART} path.txt -k 2 >&-")
    assert (code, "standard output is closed" in err) == (2, True)


@posix
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_is_an_error(shell, unbuffered):
    code, _, err = shell(f"ulimit -f 50; PYTHONUNBUFFERED={unbuffered} {GLPART} long.txt -k 2 >out.csv")
    assert (code, "cannot be written" in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("path.txt --roots a --roots=d", "`--roots a` is dropped"),
        ("path.txt -k2 -k 4", "`-k 2` is dropped"),
        ("path.txt -k 2 --neighbors 8 --vertices towns.csv", "add --weights people"),
        ("path.txt -k 2 --weights towns.csv", "--vertices FILE --weights COLUMN"),
        ("roads.csv -k 2 --weights km", "belongs to the edges"),
        ("path.txt --roots @empty.txt", "empty.txt: the file is empty"),
        ("path.txt --directed --roots a", "point towards the roots, or ignore their directions"),
        ("fan.csv --directed -k 1", "--undirected"),
        ("ring.txt -k 2 --weights @w.txt --tolerance 0", "extra 'exact'"),
        ("path.txt -k 2 --sheet A", "no workbook"),
    ],
)
def test_messages_name_the_cause(cli, write, monkeypatch, arguments, message):
    monkeypatch.setattr(exact, "available", lambda: False)
    write("towns.csv", "name,people,x\na,1,0\nb,2,0\nc,3,0\nd,4,0\n")
    write("roads.csv", "from,to,km\na,b,1\n")
    write("fan.csv", "from,to\na,b\na,c\n")
    write("ring.txt", "a b\nb c\nc d\nd e\ne f\nf a\n")
    write("w.txt", "4 4 4 2 2 2")
    write("empty.txt", "\n")
    assert message in cli("partition", *arguments.split())[2]
