"""The examples assert their own claims. The docs' Python and the docstrings' examples run too."""

import doctest
import re
import runpy
import shlex
import subprocess
import sys
from importlib import metadata
from itertools import pairwise
from pathlib import Path

import pytest

import glpart
from glpart import _api, generators, reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_example(script, tmp_path):
    for library in re.findall("import (gerrychain|pymetis)", script.read_text(encoding="utf-8")):
        pytest.importorskip(library)
        if library == "gerrychain" and metadata.version(library).startswith("0."):
            pytest.skip("this example needs GerryChain 1.0, and that needs NumPy 2")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout


def test_the_conjecture_scripts_two_checks_agree():
    script = runpy.run_path(str(ROOT / "examples" / "conjecture.py"))
    instances = list(script["random_instances"](150, script["random"].Random(1)))
    instances += [smaller for instance in instances[:20] for smaller in script["contractions"](*instance)]
    verdicts = [script["local_by_glpart"](*instance) for instance in instances]
    assert verdicts == [script["local_by_enumeration"](*instance) for instance in instances]
    assert set(verdicts) == {False, True}


def test_docstrings():
    items = [_api.partition, _api.analyze, _api.verify, generators, reference]
    items += [glpart.Balance, glpart.Ratio, glpart.Levels, glpart.Sites, glpart.alternatives, glpart.compare]
    items += [glpart.Layer, glpart.Raster, glpart.Wording, glpart.describe, glpart.notes]
    for item in items:
        names = vars(sys.modules[getattr(item, "__module__", item.__name__)])
        test = doctest.DocTestParser().get_doctest(item.__doc__, dict(names), item.__name__, None, 0)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_pages_have_true_examples_and_working_links(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text(encoding="utf-8")
    test = doctest.DocTestParser().get_doctest(
        text.replace("```\n", "\n"), {"glpart": glpart}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / link).exists()


GUIDES = sorted(path for path in (ROOT / "docs" / "guides").glob("*.md") if path.stem != "qgis")


@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.stem)
def test_the_guides_commands_work(guide, tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "sample_data.py"], cwd=tmp_path, check=True)
    commands = [
        shlex.split(line)
        for line in re.findall(
            r"(?m)^glpart (?:partition|verify|analyze|compare) .*", guide.read_text(encoding="utf-8")
        )
    ]
    assert commands
    for command in commands:
        done = subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        for option, name in pairwise(command):
            if option in ("-o", "--plot", "--report"):
                assert (tmp_path / name).stat().st_size
