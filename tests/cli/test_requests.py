import json

import pytest


@pytest.fixture(autouse=True)
def _files(write):
    write("roads.csv", "from,to,km\na,b,1\nb,c,1\nc,d,5\nd,e,1\n")
    write(
        "towns.csv",
        "id,pop,visits,east,north\na,5,1,0,0\nb,5,1,1,0\nc,4,1,2,0\nd,3,2,3,0\ne,2,1,4,0\nisle,1,0,4,3\n",
    )


TOWNS = ["roads.csv", "--vertices", "towns.csv"]
JOINED = ["--weights", "pop", "--attach-islands", "--positions", "east,north"]


@pytest.mark.parametrize(
    ("options", "parts", "words"),
    [
        ("-k 2 --tolerance 0", "ab cdeisle", "bridge: 'e' to 'isle'"),
        (
            "-k 2 --minimum 6 --maximum 14 --balance visits:0% --balance count:3..",
            "abc deisle",
            "visits  vertices",
        ),
        (
            "-k most --minimum 5",
            None,
            "3 parts; the weights allow no more than 4",
        ),
        ("-k fewest --maximum 9", None, "3 parts; the best possible"),
        ("--roots a,b --tolerance least", "a bcdeisle", "-50%"),
        ("--roots a,e --maximum 20 --objective travel --lengths km --effort 1.1", "abc deisle", "travel 19,"),
    ],
)
def test_requests_are_solved_stored_and_verified(cli, tmp_path, options, parts, words):
    code, _, err = cli("partition", *TOWNS, *JOINED, *options.split(), "-o", "plan.json")
    assert (code, words in err) == (0, True), err
    stored = json.loads((tmp_path / "plan.json").read_text())
    found = {
        "".join(v for v, own in zip(stored["vertices"], stored["labels"]) if own == label)
        for label in stored["labels"]
    }
    assert parts is None or found == set(parts.split())
    assert (stored["version"], stored["bridges"]) == (2, [["e", "isle"]])
    assert cli("verify", *TOWNS, "plan.json")[0] == 0
    assert cli("verify", *TOWNS, "plan.json", "--balance", "count:6..")[0] == 1


def test_the_message_about_components_offers_bridges_first(cli):
    code, _, err = cli("partition", *TOWNS, "-k", 2, "--weights", "pop", "--tolerance", "1%")
    assert code == 1
    assert 0 < err.index("--attach-islands") < err.index("--skip-islands")


def test_several_metis_constraints(cli, write):
    write("two.graph", "4 4 10 2\n1 1 2 4\n1 1 1 3\n1 0 2 4\n1 0 1 3\n")
    request = "--roots", "1,3", "--weights", 1, "--balance", "2:0%", "--output-format", "metis"
    assert cli("partition", "two.graph", *request)[1] == "0\n1\n1\n0\n"


@pytest.mark.parametrize(
    "option", ["--balance=visits", "--balance=visits:1..x", "--maximum=50,000", "-kmany"]
)
def test_malformed_values(cli, option):
    assert cli("partition", *TOWNS, "-k", 2, option)[0] == 2
