"""Real places from a notebook give what the command gives."""

import json
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from omegaconf import OmegaConf

import semirep
from semirep import SemirepError
from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.config.setup import CONF
from semirep.inputs.instance_file import instance_text
from semirep.inputs.places.settings import CandidateTable, PlacesSettings, filled
from tests.jobs import job
from tests.support import ROOT, cli, complete_folders, environment, load, square, write_geojson

MURCIA = ROOT / "semirep" / "examples" / "murcia"
TOWNS = pd.DataFrame(
    {"name": ["Mula", "Cieza", "=Yecla"], "lon": [-1.49, -1.42, -1.11], "lat": [38.04, 38.24, 38.61]}
).assign(population=[17000, 35000, 34000])
REGION, PARK = shapely.box(-1.7, 37.9, -1, 38.7), shapely.box(-1.6, 38.1, -1.3, 38.2)


class Layer(pd.DataFrame):
    """What we use of a GeoDataFrame."""

    _metadata = ["crs"]  # noqa: RUF012
    __geo_interface__ = None
    geometry = property(lambda self: self["geometry"])


def layer(geometries, crs, **columns):
    made = Layer(columns | {"geometry": geometries})
    made.crs = pyproj.CRS(crs)
    return made


def test_the_keywords_and_defaults_are_the_configs():
    """Each default stands in its dataclass. The YAML files repeat it beside their comments."""

    def in_file(name):
        return OmegaConf.to_container(OmegaConf.load(CONF / name))

    places, top = in_file("problem/places.yaml"), in_file("config.yaml")
    keys = {key: value for key, value in places.items() if key not in ("defaults", "kind")}
    assert keys.keys() == asdict(PlacesSettings()).keys()
    assert filled(PlacesSettings, keys) == PlacesSettings()
    for group, kind in {
        "shortlist": ShortlistSettings,
        "stability": StabilitySettings,
        "candidates": CandidateTable,
    }.items():
        assert top[group].keys() == asdict(kind()).keys()
        assert filled(kind, top[group]) == kind()


def test_paths_give_the_commands_instance():
    files = {"region": MURCIA / "region.geojson", "neighbours": str(MURCIA / "neighbours.csv")}
    instance = semirep.read_places(MURCIA / "towns.csv", name="Murcia", repulsion={"half_km": 5}, **files)
    assert instance_text(instance) == job("problem=murcia", "problem.repulsion.half_km=5").instance_text


def test_frames_and_geometry_give_what_their_files_give(tmp_path):
    river, tips = shapely.LineString([(-1.6, 38.4), (-1.1, 38.5)]), pd.DataFrame({"lon": [-1.2], "lat": [38.3]})
    TOWNS.to_csv(tmp_path / "places.csv", index=False)
    tips.to_csv(tmp_path / "tips.csv", index=False)
    files = [write_geojson(tmp_path / f"{n}.geojson", shape) for n, shape in enumerate([REGION, PARK, river])]

    def read(towns, existing, region, park, river):
        return semirep.read_places(towns, region, [park, {"path": river, "setback_km": 1}], existing=existing)

    filed, held = read(tmp_path / "places.csv", tmp_path / "tips.csv", *files), read(TOWNS, tips, REGION, PARK, river)
    assert held.cities.names == filed.cities.names == ("Mula", "Cieza", "=Yecla")
    assert np.array_equal(held.city_discs, filed.city_discs)
    assert np.array_equal(held.existing_sites, filed.existing_sites)
    assert held.land.equals(filed.land)
    assert held.land.area < 0.95 * held.region.area


