import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import semirep
from semirep import Area, Disc, Facility, Norm, SemirepError
from semirep.inputs.instance_file import instance_text
from semirep.model.cities import CITY_COLUMNS
from tests.support import CASES, ROOT, load, square

numbers, positive = st.floats(-1e30, 1e30), st.floats(1e-9, 1e30)
names = st.text(max_size=12)
norms = st.one_of(
    st.builds(Norm, st.just("l2b"), positive, positive),
    st.just(Norm("rectangular")),
    st.builds(Norm, st.just("lp"), k=positive, p=st.floats(1, 9)),
)
RING = shapely.MultiPolygon(
    [shapely.box(0, 0, 1 / 3, 9).difference(shapely.box(0.1, 1, 0.2, 2)), shapely.box(5, 5, 6, 6)]
)


@given(
    st.lists(st.tuples(names, numbers, numbers, positive, numbers, positive, positive), min_size=1, max_size=5),
    norms,
    names,
)
def test_round_trip(tmp_path_factory, cities, norm, name):
    columns = dict(zip(("names", *CITY_COLUMNS), zip(*cities, strict=True), strict=True))
    instance = replace(
        square(norm=norm, region=RING, protected=[Area(RING, name), Disc(0.1, 2, 3, name)], **columns), name=name
    )
    semirep.write_instance(instance, path := tmp_path_factory.getbasetemp() / "round.json")
    again = semirep.read_instance(path)
    assert (again.name, again.norm, again.region, again.protected) == (name, norm, RING, instance.protected)
    assert all(tuple(getattr(again.cities, key)) == column for key, column in columns.items())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_marks_are_read(tmp_path, encoding):
    (path := tmp_path / "i.json").write_text((CASES / "r010-1.json").read_text(), encoding)
    assert semirep.read_instance(path).cities.x[0] == 8.883813


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 5, "new": 1}, "has format 5"),
        ({"facilities": 2}, "'facilities' needs .format.: 2"),
        ({"format": 2, "facilities": 0}, "facilities must be at least 1"),
        ({"format": 2, "facilities": 2.5}, "facilities must be a whole number"),
        ({"format": 2, "facilities": 51}, "facilities must be at most 50"),
        ({"format": 2, "existing": [{"x": 1}]}, "existing facility 1 lacks 'y'"),
        ({"format": 2, "existing": [{"x": 1, "y": 900, "name": "Tip"}]}, "'Tip' lies 890 off the map"),
        ({"format": 2, "cities": [dict.fromkeys(CITY_COLUMNS, 1) | {"demand": 0}]}, "nobody to serve"),
        ({"format": 2, "cities": [dict.fromkeys(CITY_COLUMNS, 1) | {"demand": -1}]}, "demand must be at least 0"),
        ({"format": "1"}, "not an instance file"),
        ({"protectd": []}, "unknown key 'protectd'"),
        ({"cities": []}, "number of cities must be at least 1"),
        ({"cities": [{"x": 1}]}, "city 1 lacks 'y'"),
        ({"cities": [dict.fromkeys(CITY_COLUMNS, True)]}, "city 1: x must be a number"),
        ({"cities": [dict.fromkeys(CITY_COLUMNS, 10**400)]}, "x must be"),
        ({"norm": {"kind": "l2b", "b1": 2}}, "lacks 'b2'"),
        ({"region": {"type": "Polygon", "coordinates": [[[0, 0], [1, "1"], [0, 1]]]}}, "positions"),
        ({"protected": [{"x": 1, "y": 1, "radius": -1}]}, "radius must be at least 0"),
        ({"crs": "+init=/etc/hostname:1"}, "crs must read"),
        ({"constraints": ["os.system"]}, "must be supplied again"),
    ],
)
def test_faults_are_named(tmp_path, change, cause):
    (path := tmp_path / "i.json").write_text(json.dumps(load(CASES / "r010-1.json") | change))
    with pytest.raises(SemirepError, match=f"i.json.*{cause}"):
        semirep.read_instance(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"a": 1, "a": 2}', "twice"),
        (b"[" * 9999, "nested deeper"),
        (b'{"\xe9": 1}', "not UTF-8"),
    ],
)
def test_malformed_json(tmp_path, content, cause):
    (path := tmp_path / "i.json").write_bytes(content)
    with pytest.raises(SemirepError, match=cause):
        semirep.read_instance(path)


def test_generator_follows_the_thesis():
    instance = semirep.random_instance(2000, seed=0)
    cities, discs = instance.cities, instance.protected_discs
    assert cities.weight.sum() == pytest.approx(10)
    assert cities.weight.max() / cities.weight.min() == pytest.approx(10, rel=0.03)
    np.testing.assert_array_equal(cities.radius, cities.weight)
    for values, span in [
        (cities.x, (0, 10)),
        (cities.alpha, (-5, 1)),
        (cities.beta, (1, 6)),
        (discs[:, 2] * 2000, (5, 20)),
    ]:
        assert (values.min(), values.max()) == pytest.approx(span, abs=0.3)
    assert 100 <= len(discs) <= 400
    assert len(semirep.random_instance(3).protected) == 1
    assert instance_text(instance) == instance_text(semirep.random_instance(2000, seed=0))


@pytest.mark.parametrize(
    "keys", [{"facilities": 4}, {"existing": (Facility(1, 2.5), Facility(-3, 4, "Tip"))}, {"demand": [0, 7]}]
)
def test_format_2_is_written_only_where_it_is_needed(tmp_path, keys):
    semirep.write_instance(instance := square(**keys), path := tmp_path / "i.json")
    again = semirep.read_instance(path)
    assert (load(path)["format"], again.facilities, again.existing) == (2, instance.facilities, instance.existing)
    assert again.cities.demand.tolist() == instance.cities.demand.tolist()
    released = ROOT / "tests" / "stored" / "format-1" / "run" / "instance.json"
    assert instance_text(semirep.read_instance(released)) == released.read_text("utf-8")
