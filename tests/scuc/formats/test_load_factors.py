"""Tables of load factors as people save them."""

import numpy as np
import pytest

from scuc.errors import InputError
from scuc.formats.load_factors import read_load_factors

CLEAN = "scenario,weight,1,2\nmild,3,0.95,1\nföhn,1,1.1,1.25\n"
SAME = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'scenario,weight,1,2\nmild,3,"0,95",1\nföhn,1,"1,1","1,25"',
    "percentages": "Scenario,Probability,1,2\nmild,75%,95 %,100%\nföhn,25%,110\u00a0%,125%",
    "spaces and case": CLEAN.replace("scenario", " SCENARIO").replace(",", " , "),
    "aligned": CLEAN.replace(",", "   "),
    "title and blank rows": "Scenarios for 1 May,,,\n,,,\n" + CLEAN.replace("\n", ",\n\n"),
    "row numbers": ",scenario,weight,1,2\n0,mild,3,0.95,1\n1,föhn,1,1.1,1.25",
    "any order": "h2,h1,weight,scenario\n1,0.95,3,mild\n1.25,1.1,1,föhn",
    "from zero": CLEAN.replace("weight,1,2", "weight,0,1"),
    "times": CLEAN.replace("weight,1,2", "weight,23:00,00:00"),
    "past the horizon": "scenario,weight,1,2,3\nmild,3,0.95,1,x\nföhn,1,1.1,1.25",
}


def read(tmp_path, content):
    path = tmp_path / "factors.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_load_factors(path, steps=2)


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_result(tmp_path, form):
    scenarios, warnings = read(tmp_path, SAME[form])
    assert scenarios.names == ("mild", "föhn")
    np.testing.assert_allclose(scenarios.probability, [0.75, 0.25])
    np.testing.assert_allclose(scenarios.load_factor, [[0.95, 1], [1.1, 1.25]])
    assert len(warnings) == (form == "code page")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("weight", "wieght"), 'ignored the column "wieght"'),
        (CLEAN.replace("0.95", "95"), "needs its % sign"),
        (CLEAN + "Average,1,1,1", "counts as a scenario"),
    ],
)
def test_doubtful_tables_get_a_warning(tmp_path, content, words):
    (warning,) = read(tmp_path, content)[1]
    assert words in warning


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,1,1\nb,1,1", "no header row"),
        ("scenario,1,2\n", "no rows"),
        ("scenario,1\na,1", "1 columns of factors for 2 steps"),
        ("scenario,1,3\na,1,1", "no step 2"),
        ("scenario,1,2,2\na,1,1,1", "given twice"),
        ("scenario,,1,2\na,1,1,1", "no label"),
        ("scenario,1,2\na,0,95,1,05", "line 2: the row has more cells"),
        ("scenario;weight;1;2\na;1.000;0,9;1", "one decimal mark"),
        (CLEAN.replace("0.95", "NaN"), "line 2, column '1': 'NaN' is not a number"),
        (CLEAN.replace(",1.25", ""), "line 3, column '2': the cell is empty"),
        (CLEAN.replace("0.95", "-1"), "out of range"),
        (CLEAN.replace("mild,3", "mild,-3"), "not positive"),
        (CLEAN.replace("föhn", "mild"), "duplicate scenario name"),
        (CLEAN.replace("föhn", ""), "no name"),
        (CLEAN + "Total,4,2.05,2.25", "sum of the other rows"),
    ],
)
def test_bad_tables_are_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words) as caught:
        read(tmp_path, content)
    assert caught.value.source.endswith("factors.csv")
    assert caught.value.fix
