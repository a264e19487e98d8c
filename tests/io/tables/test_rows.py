"""No row of a table vanishes, turns into something else, or is matched to the wrong vertex."""

import json
import zipfile

import openpyxl
import pytest

import glpart

POINTS = "name,x,y,w\nA,0,0,1\nB,5,0.1,2\nC,1,0.2,1\nD,6,0,2\n"


def workbook(path, rows, prepare=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    prepare(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "plan",
    [
        "name,x,y,w,part\nB,5,0.1,2,0\nD,6,0,2,0\nA,0,0,1,1\nC,1,0.2,1,1\n",
        "x;y;zone\n5,0;0,10;0\n6;0;0\n0;0;1\n1;0,2;1\n",
        "Name,Rep\nB,0\nD,0\nA,1\nC,1\n",
    ],
)
def test_a_plan_of_points_is_matched_by_name_or_place(cli, write, plan):
    write("a.csv", POINTS)
    out = cli("partition", "a.csv", "--format", "points", "--start", write("plan.csv", plan))[1]
    assert [line[-1] for line in out.splitlines()[1:]] == list("1010")
    assert cli("verify", "a.csv", "plan.csv", "--format", "points")[0] == 0


def test_a_plan_of_other_points_is_refused(cli, write):
    plan = write("plan.csv", "x,y,part\n0,0,0\n5,0.1,0\n1,0.2,1\n9,9,1\n")
    assert "cannot be matched" in cli("verify", write("a.csv", POINTS), plan, "--format", "points")[2]


def test_a_total_with_coordinates_is_no_point(write):
    with pytest.warns(UserWarning, match="line 6: this row is the total"):
        assert len(glpart.read_graph(write("a.csv", POINTS + "Total,12,0.3,6\n"), format="points")) == 4
    assert len(glpart.read_graph(write("a.csv", POINTS + "Total,7,1,3\n"), format="points")) == 5


@pytest.mark.parametrize(
    ("rows", "message"),
    [("8,50\n8.1,50\n8.05,5005\n", "line 4: .* latitude 5005"), ("37,-122\n38,-121\n", "swapped")],
)
def test_a_place_off_the_earth_is_named(write, rows, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.read_graph(write("a.csv", "lon,lat\n" + rows), format="points")


def test_a_table_with_coordinates_and_no_ends_is_points(write):
    with pytest.warns(UserWarning, match="taken as a table of points"):
        assert (
            len(glpart.read_graph(write("a.csv", "id,calls,lon,lat\n1,11,5,50\n2,2,5.1,50\n3,13,5,50.1\n")))
            == 3
        )
    tree = glpart.read_graph(write("tree.csv", "id,parent,x,y\n2,1,0,0\n3,2,1.5,0\n4,2,1.5,1\n5,4,2.5,2\n"))
    assert (len(tree), tree.edge_count) == (5, 4)


def test_names_that_begin_like_comments(write, tmp_path):
    rows = [["name", "x", "y"], ["a", 0, 0], ["# 3", 0, 1], ["% Arabica", 1, 0], ["# a real comment"]]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    for path in write("a.csv", text), workbook(tmp_path / "a.xlsx", rows):
        assert glpart.read_graph(path, format="points", id="name").vertices == ("a", "# 3", "% Arabica")
    with pytest.warns(UserWarning, match="line 3: this could be a row"):
        assert glpart.read_graph(write("e.csv", "source,target\na,b\n# 3,a\n")).edge_count == 1


@pytest.mark.parametrize(("value", "error"), [("#REF!", "#REF!"), ("#N/A", "#N/A"), ("=A2", "#FORMULA")])
def test_a_broken_row_is_named(tmp_path, value, error):
    for rows in [["A", "B"], [value] * 2, ["B", "C"]], [["A", "B"], [value] * 2]:
        with pytest.raises(glpart.InputError, match=f"line 3: .*error {error}"):
            glpart.read_graph(workbook(tmp_path / "a.xlsx", [["source", "target"], *rows]))


def test_merged_cells_hold_for_all_their_rows(cli, write, tmp_path):
    rows = [["The plan"], ["district", "vertex"], ["N", "A"], [None, "B"], ["S", "C"], [None, "D"]]
    workbook(
        tmp_path / "plan.xlsx", rows, lambda sheet: [*map(sheet.merge_cells, ["A1:B1", "A3:A4", "A5:A6"])]
    )
    assert cli("verify", write("a.csv", "source,target\nA,B\nB,C\nC,D\n"), "plan.xlsx")[0] == 0


def test_an_opendocument_sheet_is_read(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    rows = "".join(
        f"<table:table-row>{cell(one)}{cell(other)}</table:table-row>"
        for one, other in [("source", "target"), "AB", "BC"]
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr("content.xml", f'<table:table table:name="Roads">{rows}</table:table>')
    graph = glpart.read_graph(tmp_path / "a.ods")
    assert (list(graph.vertices), graph.edge_count) == (["A", "B", "C"], 2)


def test_codes_stay_text_in_a_layer(cli, write, tmp_path):
    codes = {"sku": "1E5", "phone": "+49 301 234", "version": "1.10", "account": "1" * 23, "zip": "01234"}
    write("a.csv", f"x,y,n,{','.join(codes)}\n0,0.5,3,{','.join(codes.values())}\n")

    def pad(sheet):
        sheet["C2"].number_format = "00000"

    workbook(tmp_path / "a.xlsx", [["x", "y", "zip"], [0, 0.5, 2130]], pad)
    for name, expected in ("a.csv", {"n": 3, **codes}), ("a.xlsx", {"zip": "02130"}):
        out = cli("partition", name, "--format", "points", "-k", 1, "--output-format", "geojson")[1]
        assert json.loads(out)["features"][0]["properties"] == {"x": 0, "y": 0.5, **expected, "part": 0}


def test_parallel_edges_get_a_row_each(cli, write):
    files = write("pipes.csv", "source,target,km\nA,B,1\nB,C,1\nB,A,1\nC,D,1\nA,B,1\n"), "--divide", "edges"
    request = "--roots", "A-B,C-D", "--sizes", "1,2"
    out = cli("partition", *files, *request)[1]
    assert out.split() == ["source,target,part", "A,B,0", "B,C,1", "B,A,0", "C,D,1", "A,B,0"]
    assert cli("verify", *files, write("plan.csv", out), *request)[0] == 0
    assert "different parts" in cli("verify", *files, write("plan.csv", out.replace("B,A,0", "B,A,1")))[2]
