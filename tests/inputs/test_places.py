import math

import numpy as np
import pyproj
import pytest
import shapely

import semirep
from semirep import Disc, SemirepError
from semirep.inputs.files.source import Source
from semirep.model.projection import Projection
from tests.inputs.files import POINTS, REGION, allowed, read_places, write_layer
from tests.support import load, rows_of, write_geojson

GEOD = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize("place", ["murcia", "friesland", "occitanie"])
@pytest.mark.slow
def test_real_regions_agree_with_the_ellipsoid(shared, place):
    folder = shared(f"places/{place}")
    instance, _ = read_places(
        Source(folder / "towns.csv"), Source(folder / "region.geojson"), [Source(folder / "protected.geojson")]
    )
    result = semirep.solve(instance, "exact")
    assert result.proved_epsilon == 1e-4
    projection = Projection.parse(instance.crs)
    everywhere = projection.to_degrees(result.whole_front.sites)
    region, protected = (
        [shapely.geometry.shape(feature["geometry"]) for feature in load(folder / f"{name}.geojson")["features"]]
        for name in ("region", "protected")
    )
    assert shapely.intersects_xy(shapely.union_all(region), everywhere).all()
    assert not any(shapely.contains_xy(area, everywhere).any() for area in protected)
    lon, lat, people = np.array(
        [[float(row[key]) for key in ("lon", "lat", "population")] for row in rows_of(folder / "towns.csv")]
    ).T
    for site, values in zip(projection.to_degrees(result.front.sites), result.front.values, strict=True):
        km = GEOD.inv(lon, lat, np.full_like(lon, site[0]), np.full_like(lon, site[1]))[2] / 1000
        assert km.min() > 2 * 0.999
        assert values == pytest.approx([people @ km, people @ (1 / (1 + 9 ** ((km - 10) / 10)))], rel=0.005)


def test_towns_as_polygons_stand_at_their_centres(tmp_path, towns):
    layer = write_layer(tmp_path / "t.gpkg", shapely.buffer(POINTS, 0.02), population=[1000, 500])
    np.testing.assert_allclose(read_places(Source(layer))[0].city_discs, read_places(towns)[0].city_discs, atol=1e-6)


def test_setbacks_from_rivers_and_wells(tmp_path, towns):
    path = write_layer(tmp_path / "water.gpkg", [shapely.LineString([(-1.5, 37.7), (-1.5, 38)])], layer="rivers")
    write_layer(path, [shapely.Point(-1, 37.7), shapely.Point(100, 0)], layer="wells")
    region = Source(write_geojson(tmp_path / "r.json", REGION))
    instance, notes = read_places(towns, region, [Source(path, setback_km=1.5)])
    assert isinstance(instance.protected[1], Disc)
    assert "1 more lie far from the region" in "".join(notes)
    for start, bearing in [((-1.5, 37.8), 90), ((-1.5, 38), 17), ((-1, 37.7), 200)]:
        assert allowed(instance, *(GEOD.fwd(*start, bearing, metres)[:2] for metres in (1499, 1510))) == [False, True]
    with pytest.raises(SemirepError, match="without a setback"):
        read_places(towns, region, [Source(path)])
    with pytest.raises(SemirepError, match="layers rivers, wells: choose one"):
        read_places(towns, Source(path))


HALVES = [shapely.box(179, -18, 180, -16), shapely.box(-180, -18, -179, -16)]


@pytest.mark.parametrize(
    "parts",
    [HALVES, [shapely.MultiPolygon(HALVES)], [shapely.box(179, -18, -179, -16)], [shapely.box(179, -18, 181, -16)]],
)
def test_the_180th_meridian(tmp_path, parts):
    (path := tmp_path / "t.csv").write_text("lon,lat,pop\n179.5,-17,10\n-179.5,-17,10\n")
    reef = write_geojson(tmp_path / "p.json", shapely.box(-179.9, -16.5, -179.7, -16.2))
    instance, _ = read_places(Source(path), Source(write_geojson(tmp_path / "r.json", *parts)), [Source(reef)])
    assert math.dist(*instance.city_discs[:, :2]) == pytest.approx(
        GEOD.inv(179.5, -17, -179.5, -17)[2] / 1000, rel=1e-4
    )
    assert allowed(instance, (180, -17), (-179.2, -17.5), (178, -17), (-179.8, -16.3)) == [True, True, False, False]


def test_distortion_warns_and_then_refuses(tmp_path):
    def notes(half_span):
        (path := tmp_path / "t.csv").write_text(f"lon,lat,pop\n{-half_span},1,10\n{half_span},1,10\n")
        return "".join(read_places(Source(path))[1])

    assert "stretches" not in notes(13)
    assert "stretches distances by up to 1.2%" in notes(15)
    with pytest.raises(SemirepError, match="limit of 10%"):
        notes(45)


def test_swapped_coordinates_are_caught_against_the_region(tmp_path):
    (path := tmp_path / "t.csv").write_text("lat,lon,pop\n-1.13,37.98,10\n")
    with pytest.raises(SemirepError, match=r"swapped: add problem.columns.x=lat problem.columns.y=lon"):
        read_places(Source(path), Source(write_geojson(tmp_path / "r.json", REGION)))


def test_repulsion_in_kilometres_with_a_towns_own_values(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "name,lon,lat,pop,radius_km,half_km,fade_km\nA,0,1,9,,,\nB,1,1,9,5,3,4\nC,1,2,9,,,\n"
    )
    cities = read_places(
        Source(path),
        repulsion={"half_km": 8, "fade_km": 10, "by_town": [{"name": "C", "half_km": 1, "fade_km": 2}]},
        buffer_km=1,
    )[0].cities
    half, fade = np.array([8, 3, 1]), np.array([10, 4, 2])
    assert cities.radius.tolist() == [1, 5, 1]
    for distance, share in [(half - fade / 2, 0.9), (half, 0.5), (half + fade / 2, 0.1)]:
        assert 1 / (1 + np.exp(cities.alpha + cities.beta * distance)) == pytest.approx(share)


def test_a_region_without_width_is_refused(tmp_path, towns):
    line = shapely.Polygon([(0, 37), (0, 39), (-1e-320, 37)])
    with pytest.raises(SemirepError, match="no area"):
        read_places(towns, Source(write_geojson(tmp_path / "r.json", line.union(shapely.box(-1, 38, -1 + 1e-9, 39)))))
