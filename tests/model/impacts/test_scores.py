"""A user's own numbers as the second objective: from a raster, a column, a list or a function."""

import functools
import json
from dataclasses import dataclass, replace

import numpy as np
import pyproj
import pytest
import shapely

import semirep
from semirep import Cities, Instance, Score, SemirepError, SiteList
from semirep.model.broken_rules import forbidden_by
from semirep.model.projection import Projection
from tests.inputs.files import raster
from tests.support import load, plain_objectives, square

REGION = shapely.box(10.02, 60.02, 10.18, 60.08)
TOWNS = "name,lon,lat,population\nWest,10.04,60.05,900\nEast,10.16,60.04,500\n"


@pytest.fixture
def read(tmp_path):
    (tmp_path / "towns.csv").write_text(TOWNS)
    return functools.partial(semirep.read_places, tmp_path / "towns.csv", REGION, buffer_km=0.5)


def lonlat_of(instance, sites):
    return Projection.parse(instance.crs).to_degrees(sites)


def numbered_cells(rows=10, columns=20):
    return (100 * np.arange(rows)[:, None] - np.arange(columns) - 400).astype("float32")


def test_the_cell_under_a_site_is_its_score(read, tmp_path):
    path = raster(tmp_path / "noise.tif", numbered_cells(), corner=(10, 60.1), cell=0.01)
    instance = read(impact=Score(path=path), spacing_km=0.21)
    sites = np.vstack([instance.problem.lookup.sites, (0.123, 0.456)])
    lon, lat = lonlat_of(instance, sites).T
    is_clear = np.abs(sites).min(axis=1) > 0  # the map's middle lies on the edges of cells
    expected = 100 * np.floor((60.1 - lat) / 0.01) - np.floor((lon - 10) / 0.01) - 400
    assert instance.evaluate(sites)[is_clear, 1].tolist() == expected[is_clear].tolist()
    assert expected.min() < 0
    assert not instance.protected

    merit = replace(instance, impact=Score(path=path, higher_is_better=True))
    assert merit.repulsion_at(sites[is_clear]).tolist() == (expected.max() - expected[is_clear]).tolist()


