"""These tests run in the Python of QGIS, on a new profile. scripts/test-qgis sets that up."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject

PROFILES = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"])
PLUGINS = PROFILES / "profiles" / "default" / "python" / "plugins"


def in_the_window(script, folder):
    """Runs a function of desktop.py in the program itself, and returns what that found."""
    report = folder / f"{script}.json"
    command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", PROFILES]
    command += ["--code", Path(__file__).with_name("desktop.py")]
    settings = {
        "GLPART_SCRIPT": script,
        "GLPART_REPORT": str(report),
        "GLPART_TESTS": str(Path(__file__).parent),
    }
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, timeout=300)
    assert report.exists(), done.stderr
    found = json.loads(report.read_text())
    assert "error" not in found, found["error"]
    return found


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The ZIP goes in by the program's own "Install from ZIP"."""
    return in_the_window("install", tmp_path_factory.mktemp("install"))


@pytest.fixture
def window(installed, tmp_path):
    return lambda script: in_the_window(script, tmp_path)


@pytest.fixture(scope="session")
def application(installed):
    app = QgsApplication([], True, str(PLUGINS.parents[1]))
    app.initQgis()
    sys.path += [str(Path(app.pkgDataPath(), "python", "plugins")), str(PLUGINS)]
    import glpart_qgis
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = glpart_qgis.classFactory(None)
    plugin.initProcessing()
    yield app
    plugin.unload()


@pytest.fixture(autouse=True)
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()
