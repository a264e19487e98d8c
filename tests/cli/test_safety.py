"""No input is lost, no output is half-written, and only a proof exits 1."""

import errno
import io
import os
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest

from glpart._cli import partition
from glpart._solvers import exact

GLPART = [sys.executable, "-m", "glpart", "partition"]


@pytest.fixture(autouse=True)
def _graph(write):
    write("path.txt", "a b\nb c\nc d\n")
    write("long.txt", "".join(f"{v} {v + 1}\n" for v in range(30_000)))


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
    (os.link if sys.platform == "win32" else os.symlink)(path, "link.txt")
    for output in "-oin.txt", "-olink.txt", "--best=in.txt":
        code, _, err = cli("partition", "path.txt", "-k", 2, option, output)
        assert (code, "would destroy it" in err, path.read_text()) == (2, True, content)


def test_a_read_only_output_is_refused_before_the_solve(cli, write, monkeypatch):
    monkeypatch.setattr(partition, "partition", pytest.fail)
    write("kept.csv", "old").chmod(0o444)
    write("kept.png", "old").chmod(0o444)
    for output in "-okept.csv", "--best=kept.csv", "--plot=kept.png":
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


def test_standard_streams(cli, monkeypatch, tmp_path):
    request = "--roots", "a,d", "--sizes", "1,3", "-o"
    done = subprocess.run([*GLPART, "-", *request, "-"], input=b"a b\r\nb c\r\nc d\r\n", capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"vertex,part\na,0\nb,1\nc,1\nd,1\n")
    assert cli("partition", "path.txt", *request, os.devnull)[:2] == (0, "")
    with subprocess.Popen(
        [*GLPART, "long.txt", "-k2", "-q"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as head:
        assert head.stdout.readline() == b"vertex,part\n"
        head.stdout.close()
        assert (head.wait(120), head.stderr.read()) == (141, b"")
    monkeypatch.setattr(sys, "stdout", None)
    code, _, err = cli("partition", "path.txt", "-k", 2)
    assert (code, "standard output is closed" in err) == (2, True)


def test_a_short_write_is_an_error(cli, monkeypatch):
    class Full(io.RawIOBase):
        room = 50_000

        def write(self, data):
            if not self.room:
                raise OSError(errno.ENOSPC, "No space left")
            taken, self.room = min(len(data), self.room), max(0, self.room - len(data))
            return taken

    monkeypatch.setattr(sys, "stdout", SimpleNamespace(buffer=Full(), isatty=bool))
    code, _, err = cli("partition", "long.txt", "-k", 2)
    assert (code, "cannot be written: No space left" in err) == (2, True)


if sys.platform != "win32":

    def test_files_that_stand_for_streams(tmp_path):
        """Windows has no such files."""
        command = shlex.join([*GLPART, "path.txt", "--roots", "a,d"])
        script = f"echo old >log; {command} --shares @<(echo 25%,75%) -o /dev/stdout >>log"
        subprocess.run(["bash", "-c", script], cwd=tmp_path, check=True, timeout=120)
        assert (tmp_path / "log").read_text() == "old\nvertex,part\na,0\nb,1\nc,1\nd,1\n"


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
