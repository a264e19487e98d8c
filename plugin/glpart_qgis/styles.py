"""How the results look, and how they get into the project."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFillSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QColor

from .fields import LINES, POLYGONS, Run

_NO_PART, _INK = "#e0e0e0", "#1f1f24"
# QGIS holds no reference to a styler's part in Python.
_WAITING: set[_Styler] = set()


def by_part(layer: Any, field: str, names: Sequence[Any], colours: Sequence[str]) -> None:
    categories = [
        QgsRendererCategory(name, _symbol(layer, own), str(name)) for name, own in zip(names, colours)
    ]
    categories.append(QgsRendererCategory(None, _symbol(layer, _NO_PART), "no part"))
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))


def by_value(layer: Any, names: Sequence[Any], colours: Sequence[str]) -> None:
    classes = [
        QgsPalettedRasterRenderer.Class(number, QColor(own), str(name))
        for number, (name, own) in enumerate(zip(names, colours), 1)
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))


def outlines(
    layer: Any, plans: Mapping[str, Sequence[Any]], colours: Sequence[Sequence[str]], are_named: bool
) -> None:
    """One plan's are hollow, to lie over its layer. Several plans' are filled, and the first is ticked."""
    if not are_named and layer.geometryType() == POLYGONS:
        hollow = QgsFillSymbol.createSimple({"style": "no", "outline_color": _INK, "outline_width": "0.5"})
        layer.setRenderer(QgsSingleSymbolRenderer(hollow))
    elif not are_named:
        by_part(layer, "part", next(iter(plans.values())), colours[0])
    else:
        root = QgsRuleBasedRenderer.Rule(None)
        for at, (plan, names) in enumerate(plans.items()):
            branch = _rule(None, "plan", plan)
            branch.setActive(not at)
            for name, own in zip(names, colours[at]):
                branch.appendChild(_rule(_symbol(layer, own, _INK), "part", name))
            root.appendChild(branch)
        layer.setRenderer(QgsRuleBasedRenderer(root))
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.buffer().setEnabled(True)
    labels.fieldName = "part"
    if layer.geometryType() == LINES:
        labels.placement = Qgis.LabelPlacement.Horizontal
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _rule(symbol: Any, field: str, value: Any) -> Any:
    return QgsRuleBasedRenderer.Rule(
        symbol, 0, 0, QgsExpression.createFieldEqualityExpression(field, value), str(value)
    )


def _symbol(layer: Any, colour: str, border: str = "") -> Any:
    """Without a border, a polygon's is a shade darker, so that many small ones do not turn the map black."""
    symbol = QgsSymbol.defaultSymbol(layer.geometryType()) or QgsFillSymbol()
    symbol.setColor(QColor(colour))
    if layer.geometryType() == LINES:
        symbol.setWidth(0.6)
    else:
        symbol.symbolLayer(0).setStrokeColor(QColor(border) if border else QColor(colour).darker(112))
    return symbol


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Callable[[Any], None] | None, remark: str) -> None:
        super().__init__()
        self._style, self._remark = style, remark
        _WAITING.add(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        _WAITING.discard(self)
        layer.setName(layer.name() + self._remark)
        if self._style is not None and layer.isSpatial():
            self._style(layer)
            layer.triggerRepaint()


def apply(run: Run, address: str, style: Callable[[Any], None] | None, remark: str, height: int) -> None:
    """A layer that is to be shown gets its style and its `height` then. A file keeps it too, for whoever
    opens it.
    """
    context = run.context
    if context.willLoadLayerOnCompletion(address):
        details = context.layerToLoadOnCompletionDetails(address)
        details.setPostProcessor(_Styler(style, remark))
        details.layerSortKey = height
    if style is None or not Path(path := address.partition("|")[0]).is_file():
        return
    owner = QgsProcessingContext()
    layer = QgsProcessingUtils.mapLayerFromString(address, owner)
    if layer is not None and layer.isSpatial():
        style(layer)
        if path.lower().endswith(".gpkg") and layer.providerType() == "ogr":
            # QGIS 3.44 has renamed this.
            getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)(layer.name(), "", True, "")
        else:
            layer.saveNamedStyle(layer.styleURI())


class _Porter(QObject):
    """It lives on the main thread, where alone a project may be changed."""

    brought = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.brought.connect(self._add)

    @pyqtSlot(object, object)
    def _add(self, layer: Any, project: Any) -> None:
        project.addMapLayer(layer)


def keep_after_cancel(run: Run) -> None:
    """QGIS loads no result of a tool that was cancelled, so the best plan so far must be brought in here."""
    context = run.context
    if not run.feedback.isCanceled():
        return
    waiting = context.layersToLoadOnCompletion()
    for address, details in sorted(waiting.items(), key=lambda own: own[1].layerSortKey):
        layer = QgsProcessingUtils.mapLayerFromString(address, context, True, details.layerTypeHint)
        if (
            details.project is not None
            and layer is not None
            and context.temporaryLayerStore().takeMapLayer(layer)
        ):
            details.setOutputLayerName(layer)
            if details.postProcessor() is not None:
                details.postProcessor().postProcessLayer(layer, context, run.feedback)
            layer.moveToThread(_PORTER.thread())
            _PORTER.brought.emit(layer, details.project)


_PORTER = _Porter()
_PORTER.moveToThread(QCoreApplication.instance().thread())
