"""Tables, registers and lists of points, and how a doubt stands beside the result."""

import copy
import pickle
from pathlib import Path

import pytest

from semirep.inputs.places.settings import PlanarSettings
from semirep.inputs.planar_points import read_points
from semirep.notices import Level, Notice, warnings_in
from tests.inputs.checks.reading import CHECKS, advised, doubted, read, refusal, said, served, warned
from tests.support import cli

COSTS = {"towns": "towns.csv", "sites": "s.csv", "haul_rate": 1, "tables": {"sites": {"columns": {"cost": "cost"}}}}


def existing(instance):
    return [facility.name for facility in instance.existing]


def test_a_second_status_does_not_overrule_the_user():
    where = {"existing": {"where": {"current_landfill_status": "Open"}}}
    instance = read(towns="towns.csv", existing="two_statuses.csv", tables=where)
    assert (existing(instance), doubted(instance)) == (["One", "Two", "Three"], "")
    assert "where." not in warned(instance)


def test_the_advised_filter_drops_only_what_is_closed():
    rows = [line.split(",") for line in (CHECKS / "two_statuses.csv").read_text().splitlines()]
    rows[4][4] = "Low Potential"
    for columns, kept in (((0, 1, 2, 4, 3), ["One", "Two", "Three"]), ((0, 1, 2, 4), ["One", "Three", "Four"])):
        Path("e.csv").write_text("\n".join(",".join(row[each] for each in columns) for row in rows))
        files = {"towns": "towns.csv", "existing": "e.csv"}
        assert existing(read(**files, **advised(refusal(**files)))) == kept


def test_towns_are_not_named_after_their_provinces():
    assert list(served(read(towns="admin_name.csv"))) == ["Aton", "Beton", "Ceton"]


def test_everyone_is_accounted_for():
    assert "1 town outside the region is served and counted among those, with 1,000 people: Beton" in said(
        read(towns="towns.csv", region="narrow_region.geojson")
    )
    Path("t.csv").write_text((CHECKS / "towns.csv").read_text().strip() + "\nLost,,,300")
    Path("n.csv").write_text("name,lon,lat,pop\nNear,10.3,50,70\nFar,16,50,9")
    instance = read(towns="t.csv", region="region.geojson", neighbours="n.csv")
    assert (
        "the people who were read: 4,000 are served; 70 beyond the border only object; 300 are left out "
        "(no coordinates); 9 are left out (neighbours: too far to object)"
    ) in instance.notes
    assert "300 people are left out" in doubted(instance)


def test_geojson_in_cells():
    assert existing(read(towns="towns.csv", existing="geojson_cells.csv")) == ["One", "Two"]
    Path("e.csv").write_text('name,shape\nA,"{""type"":""Point"",""coordinates"":' + "[" * 100_000 + '1}"')
    assert "is not a point or a polygon in GeoJSON" in refusal(towns="towns.csv", existing="e.csv")


@pytest.mark.parametrize(
    ("first", "points", "is_doubted"), [("3", 3, False), ("3 900", 3, False), ("3 2", 4, True), ("2 2", 4, False)]
)
def test_a_first_line_may_count_the_points(first, points, is_doubted):
    Path("p.txt").write_text(f"{first}\n1 1\n5 1\n4 6\n")
    instance = read_points(PlanarSettings(path="p.txt"))
    assert (len(instance.cities), bool(doubted(instance))) == (points, is_doubted)
    assert len(read_points(PlanarSettings(path=str(CHECKS / "count_line.txt"))).cities) == 5


@pytest.mark.parametrize(
    "last", ["Total,20.2,100.05,1000", ",,,1000", "Razem,,,1000", "Total,10.1,50.025,1000", "Σ,0,0,1000"]
)
def test_a_row_of_totals_under_the_sites(last):
    Path("s.csv").write_text(f"name,lon,lat,cost\nPit,10.05,50,400\nHeath,10.15,50.05,600\n{last}\n", "utf-8")
    instance = read(**COSTS)
    assert (list(instance.sites.names), warned(instance)) == (["Pit", "Heath"], "")


def test_a_last_site_that_costs_as_much_as_the_others_stays():
    Path("s.csv").write_text(
        "name,lon,lat,cost\nPit,10.05,50,400\nHeath,10.15,50.05,600\nTotal Energies,10.1,50.03,1000"
    )
    assert len(read(**COSTS).sites) == 3


@pytest.mark.parametrize(
    "costs", [("$12000.5", "$300"), ('"$12,000.50"', "300"), ('"12.000,50 €"', "300 €"), ("CHF 12'000.5", "CHF 300")]
)
def test_costs_with_a_currency(costs):
    Path("s.csv").write_text("name,lon,lat,cost\nPit,10.05,50,{}\nHeath,10.15,50.05,{}\n".format(*costs), "utf-8")
    assert read(**COSTS).sites.cost.tolist() == [12000.5, 300]


def test_two_currencies_are_refused():
    Path("s.csv").write_text("name,lon,lat,cost\nPit,10.05,50,$5\nHeath,10.15,50.05,£5\n", "utf-8")
    assert "another currency" in refusal(**COSTS)


def test_a_notice_keeps_its_parts():
    (notice,) = warnings_in(read(towns="towns.csv", sites="sites.csv", matrix="metres_unsaid.csv").notes)
    for each in (notice, pickle.loads(pickle.dumps(notice)), copy.deepcopy(notice)):
        assert (each.level, each.file) == (Level.DOUBT, "metres_unsaid.csv")
        assert each == f"warning: {each.file}: {each.cause}. {each.remedy}"
    assert warnings_in(["a note", "warning: my own"]) == [Notice.warning("my own")]


@pytest.mark.parametrize(("unit", "is_doubted"), [("km", True), ("m", False)])
def test_a_doubt_stands_beside_the_result(unit, is_doubted):
    files = {"towns": "towns.csv", "sites": "sites.csv", "matrix": "metres_unsaid.csv"}
    job = [f"problem.{key}='{CHECKS / file}'" for key, file in files.items()]
    done = cli(
        Path(),
        "problem=places",
        *job,
        f"problem.matrix_unit={unit}",
        "algorithm=exact",
        "tracking=none",
        "hydra.run.dir=run",
    )
    report = Path("run/report.html").read_text("utf-8")
    for text in (done.stdout, report):
        assert ("Proved: no other" in text, "Proved only for the data as read" in text) == (not is_doubted, is_doubted)
    assert (0 < report.find("This result is in doubt") < report.find("The best compromise is")) == is_doubted