def test_a_layer_is_read_in_its_own_system():
    to_utm = pyproj.Transformer.from_crs(4326, 25830, always_xy=True).transform
    points = shapely.points(*to_utm(TOWNS.lon, TOWNS.lat))
    towns = layer(points, 25830, name=TOWNS.name, population=TOWNS.population)
    region = layer([shapely.transform(shapely.segmentize(REGION, 0.01), to_utm, interleaved=False)], 25830)
    projected, plain = semirep.read_places(towns, region), semirep.read_places(TOWNS, REGION)
    assert projected.city_discs == pytest.approx(plain.city_discs, abs=0.02)
    assert projected.region.area == pytest.approx(plain.region.area, rel=1e-3)


@pytest.mark.parametrize("crs", [25830, "EPSG:25830", pyproj.CRS(25830)])
def test_settings_take_pythons_own_forms(crs):
    x, y = pyproj.Transformer.from_crs(4326, 25830, always_xy=True).transform(TOWNS.lon, TOWNS.lat)
    towns = pd.DataFrame({"x": x, "y": y, 2021: TOWNS.population, "code": [1, 2, 3]})
    settings = {"columns": {"population": 2021}, "where": {"code": (1, 3)}, "buffer_km": np.int64(1)}
    instance = semirep.read_places(towns, [REGION], (PARK,), crs=crs, **settings)
    plain = semirep.read_places(TOWNS.iloc[[0, 2]], REGION, PARK, buffer_km=1)
    assert instance.city_discs == pytest.approx(plain.city_discs, abs=0.02)
    assert instance.cities.weight.tolist() == [17000, 34000]


