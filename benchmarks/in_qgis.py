"""How long the plugin takes, and how soon it answers Cancel. Run it with `scripts/test-qgis --measure`."""

import threading
import time
from contextlib import suppress

import maps
from qgis.PyQt.QtCore import Qt

REQUEST = {"WEIGHT": "POP", "PARTS": 20, "TOLERANCE": 1}


def cancelled(tracts, after):
    """The seconds from Cancel to the end of the work and to that of the run, and whether it gave a plan."""
    log, moments = maps.Log(), {}
    log.canceled.connect(
        lambda: moments.setdefault("cancel", time.monotonic()), Qt.ConnectionType.DirectConnection
    )
    log.progressChanged.connect(lambda done: done >= 90 and moments.setdefault("stop", time.monotonic()))
    threading.Timer(after, log.cancel).start()
    with suppress(maps.RefusedError):
        moments["plan"] = maps.run("districts", log, INPUT=tracts, EFFORT=1e9, **REQUEST)
    end = time.monotonic()
    return moments.get("stop", end) - moments["cancel"], end - moments["cancel"], "plan" in moments


def test_measure(application):
    maps.run("districts", INPUT=maps.tracts())
    print("\n| polygons | a whole run | Cancel to the end of the search | to the last output | plans kept |")
    print("| --- " * 5 + "|")
    for side in 32, 100, 316:
        tracts, began = maps.tracts(side), time.monotonic()
        maps.run("districts", INPUT=tracts, **REQUEST)
        whole = time.monotonic() - began
        stops, ends, plans = zip(*(cancelled(tracts, whole * 1.6**-step) for step in range(10)))
        print(f"| {side**2:,} | {whole:.2g} | {max(stops):.2g} | {max(ends):.2g} | {sum(plans)} |")
