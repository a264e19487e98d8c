"""glpart's tools for the Processing Toolbox of QGIS.

This code keeps to Python 3.9, so that any QGIS can load it and say what is lacking.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
