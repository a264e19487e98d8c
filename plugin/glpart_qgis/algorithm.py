"""A job as one of Processing's algorithms."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis, QgsProcessingAlgorithm, QgsProcessingFeedback, QgsProcessingOutputBoolean

from . import library
from .fields import Run
from .jobs import Job
from .outputs import VALID, check_destinations, destinations


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job

    def createInstance(self) -> Algorithm:
        return Algorithm(self._job)

    def name(self) -> str:
        return self._job.name

    def displayName(self) -> str:
        return self._job.title

    def group(self) -> str:
        return "For rasters" * self._job.is_raster

    def groupId(self) -> str:
        return "rasters" * self._job.is_raster

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return ["partition", "split", "balance", "contiguous", "zones", self._job.noun]

    def shortDescription(self) -> str:
        return self._job.help.partition(". ")[0] + "."

    def shortHelpString(self) -> str:
        return (
            f"{escape(self._job.help, False)}\n<b>Example.</b> {escape(self._job.example, False)}\n"
            "Rest the pointer on a field to see what it does."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        for field in self._job.fields.values():
            parameter = field.parameter()
            parameter.setHelp(field.help)
            if field in self._job.advanced:
                parameter.setFlags(parameter.flags() | Qgis.ProcessingParameterFlag.Advanced)
            self.addParameter(parameter)
        for parameter in destinations(self._job):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputBoolean(VALID, "Whether all that was asked for holds"))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        library.load()
        from .request import Request

        run = Run(self, parameters, context, feedback)
        check_destinations(self._job, run)
        self._request = Request(self._job, run)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        from .solving import solve

        request = self._request
        del self._request
        return solve(request, Run(self, parameters, context, feedback or QgsProcessingFeedback()))
