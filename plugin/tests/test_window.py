"""The plugin in the program's own window, under Xvfb."""

TOOLS = [
    "catchments",
    "catchmentsraster",
    "compare",
    "districts",
    "field",
    "fieldraster",
    "rebalance",
    "regions",
    "regionsraster",
]


def test_the_zip_installs_and_brings_the_tools_without_loading_glpart(installed):
    assert installed == {"before": [], "after": TOOLS, "is_loaded": False}


def test_every_dialog_opens(window):
    titles = window("dialogs")
    assert list(titles) == TOOLS
    assert "Draw Districts" in titles["districts"].title()


def test_run_shows_the_styled_results_and_the_log_keeps_text_as_text(window):
    found = window("press_run")
    assert found["layers"] == {
        "Districts": [145, "categorizedSymbol"],
        "Outlines": [5, "singleSymbol"],
        "Table of parts": [5, None],
    }
    assert "'<b>Isle</b>'" in found["log"]


def test_cancel_shows_the_best_plan_so_far(window):
    found = window("press_cancel")
    print(f"Cancel took {found['seconds']:.2f} s")
    assert found["layers"]["Districts"] == [900, "categorizedSymbol"]
    assert found["is_valid"]
    assert "The best plan so far is valid, and is kept" in found["log"]


def test_a_batch(window):
    assert window("batch") == {"parts": [2, 3], "styles": ["categorizedSymbol"] * 2}
