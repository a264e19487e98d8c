"""Finding glpart, and saying what to do if it cannot run here.

It is loaded only when a tool runs. So QGIS starts no slower, and until then Windows lets it be replaced.
"""

from __future__ import annotations

import configparser
import importlib
import importlib.util
import platform
import re
import sys
import sysconfig
from pathlib import Path

from qgis.core import QgsProcessingException

_FOLDER = Path(__file__).parent
# What glpart takes from QGIS, with the oldest versions that it works with.
_NEEDED = {"numpy": (1, 26), "scipy": (1, 11), "shapely": (2, 0), "pyproj": (3, 6)}
_OLDEST_PYTHON = 3, 11


def version() -> str:
    settings = configparser.ConfigParser(interpolation=None)
    settings.read(_FOLDER / "metadata.txt", encoding="utf-8")
    return settings.get("general", "version", fallback="")


def load() -> None:
    """Afterwards `import glpart` works. The plugin's own copy comes before one that is installed."""
    if sys.version_info < _OLDEST_PYTHON:
        raise QgsProcessingException(
            f"glpart needs Python 3.11 or later, and this QGIS has {platform.python_version()}. "
            "Install a newer QGIS."
        )
    own = _FOLDER / "library" / sysconfig.get_platform()
    if own.is_dir() and str(own) not in sys.path:
        sys.path.insert(0, str(own))
    if importlib.util.find_spec("glpart") is None:
        raise QgsProcessingException(_for_another_platform())
    if lacking := {name: fault for name in _NEEDED if (fault := _fault_of(name))}:
        raise QgsProcessingException(
            f"glpart cannot run, since {'; '.join(lacking.values())}. {_remedy(lacking)}"
        )
    try:
        import glpart
    except ImportError as error:
        raise QgsProcessingException(
            f"glpart cannot be loaded: {error}. Install the plugin's ZIP again, and restart QGIS."
        ) from None
    if not hasattr(glpart, "describe") or glpart.__version__ != version():
        raise QgsProcessingException(
            f"This plugin is of glpart {version()}, but QGIS has loaded another from "
            f"{Path(glpart.__file__).parent}. "
            + ("Restart QGIS." if own.is_dir() else "Install that of the plugin, and restart QGIS.")
        )


def _for_another_platform() -> str:
    brought = " and ".join(sorted(own.name for own in _FOLDER.glob("library/*"))) or "no platform"
    return (
        f"The plugin brings glpart for {brought}, but this is "
        f"{sysconfig.get_platform()}. To use it here, get the source of glpart {version()} and a C++ "
        "compiler, and in that folder run `python -m pip install --no-deps .` with the Python of QGIS, "
        f"which is in {sys.prefix}. Then restart QGIS. glpart is untested on this platform."
    )


def _fault_of(name: str) -> str:
    if importlib.util.find_spec(name) is None:
        return f"the Python of QGIS has no {name}"
    try:
        found = importlib.import_module(name).__version__
    except (ImportError, OSError) as error:
        return f"{name} cannot be loaded ({error})"
    is_old = tuple(map(int, re.findall(r"\d+", found)[:2])) < _NEEDED[name]
    return f"{name} is {found}, and must be {'.'.join(map(str, _NEEDED[name]))} or later" * is_old


def _remedy(names: dict[str, str]) -> str:
    """Never pip, which might replace the NumPy that QGIS is built on."""
    packages = " ".join(f"python3-{name}" for name in names)
    if Path(sys.prefix, "conda-meta").is_dir():
        step = f"Run `conda install -c conda-forge {' '.join(names)}` in the environment of QGIS"
    elif sys.platform == "win32":
        step = f"Start OSGeo4W Setup, choose Advanced Install, and pick {packages}"
    elif sys.platform == "linux":
        step = f"Install your system's packages {packages}, as in `sudo apt install {packages}`"
    else:
        step = "Install a newer QGIS"
    return f"{step}, and then restart QGIS."
