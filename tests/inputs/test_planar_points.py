"""Other people's instances and plans."""

import numpy as np
import pytest

from semirep import SemirepError
from semirep.inputs.plan_files import read_plans
from tests.jobs import job
from tests.support import square

TSPLIB = """NAME : three
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0.00000e+00 0.00000e+00
 2 3.000 0
3 3 4
EOF
"""


def read(tmp_path, text, *overrides):
    (path := tmp_path / "points.txt").write_text(text, "utf-8")
    return job("problem=points", f"problem.path={path}", *overrides).instance


@pytest.mark.parametrize(
    "text",
    [
        TSPLIB,
        TSPLIB.replace("\n", "\r\n").replace("EOF", ""),
        "x,y\n0,0\n3,0\n3,4\n",
        "0 0\n3 0\n3 4\n",
        "# x y cluster\n0 0 7\n3 0 7\n3 4 8\n",
        "#\tx\ty\tsite no\n1\t0\t0\t7\n2\t3\t0\t8\n3\t3\t4\t9\n",
        "#x;y\n0,0;0\n3,0;0\n3,0;4\n",
        "#,x,y\n1,0,0\n2,3,0\n3,3,4\n",
        "0,1\n0.0,0.0\n3.0,0.0\n3.0,4.0\n",
        ",0,1\n0,0.0,0.0\n1,3.0,0.0\n2,3.0,4.0\n",
        "id;Y;X\n1;0;0\n2;0;3\n3;4,0;3\n",
    ],
)
def test_points_are_read_with_unit_weights(tmp_path, text):
    instance = read(tmp_path, text, "problem.facilities=2")
    assert instance.cities.points.tolist() == [[0, 0], [3, 0], [3, 4]]
    assert (instance.region.bounds, instance.facilities) == ((0, 0, 3, 4), 2)
    assert instance.evaluate([[[0, 0]]])[0, 0] == 8
    assert instance.evaluate([[[0.5, 0]]])[0, 1] == pytest.approx(0.5, abs=1e-4)  # a tenth of the diagonal away


def test_columns_come_before_keys(tmp_path):
    text = "x,y,w,beta\n0,0,2,5\n3,4,7,\n"
    cities = read(tmp_path, text, "problem.beta=2", "problem.alpha=-1", "problem.radius=0.1").cities
    assert [each.tolist() for each in (cities.weight, cities.beta, cities.alpha, cities.radius)] == [
        [2, 7],
        [5, 2],
        [-1, -1],
        [0.1, 0.1],
    ]
    with_demands = TSPLIB.replace("EOF", "DEMAND_SECTION\n1 0\n2 5\n3 6\nDEPOT_SECTION\n1\n-1\nEOF")
    assert read(tmp_path, with_demands).cities.weight.tolist() == [0, 5, 6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TSPLIB.replace("3 3 4\n", ""), "DIMENSION is 3, but it has 2"),
        (TSPLIB.replace("EUC_2D", "GEO"), "not planar"),
        (TSPLIB.replace("NODE_COORD", "EDGE_WEIGHT"), "needs a NODE_COORD_SECTION"),
        (TSPLIB.replace("3 3 4", "3 3"), "the line '3 3'"),
        ("lon,lat\n1,2\n3,4\n", "use problem=places"),
        ("1 0 0\n2 3 4\n", "has no headings"),
        ("x,y\n1,2\n3,\n", "row 3, column y"),
    ],
)
def test_faulty_points_are_refused_with_the_file_and_the_cause(tmp_path, text, message):
    with pytest.raises(SemirepError, match=f"points.txt: .*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 2.125 \n3.0 4E0 \n",
        "1.5,2.125\n3,4\n\n",
        "1,5 2,125\n3 4\n",
        "# x y\n1.5\t2.125\n3\t4\n",
        "\ufefftransport,y,x\n9,2.125,1.5\n9,4,3\n",
        '"x" "y"\n"1" 1.5 2.125\n"2" 3 4\n',
        "0,1\n1.5,2.125\n3.0,4.0\n",
        ",0,1\n0,1.5,2.125\n1,3.0,4.0\n",
        "x;y\r\n1,5;2,125\r\n3;4\r\n",
    ],
)
def test_plans_are_read_in_each_form(tmp_path, text):
    (path := tmp_path / "VAR").write_text(text, "utf-8")
    assert np.array_equal(read_plans(path, square())[1], [[1.5, 2.125], [3, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Best plans 2026\nx,y\n1,2\n", "line 1 should have coordinates, or the headings x and y, not 'Best plans"),
        ("1 2\n1 2 3 4\n", "line 2 has 4 variables, and a plan of 1 facility has 2"),
        ("x1,y1,x2,y2\n1,2,3,4\n", "it has 4 variables"),
        ("1 2\n1 NaN\n", "line 2: 'NaN' is not a coordinate"),
        ("1 2\n#DIV/0! 3\n", "line 2: '#DIV/0!' is not a coordinate"),
        ("x,y\n4,5,5,5\n", "line 2 has 4 cells under 2 headings"),
        ("seed,x,y\n1,2,3\n2,2,3\n", "several seeds"),
        ("\n", "no plans"),
    ],
)
def test_faulty_plans_are_refused_with_the_file_and_the_cause(tmp_path, text, message):
    (path := tmp_path / "VAR").write_text(text)
    with pytest.raises(SemirepError, match=f"VAR: .*{message}"):
        read_plans(path, square())