def test_a_projected_raster_is_read_in_its_own_system(read, tmp_path):
    path = raster(tmp_path / "utm.tif", numbered_cells(20, 30), crs="EPSG:32632", corner=(555_000, 6_663_000), cell=500)
    instance = read(impact=Score(path=path), spacing_km=0.3)
    sites = instance.problem.lookup.sites
    east, north = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(*lonlat_of(instance, sites).T)
    expected = 100 * ((6_663_000 - north) // 500) - (east - 555_000) // 500 - 400
    assert instance.repulsion_at(sites).tolist() == expected.tolist()


def test_land_with_no_data_or_beyond_the_raster_is_not_allowed_and_sets_no_best_score(read, tmp_path):
    values = np.ones((10, 15), "float32")
    values[4, 8:11], values[0, 0], values[6, 12] = -1, 99, 7  # a void, a cell outside the region, and the best
    path = raster(tmp_path / "merit.tif", values, corner=(10, 60.1), cell=0.01, nodata=-1)
    with pytest.warns(UserWarning, match="covers only 81% of the region"):
        instance = read(impact=Score(path=path, higher_is_better=True), spacing_km=0.1)
    lon, lat = lonlat_of(instance, instance.problem.lookup.sites).T
    assert 10.148 < lon.max() < 10.15
    assert not ((abs(lon - 10.095) < 0.015) & (abs(lat - 60.055) < 0.005)).any()
    assert set(instance.problem.impact) == {0, 6}
    assert "no data for 13.04 km² (21.9% of the region)" in "\n".join(instance.notes)

    void, beyond = Projection.parse(instance.crs).to_km(np.array([(10.095, 60.055), (10.15 + 1e-9, 60.07)]))
    assert forbidden_by(instance, *void) == forbidden_by(instance, *beyond) == ["protected: no data in merit.tif"]
    with pytest.raises(SemirepError, match=r"cannot be valued: .* merit.tif has no data there"):
        instance.evaluate(void)
    assert len(replace(instance, facilities=2).protected) == 1
    assert replace(instance, impact=None).allows(void).all()


def test_an_undeclared_code_for_no_data_is_doubted(read, tmp_path):
    values = np.full((10, 20), 3, "uint8")
    values[4, 8], values[5, 5] = 255, 9
    path = raster(tmp_path / "merit.tif", values, corner=(10, 60.1), cell=0.01)
    with pytest.warns(UserWarning, match="the value 255 looks like a code for no data"):
        read(impact=Score(path=path, higher_is_better=True))


@pytest.mark.parametrize(
    ("values", "corner", "cause"),
    [(1, (20, 50), "does not cover the region"), (np.nan, (10, 60.1), "has no data in the region")],
)
def test_a_raster_that_misses_the_region_gets_a_line(read, tmp_path, values, corner, cause):
    path = raster(tmp_path / "far.tif", np.full((10, 20), values, "float32"), corner=corner, cell=0.01)
    with pytest.raises(SemirepError, match=f"far.tif: it {cause}"):
        read(impact=Score(path=path))


PLOTS = "name;lon;lat;Lärm\nA;10,07;60,03;-2,5\nIn town;10,04;60,05;90\nB;10,1;60,06;4\nC;10,13;60,07;{}\n"


@pytest.mark.filterwarnings("ignore:.*cannot be used")
def test_a_column_scores_the_allowed_sites_and_must_have_a_value_for_each(read, tmp_path):
    def impacts(text, **keys):
        (tmp_path / "plots.csv").write_text(text, "utf-8")
        instance = read(sites=tmp_path / "plots.csv", impact=Score(**{"column": "Lärm"} | keys))
        return dict(zip(instance.sites.names, instance.repulsion_at(instance.sites.points), strict=True))

    assert impacts(PLOTS.format("1,25")) == {"A": -2.5, "B": 4, "C": 1.25}
    assert impacts(PLOTS.format("1,25"), higher_is_better=True) == {"A": 6.5, "B": 0, "C": 2.75}
    assert impacts(PLOTS.format(1).replace(";90", ";"))["C"] == 1  # a forbidden site needs none
    for cell, cause in [("", "row 5, column Lärm: '' is no score"), ("loud", "row 5, column Lärm: 'loud' is not a")]:
        with pytest.raises(SemirepError, match=cause):
            impacts(PLOTS.format(cell))
    with pytest.raises(SemirepError, match=r"impact\.column: no column is called 'noise'; it has name, lon, lat, Lärm"):
        impacts(PLOTS.format(1), column="noise")
    with pytest.raises(SemirepError, match=r"problem\.sites, which is not set"):
        read(impact=Score(column="Lärm"))


def test_an_instance_with_scores_needs_no_curve(tmp_path):
    cities, sites = Cities(x=[0, 8], y=[0, 0], weight=[3, 1]), SiteList(x=[1, 4, 7], y=[0, 0, 0])
    instance = Instance(cities=cities, region=shapely.box(0, -1, 8, 1), sites=sites, impact=Score(values=[5, 6, -1]))
    semirep.write_instance(instance, tmp_path / "scored.json")
    for each in (instance, semirep.read_instance(tmp_path / "scored.json")):
        assert semirep.solve(each, "exact").front.values.tolist() == [[10, 5], [22, -1]]
    with pytest.raises(SemirepError, match="nothing says who objects"):
        replace(instance, impact=None)
    with pytest.raises(SemirepError, match="nothing says who objects"):
        replace(instance, impact=lambda sites, instance: instance.repulsion_at(sites)).evaluate([1, 0])


def with_impact(impact):
    return replace(square(), impact=impact, spacing=1)


def test_a_function_is_called_once_for_all_sites_and_can_build_on_the_objections():
    calls = []

    def doubled(sites, instance):
        calls.append(len(sites))
        values = 2 * instance.evaluate(sites)[:, 1] - 5
        sites[:] = 0  # must not reach the lattice
        return values

    instance = with_impact(doubled)
    front = semirep.solve(instance, "exact").front
    semirep.shortlist(instance, front)
    assert front.values == pytest.approx(plain_objectives(instance, front.sites) * (1, 2) - (0, 5))
    assert calls == [11 * 11 - 2]


def test_a_stored_function_needs_no_code_and_values_no_other_point(tmp_path):
    instance = replace(with_impact(lambda sites, _: np.sin(sites @ (1, 3))), region=shapely.box(-2, -3, 9, 7))
    semirep.write_instance(instance, tmp_path / "stored.json")
    again = semirep.read_instance(tmp_path / "stored.json")
    assert again.problem.impact.tolist() == np.sin(instance.problem.lookup.sites @ (1, 3)).tolist()
    semirep.write_instance(again, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "stored.json").read_bytes()
    with pytest.raises(SemirepError, match=r"\(0.5, 1\) cannot be valued: .* the function <lambda> only at the sites"):
        again.evaluate([0.5, 1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "'impact' needs \"format\": 4"),
        ({"impact": [1]}, "impact must be an object"),
        ({"impact": {"kind": "function", "name": "os.getcwd"}}, "no kind of impact called 'function'"),
        ({"impact": {"kind": "score", "path": "other.tif"}}, "impact has the unknown key 'path'"),
        ({"impact": {"kind": "score", "rows": [[0, 0, 1]]}}, "the impact's spacing must be a number"),
        ({"impact": {"kind": "score", "points": [[0, 0, "1"]]}}, "must be a list of two coordinates and then numbers"),
        ({"impact": {"kind": "score"}}, "each score of a file must be a number"),
        ({"impact": {"kind": "wind"}}, r"impact=wind needs impact\.rose"),
        ({"spacing": 0}, "spacing must be above 0"),
    ],
)
def test_a_damaged_impact_in_a_file_gets_a_line(tmp_path, change, cause):
    semirep.write_instance(with_impact(lambda sites, _: sites[:, 0]), path := tmp_path / "stored.json")
    path.write_text(json.dumps(load(path) | change))
    with pytest.raises(SemirepError, match=cause):
        semirep.read_instance(path)


