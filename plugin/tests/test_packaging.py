"""The ZIP, qgis_process and models; and that the plugin keeps to what is public in glpart and in Qt 6."""

import ast
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import maps
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

ROOT = Path(__file__).parents[2]
SOURCES = {
    path.name: path.read_text(encoding="utf-8") for path in (ROOT / "plugin" / "glpart_qgis").glob("*.py")
}


def test_the_zip_brings_glpart_for_each_platform_and_no_other_library():
    names = zipfile.ZipFile(ROOT / "dist" / "glpart-qgis.zip").namelist()
    brought = {tuple(own.split("/")[2:4]) for own in names if own.count("/") > 3 and ".dist-info" not in own}
    folders = {"windows": "win-amd64", "x86_64": "linux-x86_64", "aarch64": "linux-aarch64"}
    assert brought == {(folders[own], "glpart") for own in os.environ["GLPART_PLATFORMS"].split()}
    assert {own.split("/")[0] for own in names} == {"glpart_qgis"}


def test_only_what_is_public_is_used():
    public = (ROOT / "tests" / "public_surface.txt").read_text().splitlines()
    for name, text in SOURCES.items():
        for node in ast.walk(ast.parse(text, feature_version=(3, 9))):
            if isinstance(node, ast.ImportFrom):
                assert not re.match(r"glpart|PyQt", node.module or ""), name
            elif isinstance(node, ast.Attribute) and (owner := ast.unparse(node.value)) != "self":
                assert not re.match("_[a-z]", node.attr), name
                assert owner != "glpart" or node.attr.startswith("__") or f"glpart.{node.attr}" in public


def test_enumerations_are_named_in_full_as_qt_6_requires():
    import qgis.core
    from qgis.PyQt import QtCore, QtGui

    classes = vars(qgis.core) | vars(QtCore) | vars(QtGui)
    used = {pair for text in SOURCES.values() for pair in re.findall(r"\b(Q\w+)\.([A-Z][a-z]\w+)", text)}
    assert used
    assert [pair for pair in used if not isinstance(getattr(classes[pair[0]], pair[1]), type)] == []


def test_a_run_loads_no_library_that_qgis_may_lack():
    maps.run("districts", INPUT=maps.tracts())
    assert "glpart_qgis" in sys.modules["glpart"].__file__
    assert not {"click", "rich", "networkx", "geopandas", "pandas", "rasterio"} & set(sys.modules)


def test_every_tool_has_an_example_and_every_field_its_help():
    for tool in QgsApplication.processingRegistry().providerById("glpart").algorithms():
        asked = [own for own in tool.parameterDefinitions() if not own.isDestination()]
        assert "Example." in tool.shortHelpString()
        assert all(own.help() for own in asked)


def test_qgis_process(tmp_path):
    def process(*words):
        return subprocess.run(
            ["qgis_process", "--json", *words], cwd=tmp_path, capture_output=True, text=True, timeout=120
        )

    maps.save(maps.tracts(), tmp_path / "tracts.gpkg")
    process("plugins", "enable", "glpart_qgis")
    request = ["run", "glpart:districts", "--", "INPUT=tracts.gpkg", "WEIGHT=POP", "OUTPUT=plan.gpkg"]
    done = process(*request, "PARTS=3", "TOLERANCE=0.5", "KEEP_WHOLE=COUNTY", "TABLE=parts.xlsx")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["results"]["VALID"] is True
    plan = QgsVectorLayer(str(tmp_path / "plan.gpkg"))
    assert (len(maps.parts(plan)), maps.deviation(maps.loads(plan)) <= 0.005) == (3, True)
    assert QgsVectorLayer(str(tmp_path / "parts.xlsx")).featureCount() == 3
    done = process(*request, "WITHIN=COUNTY")
    assert (done.returncode, "No plan exists" in done.stdout + done.stderr) == (1, True)


def test_a_model_draws_a_plan_and_rebalances_it(project):
    fixed, taken = (
        QgsProcessingModelChildParameterSource.fromStaticValue,
        QgsProcessingModelChildParameterSource.fromChildOutput,
    )
    tracts, model = project.addMapLayer(maps.tracts()), QgsProcessingModelAlgorithm()
    steps = {
        "districts": {"INPUT": fixed(tracts.id()), "PARTS": fixed(3), "MINIMUM": fixed(None)},
        "rebalance": {"INPUT": taken("districts", "OUTPUT"), "START": fixed("part"), "WEIGHT": fixed("POP")},
    }
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"glpart:{name}")
        child.setChildId(name)
        for parameter, source in sources.items():
            child.addParameterSources(parameter, [source])
        if name == "rebalance":
            (output := QgsProcessingModelOutput("Wards")).setChildId(name)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"Wards": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    maps.run(model, shown=True)
    (plan,) = (own for own in project.mapLayers().values() if own is not tracts)
    assert (sorted(maps.parts(plan)), maps.deviation(maps.loads(plan)) <= 0.05) == ([1, 2, 3], True)
    assert plan.renderer().classAttribute() == "part"
