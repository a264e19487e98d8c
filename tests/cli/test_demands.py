"""Ratios, levels, vertices apart and reach on the command line, in stored results and in reports."""

import json

import openpyxl
import pandas as pd
import pytest

import glpart

UNITS = """id,people,=low/income,county,town,rep,lon,lat
a,10,9,N,p,Ann,10.00,60
b,10,2,N,p,Ann,10.01,60
c,10,1,N,q,,10.02,60
d,10,1,S,q,,10.03,60
e,10,1,S,r,Bob,10.04,60
f,10,0,S,r,,10.05,60
"""
FILES = "path.csv", "--vertices", "units.csv"
REQUEST = *FILES, "--weights", "people", "--minimum", 10, "-k", 2
SHARE = "=low/income/people"


@pytest.fixture(autouse=True)
def _files(write):
    write("path.csv", "from,to\na,b\nb,c\nc,d\nd,e\ne,f\n")
    write("units.csv", UNITS)


def stored(path):
    return json.loads(path.read_text())


@pytest.mark.parametrize(
    ("text", "ratio"),
    [
        (f"{SHARE}:>50%:1", {"above": "50%", "parts": 1}),
        (f"{SHARE}: >= 0.5 :1", {"minimum": 0.5, "parts": 1}),
        (f"{SHARE}:<50%", {"below": "50%"}),
        (f"{SHARE}:5%..60%", {"minimum": "5%", "maximum": "60%"}),
        (f"{SHARE}:5..60%", {"minimum": "5%", "maximum": "60%"}),
        (f"{SHARE}:..0.6:2", {"maximum": 0.6, "parts": 2}),
        ("people/count:10..", {"of": "people", "per": None, "minimum": 10}),
    ],
)
def test_a_ratio_is_read_stored_and_brought_to_verify(cli, tmp_path, text, ratio):
    code, _, err = cli("partition", *REQUEST, "--ratio", text, "-o", "a.json")
    assert code == 0, err
    document = stored(tmp_path / "a.json")
    assert document["version"] == 4
    assert document["request"]["ratios"] == [
        vars(glpart.Ratio(**{"of": "=low/income", "per": "people"} | ratio))
    ]
    code, _, err = cli("verify", *FILES, "a.json")
    assert code == 0
    assert "in every part" in err or "in 1 of the 2 parts; 1 asked for" in err


@pytest.mark.parametrize(
    "options",
    [
        ("--apart", "rep"),
        ("--max-distance", "1km"),
        ("--fewest-splits", "county", "--max-splits", 0),
        ("--fewest-splits", "county,town", "--max-splits", "none,0"),
    ],
)
def test_verify_holds_a_changed_result_to_its_stored_rule(cli, tmp_path, options):
    assert cli("partition", *REQUEST, *options, "-o", "a.json")[0] == 0
    document = stored(tmp_path / "a.json")
    assert (document["version"], cli("verify", *FILES, "a.json")[0]) == (4, 0)
    (tmp_path / "a.json").write_text(json.dumps(document | {"labels": [0, 0, 0, 0, 0, 1]}))
    code, out, _ = cli("verify", *FILES, "a.json", "--objective", "cut")
    assert (code, out.count("fault: ")) == (1, 1)


def test_levels_from_tables_go_by_the_vertices_names(cli, write, tmp_path):
    write("towns.csv", "vertex,town\nf,y\ne,y\nd,y\nc,x\nb,x\na,z\n")
    code, _, err = cli("partition", *REQUEST, "--fewest-splits", "town,towns.csv", "-o", "a.json")
    assert code == 0, err
    assert "0 splits of 'town'; the fewest possible" in err
    assert stored(tmp_path / "a.json")["level_splits"] == [0, 1]
    write("path.csv", "from,to\nc,d\nf,e\ne,d\nc,b\nb,a\n")
    assert cli("verify", *FILES, "a.json")[1].endswith("splits of 'town' 0, splits of level 2 1\n")


def test_an_attribute_with_a_comma_is_one_level(cli, write, tmp_path):
    write("units.csv", UNITS.replace("county", '"county,state"'))
    assert cli("partition", *REQUEST, "--fewest-splits", "county,state", "-o", "a.json")[0] == 0
    assert stored(tmp_path / "a.json")["version"] == 3


def test_the_summary_and_the_report_have_ratios_and_distances_with_units(cli, tmp_path):
    request = *REQUEST, "--roots", "a,e", "--ratio", f"{SHARE}:>50%:1", "--max-distance", "0.8mi"
    code, _, err = cli("partition", *request, "--objective", "inertia", "--report", "a.csv", "-o", "a.json")
    assert code == 0, err
    rows = [line.split("  ") for line in err.splitlines() if line.startswith(("part", "   0", "   1"))]
    assert [[cell.strip() for cell in row if cell][-3:] for row in rows] == [
        [SHARE, "mean distance (m)", "longest distance (m)"],
        ["55.0%", "279", "558"],
        ["7.50%", "558", "1,116"],
    ]
    assert "is 465 m on average and 1.12 km at most; 1.287475 km allowed" in err
    table = pd.read_csv(tmp_path / "a.csv")
    assert table["'=low/income_per_people"].tolist() == [0.55, 0.075]
    assert table["longest_distance_m"].tolist() == pytest.approx([558, 1116], 1e-3)
    assert cli("verify", *FILES, "a.json", "--report", "a.xlsx")[0] == 0
    heading, first, _ = openpyxl.load_workbook(tmp_path / "a.xlsx").active["G"]
    assert (heading.data_type, first.value, first.number_format) == ("s", 0.55, "0.000%")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--ratio", "people:>50%"], "--ratio must be like"),
        (["--ratio", f"{SHARE}:50%"], "--ratio must be like"),
        (["--ratio", f"{SHARE}:>half"], "--ratio must be like"),
        (["--ratio", f"{SHARE}:.."], "--ratio must be like"),
        (["--ratio", f"{SHARE}:"], "must stand in quotes"),
        (["--ratio", "poor/people:>50%"], "'poor'"),
        (["--fewest-splits", "county", "--max-splits", "-1"], "--max-splits must be a whole number"),
        (["--fewest-splits", "county,", "--max-splits", "1"], "like COUNTY or COUNTY,TOWN"),
        (["--fewest-splits", "county,ward"], "'ward' is neither a file nor"),
        (["--max-splits", "3"], "needs fewest_splits (--fewest-splits)"),
        (["--max-distance", "far"], "max_distance"),
    ],
)
def test_bad_options_are_named(cli, options, message):
    code, _, err = cli("partition", *REQUEST, *options)
    assert (code, message in err) == (2, True), err


@pytest.mark.parametrize(
    "broken", [{"ratios": [{"of": "people"}]}, {"ratios": 3}, {"fewest_splits": {"groupings": [[1]]}}]
)
def test_a_damaged_request_is_refused(cli, tmp_path, broken):
    cli("partition", *REQUEST, "-o", "a.json")
    (tmp_path / "a.json").write_text(json.dumps(stored(tmp_path / "a.json") | {"request": broken}))
    code, _, err = cli("verify", *FILES, "a.json")
    assert (code, "a.json" in err.splitlines()[-1]) == (2, True)