@pytest.mark.parametrize(
    ("impact", "cause"),
    [
        (lambda sites, _: 1 / 0, r"<lambda> failed: .*test_scores.py, line \d+, in <lambda>: ZeroDivisionError"),
        (lambda sites, _: sites, r"one number for each of the 119 sites, but returned an array of shape \(119, 2\)"),
        (lambda sites, _: 3.0, "but returned a single number"),
        (lambda sites, _: None, "but returned None"),
        (lambda sites, _: ["loud"] * len(sites), r"but returned \['loud'"),
        (lambda sites, _: sites @ (1, 1j), "but returned array"),
        (lambda sites, _: np.where(sites[:, 0] == 3, np.nan, 1), r"but returned NaN for \(3, 0\)"),
        (lambda sites, _: np.ma.masked_equal(sites[:, 0], 4), r"but returned NaN for \(4, 0\)"),
        (lambda sites, _: np.full(len(sites), np.inf), r"but returned inf for \(0, 0\)"),
        (lambda sites: sites, "cannot be called with sites, instance and its settings"),
        ("wind", "impact must be a Wind, a Score or a function"),
        (Score(path="map.tif"), "a raster needs real places"),
        (Score(path="plots.csv"), "must be a GeoTIFF"),
        (Score(column="noise"), "needs problem=places"),
        (Score(values=[1, 2]), "one number for each listed site"),
    ],
)
def test_a_bad_impact_gets_a_line(impact, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(with_impact(impact), "exact")


@pytest.mark.parametrize("keys", [{}, {"path": "a.tif", "column": "b"}, {"column": "b", "higher_is_better": "no"}])
def test_a_score_needs_one_source_and_a_clear_direction(keys):
    with pytest.raises(SemirepError, match=r"needs one source|must be true or false"):
        Score(**keys)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaled(Instance):
    factor: float

    def evaluate(self, sites):
        return super().evaluate(sites) * (1, self.factor)


def test_a_subclass_with_other_values_is_pointed_to_the_impact(tmp_path):
    same, other = (Scaled(cities=square().cities, region=square().region, factor=factor) for factor in (1, 1.01))
    assert semirep.solve(same, "exact").warnings == ()
    with pytest.warns(UserWarning, match=r"Scaled\.evaluate gives other values .* a function as its impact"):
        semirep.solve(other, "random", evaluations=50)
    with pytest.warns(UserWarning, match=r"Scaled\.evaluate gives other values"):
        semirep.write_report(other, tmp_path / "report.html", scales=[])
