"""What QGIS loads: the plugin, and its provider of tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import library
from .algorithm import Algorithm
from .jobs import JOBS

_ICON = str(Path(__file__).with_name("icon.svg"))


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "glpart"

    def name(self) -> str:
        return "glpart"

    def icon(self) -> Any:
        return QIcon(_ICON)

    def svgIconPath(self) -> str:
        return _ICON

    def versionInfo(self) -> str:
        return library.version()

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(Algorithm(job))


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.id())
            self._provider = None