def test_a_frames_index_and_decimals_are_read_as_they_are():
    instance = semirep.read_places(TOWNS.assign(population=[1.234, 2.5, 7]).set_index("name"))
    assert (instance.cities.names[0], instance.cities.weight.tolist()) == ("Mula", [1.234, 2.5, 7])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"towns": 5}, "must be a path, a DataFrame"),
        ({"towns": TOWNS.drop(columns="population")}, "population"),
        ({"towns": TOWNS.iloc[:0]}, "towns"),
        ({"bufer_km": 1}, "no setting bufer_km"),
        ({"repulsion": {"half": 1}}, "no setting repulsion.half"),
        ({"repulsion": 5}, "repulsion must be a dict"),
        ({"buffer_km": "wide"}, "buffer_km"),
        ({"facilities": 0}, "facilities"),
        ({"region": shapely.Point(-1, 38)}, "polygon"),
        ({"region": TOWNS}, "region"),
        ({"region": shapely.Point()}, "region"),
        ({"repulsion": {"by_town": 5}}, "by_town"),
        ({"protected": {"setback_km": 1}}, "protected"),
    ],
)
def test_bad_input_is_named(keywords, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.read_places(**{"towns": TOWNS} | keywords)


@pytest.mark.slow
@pytest.mark.parametrize("facilities", [1, 2])
def test_the_front_and_the_shortlist_are_the_commands(tmp_path, facilities):
    TOWNS.to_csv(tmp_path / "towns.csv", index=False)
    keys = ["problem=places", "problem.towns=towns.csv", f"problem.facilities={facilities}", "stability.scales=[]"]
    cli(tmp_path, *keys, "algorithm=exact", "tracking=none")
    (folder,) = complete_folders(tmp_path)
    instance = semirep.read_places(TOWNS, facilities=facilities)
    result = semirep.solve(instance, "exact")
    pd.testing.assert_frame_equal(result.front.to_frame(), pd.read_csv(folder / "front.csv"), rtol=1e-6)
    ours, theirs = semirep.shortlist(instance, result), pd.read_csv(folder / "shortlist.csv")
    assert ours.columns.tolist() == theirs.columns.tolist()
    numbers = ["lon", "lat", "transport", "repulsion"]
    assert ours[numbers].to_numpy() == pytest.approx(theirs[numbers].to_numpy(), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "keywords"),
    [
        ("problem.site_hectares=20", {"site_hectares": 20}),
        (
            "problem.protected=far.geojson problem.neighbours=towns.csv",
            {"protected": "far.geojson", "neighbours": "towns.csv"},
        ),
        ("curve=power curve.within=2 problem.credit=us", {"curve": semirep.PowerCurve(2, 2), "credit": "us"}),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_notes_and_the_report_are_the_commands(tmp_path, monkeypatch, overrides, keywords):
    monkeypatch.chdir(tmp_path)
    TOWNS.to_csv("towns.csv", index=False)
    write_geojson(tmp_path / "far.geojson", shapely.box(5, 45, 6, 46))
    keys = ["problem=places", "problem.towns=towns.csv", "stability.scales=[2]", "algorithm=exact", "tracking=none"]
    cli(tmp_path, *keys, *overrides.split(), "hydra.run.dir=job")
    instance = semirep.read_places("towns.csv", **keywords)
    semirep.write_report(instance, "report.html", scales=[2])
    assert list(instance.notes) == load("job/run.json")["notes"]
    page = (tmp_path / "report.html").read_text("utf-8")
    is_the_same = page == (tmp_path / "job" / "report.html").read_text("utf-8")
    assert is_the_same
    assert ("No protected land was given" in page) == ("protected" not in keywords)


def test_the_pictures_the_report_and_what_objects_print(tmp_path):
    instance = semirep.read_places(TOWNS, REGION, PARK, name="<North>")
    result = semirep.solve(instance, evaluations=300)
    assert semirep.plot_map(instance, result)._repr_png_().startswith(b"\x89PNG")
    drawn = [dots.get_offsets() for dots in semirep.plot_front(instance, result.front).axes[0].collections]
    assert any(np.array_equal(points, result.front.values) for points in drawn)
    semirep.write_report(instance, tmp_path / "report.html", sites=3)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;North&gt;" in page
    assert "3 towns, 86,000 people" in page
    assert repr(instance) == "<Instance '<North>': 3 cities, 1 protected zone, 1 facility to place>"
    for shown in (result, result.front, instance.cities):
        assert len(repr(shown)) < 160
        assert "\n" not in repr(shown)


def test_what_can_be_built_is_saved_and_read_again(tmp_path):
    zones = [semirep.Disc(np.float32(1), np.int64(1), 0.5, name=7), semirep.Area(shapely.box(4, 4, 5, 5), name=8)]
    built = square(names=np.array([30001, 30002]), protected=zones, existing=[semirep.Facility(np.int64(3), 3, name=9)])
    with pytest.warns(UserWarning, match="read_places"):
        built = replace(
            built,
            name=2026,
            crs="EPSG:25830",
            facilities=np.int64(2),
            norm=semirep.Norm("lp", k=np.int64(1), p=np.float32(1.5)),
        )
    semirep.write_instance(built, tmp_path / "built.json")
    read = semirep.read_instance(tmp_path / "built.json")
    assert (read.name, read.cities.names, read.existing[0].name) == ("2026", ("30001", "30002"), "9")
    assert np.array_equal(read.evaluate([6, 6, 7, 1]), built.evaluate([6, 6, 7, 1]))
    with pytest.raises(SemirepError, match="use read_places"):
        replace(built, crs="EPSG:4326")


@pytest.mark.slow
def test_the_api_needs_neither_hydra_nor_mlflow_and_imports_late():
    script = (
        "import sys, semirep; from semirep import *\n"
        "heavy = {'hydra', 'mlflow', 'pandas', 'matplotlib', 'numba', 'pyproj'}\n"
        "print(sorted(heavy & set(sys.modules)))\n"
        f"instance = semirep.read_places({str(MURCIA / 'towns.csv')!r})\n"
        "semirep.shortlist(instance, semirep.solve(instance, evaluations=200))\n"
        "print(sorted({'hydra', 'mlflow'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], env=environment(), capture_output=True, text=True, check=True)
    assert done.stdout == "[]\n[]\n"


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path):
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "-c", code], cwd=tmp_path, env=environment(), check=True
    )
    assert "Murcia" in (tmp_path / "report.html").read_text("utf-8")
