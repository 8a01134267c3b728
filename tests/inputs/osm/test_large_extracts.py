"""A district that is cut out of a large extract must equal the same district read from the whole file."""

import logging
import os

import osmium
import psutil
import pytest

import semirep
from semirep import SemirepError, limits
from semirep.inputs.instance_file import instance_text
from semirep.inputs.osm import batches, cut_cache, cut_outs
from tests.inputs.osm.country import write_country

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NEAR = {"repulsion": {"half_km": 2, "fade_km": 4}, "buffer_km": 0.5}


@pytest.fixture
def cut(tmp_path, monkeypatch):
    """Return a function that reads the district as it would from a large file, and counts the passes over that."""
    (cache := tmp_path / "cache").mkdir()
    monkeypatch.setattr(cut_cache, "_folder", lambda: cache)
    monkeypatch.setattr(batches, "_BATCH_BYTES", 30_000)
    monkeypatch.setattr(cut_outs, "_MOST_PAGES", 40)

    def read(path, **settings):
        with monkeypatch.context() as patch:
            patch.setattr(cut_outs, "_LARGE_BYTES", 0)
            return district(path, **settings)

    read.cache = cache
    return read


def district(path, **settings):
    return semirep.read_places(osm=path, area="District", **NEAR | {"roads": "none"} | settings)


def small(tmp_path, **options):
    return write_country(tmp_path / "country.osm.pbf", **{"side": 32, "houses": 5} | options)


def test_the_cut_out_gives_the_same_map_and_the_same_journeys(tmp_path, cut, caplog, monkeypatch):
    path = small(tmp_path, park="with a hole")
    monkeypatch.setattr(batches, "_SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level(logging.INFO, "semirep"):
        part, whole = cut(path, roads=None), district(path, roads=None)
    assert "country.osm.pbf: cutting out the region" in caplog.text
    assert instance_text(part.changed(roads=None)) == instance_text(whole.changed(roads=None))
    assert part.cities.served.sum() == 100
    assert len(part.roads.nodes) < len(whole.roads.nodes)
    sites = whole.cities.points[:5] + 0.2
    assert part.scored(sites) == pytest.approx(whole.scored(sites))


def test_a_park_around_everything_is_kept(tmp_path, cut):
    land = cut(small(tmp_path, park=True), setbacks_km={"reserves": None}).context.mapped_land
    assert land.rules["reserves"].distance(0, 0) == 0


@pytest.mark.slow
def test_the_cache_spares_the_second_job_but_is_never_stale(tmp_path, cut, monkeypatch):
    path = small(tmp_path)
    first, before = instance_text(cut(path)), path.stat()
    with monkeypatch.context() as patch:
        patch.setattr(cut_outs, "Batches", None)
        assert instance_text(cut(path)) == first
    for file in cut.cache.glob("*.pbf"):  # Another extract is put in the place of each cut-out.
        write_country(file, 12, 1)
    assert instance_text(cut(path)) == first
    small(tmp_path, houses=4)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert instance_text(cut(path)) == instance_text(district(path)) != first


def test_refusals(tmp_path, cut, monkeypatch):
    path = small(tmp_path)
    for limit, cause in (("OSM_NODES", "more nodes"), ("OSM_FEATURES", "more buildings"), ("EXTRACT_BYTES", "a state")):
        with monkeypatch.context() as patch, pytest.raises(SemirepError, match=f"country.osm.pbf.*{cause}"):
            patch.setattr(limits, limit, 100)
            cut(path)
    assert len(list(cut.cache.glob("*.pbf"))) == 2  # the overview and the places
    path.write_bytes(path.read_bytes()[:-10])
    with pytest.raises(SemirepError, match="damaged or cut off"):
        cut(path)


def test_a_file_that_is_out_of_order_is_read_whole_or_refused(tmp_path, cut, monkeypatch):
    path, mixed = small(tmp_path), tmp_path / "mixed.osm.pbf"
    with osmium.SimpleWriter(str(mixed)) as writer:
        for kind in (osmium.osm.RELATION, osmium.osm.NODE, osmium.osm.WAY):
            with osmium.io.Reader(str(path), kind) as reader:
                osmium.apply(reader, writer)
    assert instance_text(cut(mixed)) == instance_text(district(path))
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(SemirepError, match="osmium sort"):
        cut(mixed)


def test_reading_the_locations_leaves_no_file_open(tmp_path):
    with osmium.SimpleWriter(str(tmp_path / "one.osm.pbf")) as writer:
        writer.add_node(osmium.osm.mutable.Node(id=7, location=(1.0, 2.0)))
    before = psutil.Process().num_fds()
    [(ids, _, _)] = batches.Batches(tmp_path / "one.osm.pbf", tmp_path).locations("")
    assert (ids.tolist(), psutil.Process().num_fds()) == ([7], before)
