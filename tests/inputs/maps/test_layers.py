import numpy as np
import pytest
import shapely

from semirep import SemirepError
from semirep.inputs.files.source import Source
from tests.inputs.files import POINTS, REGION, allowed, read_places, write_layer
from tests.support import write_geojson


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        (".geojson", "EPSG:25830"),
        (".shp", "EPSG:25830"),
        (".shp", "EPSG:3857"),
        (".zip", "EPSG:4258"),
        (".gpkg", "EPSG:3035"),
        (".kml", "EPSG:4326"),
    ],
)
def test_each_format_gives_the_same_instance(tmp_path, towns, suffix, crs):
    park = shapely.Point(-1.2, 37.8).buffer(0.05)
    expected, _ = read_places(
        towns, Source(write_geojson(tmp_path / "r.json", REGION)), [Source(write_geojson(tmp_path / "p.json", park))]
    )
    found, _ = read_places(
        Source(write_layer(tmp_path / f"t{suffix}", POINTS, crs, name=["Á", "B"], population=[1000, 500])),
        Source(write_layer(tmp_path / f"r{suffix}", [REGION], crs)),
        [Source(write_layer(tmp_path / f"p{suffix}", [park], crs, name=["Park"]))],
    )
    assert (found.cities.names, found.cities.weight.tolist(), found.protected[0].name) == (
        ("Á", "B"),
        [1000, 500],
        "Park",
    )
    np.testing.assert_allclose(found.city_discs, expected.city_discs, atol=1e-4)
    assert found.land.symmetric_difference(expected.land).area < 1e-5 * expected.land.area


def test_an_invalid_polygon_is_repaired_aloud(tmp_path, towns):
    bow = shapely.Polygon([(-1.6, 37.6), (-0.9, 38.3), (-0.9, 37.6), (-1.6, 38.3)])
    instance, notes = read_places(towns, Source(write_geojson(tmp_path / "r.json", bow)))
    assert any("repaired 1 invalid polygon" in note for note in notes)
    assert allowed(instance, (-1.55, 37.9), (-0.95, 37.9), (-1.25, 38.25)) == [True, True, False]


def test_a_layer_without_its_crs_needs_one(tmp_path, towns):
    path = write_layer(tmp_path / "r.shp", [REGION], "EPSG:25830")
    path.with_suffix(".prj").unlink()
    with pytest.raises(SemirepError, match=r"r.shp.*problem.crs"):
        read_places(towns, Source(path))
    assert allowed(read_places(towns, Source(path, crs="EPSG:25830"))[0], (-1, 37.7), (-0.8, 37.7)) == [True, False]
