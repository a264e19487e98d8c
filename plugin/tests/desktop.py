"""What is done in the program's own window. QGIS runs this file, and the environment names the function."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QGroupBox, QProgressBar, QTextEdit
from qgis.utils import iface

TESTS = Path(os.environ["GLPART_TESTS"])
sys.path.insert(0, str(TESTS))


def tools():
    provider = QgsApplication.processingRegistry().providerById("glpart")
    return sorted(own.name() for own in provider.algorithms()) if provider else []


def until(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it did not happen"
        QgsApplication.processEvents()
        time.sleep(0.01)


def photograph(widget, name):
    end = time.monotonic() + 0.3
    until(lambda: time.monotonic() > end)
    widget.grab().save(str(Path(os.environ["GLPART_PICTURES"], f"{name}.png")))


def dialog_of(tool, **parameters):
    import processing

    dialog = processing.createAlgorithmDialog(f"glpart:{tool}", parameters)
    dialog.show()
    dialog.resize(950, 760)
    return dialog


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def shown():
    layers = [own for own in QgsProject.instance().mapLayers().values() if own.name() != "tracts"]
    return {own.name(): [own.featureCount(), own.renderer() and own.renderer().type()] for own in layers}


def install():
    import pyplugin_installer

    before = tools()
    pyplugin_installer.instance().installFromZipFile(str(TESTS.parents[1] / "dist" / "glpart-qgis.zip"))
    QgsSettings().sync()
    return {"before": before, "after": tools(), "is_loaded": "glpart" in sys.modules}


def dialogs():
    import maps

    made = [
        maps.tracts(),
        maps.schools(),
        maps.raster(Path(os.environ["GLPART_REPORT"]).with_suffix(".tif"), [[[1, 2]]]),
    ]
    QgsProject.instance().addMapLayers(made)
    found = {}
    for tool in tools():
        dialog = dialog_of(tool)
        advanced = dialog.findChild(QGroupBox, "grpAdvanced")
        advanced.setProperty("collapsed", True)
        photograph(dialog, tool)
        advanced.setProperty("collapsed", False)
        dialog.resize(950, 2400)
        photograph(dialog, f"{tool}-advanced")
        found[tool] = dialog.windowTitle()
        dialog.close()
    return found


def press_run():
    import maps

    tracts = QgsProject.instance().addMapLayer(
        maps.tracts(more=[[maps.box(1400, 0), "<b>Isle</b>", 5, 0, 1, "C", "East"]])
    )
    dialog = dialog_of("districts", INPUT=tracts, WEIGHT="POP", PARTS=5)
    # Later runs get the thread of an earlier one.
    for turn in range(1, 4):
        dialog.showParameters()
        dialog.runButton().click()
        until(lambda turn=turn: QgsProject.instance().count() == 1 + 3 * turn)
    photograph(dialog, "log")
    photograph(iface.mainWindow(), "window")
    return {"layers": shown(), "log": log_of(dialog)}


def press_cancel():
    import maps

    tracts = QgsProject.instance().addMapLayer(maps.tracts(30))
    dialog = dialog_of("districts", INPUT=tracts, WEIGHT="POP", PARTS=5, EFFORT=1e6)
    dialog.runButton().click()
    bar, began = dialog.findChild(QProgressBar, "progressBar"), time.monotonic()
    until(lambda: bar.value() > 20 and time.monotonic() > began + 3)
    dialog.cancelButton().click()
    began = time.monotonic()
    until(lambda: dialog.runButton().isEnabled() and len(shown()) == 3)
    seconds = time.monotonic() - began
    photograph(dialog, "cancelled")
    (plan,) = QgsProject.instance().mapLayersByName("Districts")
    is_valid = maps.are_connected(plan) and maps.deviation(maps.loads(plan)) <= 0.05
    return {"layers": shown(), "log": log_of(dialog), "is_valid": is_valid, "seconds": seconds}


def batch():
    import maps
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    tracts, folder = (
        QgsProject.instance().addMapLayer(maps.tracts()),
        Path(os.environ["GLPART_REPORT"]).parent,
    )
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("glpart:districts")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    rows = [
        {
            panel.PARAMETERS: {"INPUT": tracts.id(), "PARTS": count},
            panel.OUTPUTS: {"OUTPUT": str(folder / f"{count}.gpkg")},
        }
        for count in (2, 3)
    ]
    panel.load_batch_file_3_40_version({panel.ROWS: rows})
    dialog.runAlgorithm()
    until(lambda: QgsProject.instance().count() == 3)
    plans = [own for own in QgsProject.instance().mapLayers().values() if own is not tracts]
    return {
        "parts": sorted(len(maps.parts(own)) for own in plans),
        "styles": [own.renderer().type() for own in plans],
    }


def main():
    try:
        found = globals()[os.environ["GLPART_SCRIPT"]]()
    except BaseException:
        found = {"error": traceback.format_exc()}
        photograph(QgsApplication.activeWindow() or iface.mainWindow(), "failure")
    Path(os.environ["GLPART_REPORT"]).write_text(json.dumps(found))
    # Quitting would ask about the temporary layers.
    os._exit(0)


QTimer.singleShot(500, main)
