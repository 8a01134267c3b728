"""Lists of sites and matrices as users bring them, and what a job says of them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semirep
from semirep import SemirepError
from semirep.outputs.report.site_files import _front_rows
from semirep.outputs.text.wording import Wording
from tests.support import cli, load, rows_of

TOWNS = "name,lon,lat,population,tonnes\nÁlder,10,50,1000,60\nBirch,10.3,50,2000,50\nCedar,10.15,50.2,3000,40\n"
PLOTS = "Plot,lon,lat,room,price\nNorth,10.15,50.3,100,500\n=West,9.9,50,,900\nEast,10.4,50,80,100\n"
WIDE = "town,North,=West,East\nÁlder,30,5,40\nBirch,35,45,6.5\nCedar,10,,25\n"
MATRIX = [[30, 5, 40], [35, 45, 6.5], [10, np.inf, 25]]
PAIRS = [
    (town, site, value)
    for town, row in zip(["Álder", "Birch", "Cedar"], MATRIX, strict=True)
    for site, value in zip(["North", "=West", "East"], row, strict=True)
    if value < np.inf
]
OWN_COLUMNS = {"sites": {"columns": {"capacity": "room", "cost": "price"}}}
JOB = ["problem=places", "problem.towns=towns.csv", "problem.columns.demand=tonnes", "algorithm=exact", "tracking=none"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"towns.csv": TOWNS, "plots.csv": PLOTS, "minutes.csv": WIDE}.items():
        (tmp_path / name).write_text(text, "utf-8")


def read(**settings):
    return semirep.read_places("towns.csv", **{"sites": "plots.csv", "columns": {"demand": "tonnes"}} | settings)


def written(text, name="other.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def lines(form, rows=PAIRS):
    return "".join(form.format(*row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace(",", ";").replace("6.5", "6,5"),
        WIDE.replace(",", "\t").replace("town", ""),
        WIDE.replace("town,", ""),
        WIDE.replace(",,", ",NA,").replace("Álder", "ALDER "),
        WIDE.replace(",,", ",inf,"),
        "Minutes by lorry\n\n" + WIDE + "\nSource: our own routing\n",
        "id,town,East,Spare,North,=West\n1,Cedar,25,1,10,\n2,Elm,1,1,1,1\n3,Birch,6.5,1,35,45\n4,Álder,40,1,30,5\n",
        "East,North,=West,town\n40,30,5,Álder\n6.5,35,45,Birch\n25,10,,Cedar\n",
        "town,site,minutes\n" + lines("{0},{1},{2}"),
        "destination;origin;minutes\n" + lines("{1};{0};{2}"),
        ",from,to,minutes\n" + lines("7,{0},{1},{2}"),
        lines("{0},{1},{2}"),
    ],
)
def test_a_matrix_is_read_in_each_form(text):
    assert read(matrix=written(text)).sites.matrix.tolist() == MATRIX


def test_a_matrix_is_read_from_a_workbook_and_a_frame():
    frame = pd.read_csv("minutes.csv", index_col=0).rename(columns={"=West": "West"})
    frame.to_excel("minutes.xlsx")
    plots = written(PLOTS.replace("=West", "West"))
    for matrix in (frame, frame.rename_axis(None), "minutes.xlsx", frame.stack().reset_index()):
        assert read(sites=plots, matrix=matrix).sites.matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    "text",
    ["id,1,2\n1,2,1\n2,3,2\n", "from,to,km\n1,1,2\n1,2,1\n2,1,3\n2,2,2\n", "to,from,km\n1,1,2\n2,1,1\n1,2,3\n2,2,2\n"],
)
def test_towns_and_sites_may_have_the_same_numbers_for_names(text):
    places = written("name,lon,lat,population\n1,10,50,5\n2,10.3,50,5\n", "places.csv")
    instance = semirep.read_places(places, sites=places, buffer_km=0, matrix=written(text))
    assert instance.sites.matrix.tolist() == [[2, 1], [3, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,Álder,Birch,Cedar\nNorth,1,2,3\n=West,1,2,3\nEast,1,2,3\n", "it is transposed"),
        (WIDE.replace("Birch", "Beech").replace("East", "Est"), r"lacks 1 town \(Birch\) and 1 site \(East\)"),
        (WIDE + "Birch,1,2,3\n", "names repeat in it.*from Birch"),
        (WIDE.replace("35", "-35"), "row 3, from Birch to North: '-35' is negative"),
        (WIDE.replace("35", "0:35"), "from Birch to North: '0:35' is not a number"),
        (WIDE.replace("6.5", "6,5"), "row 3 has 5 cells under 4 headings"),
        (WIDE.replace("10,,25", "10,25"), "row 4 has 3 cells under 4 headings"),
        (WIDE.replace("6.5", "6.500"), "is ambiguous: add problem.tables.matrix.thousands"),
        ("a,b\n1,2\n", "does not name the towns"),
        ("town,site,km,minutes\n" + lines("{0},{1},{2},{2}"), "problem.tables.matrix.columns.value=minutes"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_cause(text, message):
    with pytest.raises(SemirepError, match=message):
        read(matrix=written(text))


def test_a_misspelt_name_in_a_long_matrix_is_warned_of():
    notes = read(matrix=written("town,site,minutes\n" + lines("{0},{1},{2}").replace("Birch,East", "Birch,Eest"))).notes
    assert any(note.startswith("warning") and note.endswith("Eest") for note in notes)


def test_the_advice_on_a_long_matrix_works():
    text = "town,site,km,minutes,mode\n" + lines("{0},{1},1,{2},lorry") + lines("{0},{1},1,1,car")
    hints = {"matrix": {"columns": {"value": "minutes"}, "where": {"mode": "lorry"}}}
    assert read(matrix=written(text), tables=hints).sites.matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"facilities": 4}, "4 facilities need as many different sites, and the list has only 3"),
        ({"facilities": 2, "capacity": 70}, "the demand is 150, .* at most 140, so 10 is missing"),
        ({"tables": OWN_COLUMNS}, "set problem.haul_rate"),
        ({"sites": None, "capacity": 70}, "capacities need a list of sites.*sites.geojson"),
        ({"sites": None, "matrix": "minutes.csv"}, "need a list of sites"),
        ({"capacity": -1}, "problem.capacity"),
        ({"capacity": 70, "tables": OWN_COLUMNS}, "both set it"),
        ({"matrix_unit": "minutes"}, "applies only with problem.matrix"),
        ({"buffer_km": 30}, "every listed site is forbidden: North .too near.*problem.buffer_km"),
    ],
)
def test_impossible_settings_are_refused_with_the_cause(settings, message):
    with pytest.raises(SemirepError, match=message):
        semirep.solve(read(**settings), "exact")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("East", "North", "names repeat among the listed sites: North"),
        (",80,", ",-80,", "row 4, column room: '-80' is negative"),
        (",900", ",", "row 3, column price: '' is not a cost"),
        ("lon,lat", "lat,lon", "seem to be swapped"),
    ],
)
def test_a_faulty_list_is_refused_with_the_cause(old, new, message):
    with pytest.raises(SemirepError, match=message):
        read(sites=written(PLOTS.replace(old, new)), tables=OWN_COLUMNS, haul_rate=1)


def test_a_town_that_reaches_no_site_is_named():
    with pytest.raises(SemirepError, match="1 town can reach no allowed site: Cedar"):
        semirep.solve(read(matrix=written(WIDE.replace("10,,25", ",,"))), "exact")


def test_capacity_and_cost_are_read_only_when_named():
    assert np.isinf(read().sites.capacity).all()
    sites = read(tables=OWN_COLUMNS, haul_rate=2).sites
    assert (sites.capacity.tolist(), sites.cost.tolist()) == ([100, np.inf, 80], [500, 900, 100])


def test_forbidden_sites_are_listed_with_their_rule_and_twins_both_stay():
    instance = read(sites=written(PLOTS + "Yard,10.001,50,1,1\nEast 2,10.4,50,1,1\nAbroad,30,20,1,1\n"))
    assert instance.sites.names == ("North", "=West", "East", "East 2")
    assert {"  left out: Yard (too near Álder)", "  left out: Abroad (outside the region)"} <= set(instance.notes)


def test_listed_sites_go_by_road(tmp_path):
    corners = [[10, 50], [9.9, 50], [9.9, 50.2], [10.15, 50.2], [10.4, 50.2], [10.4, 50], [10.3, 50]]
    roads = written(json.dumps({"type": "LineString", "coordinates": corners}), "roads.geojson")
    instance = read(roads=roads)
    assert instance.sites.names == ("=West", "East")
    assert any(note.startswith("  left out: North") and "road" in note for note in instance.notes)
    assert instance.journeys(instance.sites.points)[0] == pytest.approx(
        [7.17, 22.25 + 35.7 + 22.25 + 7.17, 40.1], rel=0.01
    )


@pytest.mark.slow
def test_a_job_names_its_sites_and_shows_loads_costs_and_amounts(tmp_path):
    written("name,lon,lat,room\nOld tip,10.2,50.1,30\n", "existing.csv")
    written("town,North,=West,East,Old tip\nÁlder,30,5,40,9\nBirch,35,45,6.5,9\nCedar,10,,25,9\n", "minutes.csv")
    written("plan,lon,lat\nsmall,10.40001,50\nours,10.15,50.3\nours,9.9,50\n", "ours.csv")
    job = [*JOB, "problem.sites=plots.csv", "problem.matrix=minutes.csv", "problem.matrix_unit=minutes"]
    job += ["problem.existing=existing.csv", "problem.tables.existing.columns.capacity=room", "problem.haul_rate=2"]
    job += ["problem.tables.sites.columns.capacity=room", "problem.tables.sites.columns.cost=price"]
    said = cli(tmp_path, *job, "problem.facilities=2", "candidates.path=ours.csv", "hydra.run.dir=two").stdout
    # West takes Álder, East takes Birch and 10 of Cedar, and the old tip its 30.
    hauling = 2 * (60 * 5 + 50 * 6.5 + 10 * 25 + 30 * 9)
    cheapest = rows_of(tmp_path / "two" / "front.csv")[0]
    assert (cheapest["site1"], cheapest["site2"], float(cheapest["transport"])) == ("'=West", "East", 1000 + hauling)
    assert "building 1,000, hauling 2,290" in said
    assert "60 of 80" in said
    assert "small: forbidden (it cannot take 40 of the demand)" in said
    sent = [
        row for row in rows_of(tmp_path / "two" / "assignments.csv") if (row["site"], row["town"]) == ("A", "Cedar")
    ]
    assert [(row["facility"], float(row["amount"])) for row in sent] == [("East", 10), ("Old tip", 30)]
    assert "minutes" in (tmp_path / "two" / "report.html").read_text("utf-8")
    assert load(tmp_path / "two" / "run.json")["format"] == 3

    cli(tmp_path, "-m", *job, "problem.facilities=2,3", "name=many")
    assert "building 2 facilities is the cheapest" in cli(tmp_path, "task=compare", "name=many", "tracking=none").stdout


@pytest.mark.slow
def test_the_sites_of_a_run_serve_as_a_list(tmp_path):
    written("name,lon,lat\nOld tip,10.2,50.1\n", "existing.csv")
    cli(tmp_path, *JOB, "problem.facilities=2", "problem.existing=existing.csv", "hydra.run.dir=free")
    job = [*JOB, "problem.sites=free/sites.geojson", "problem.facilities=2", "problem.capacity=80"]
    done = cli(tmp_path, *job, "hydra.run.dir=listed")
    assert "cannot be used" not in done.stdout + done.stderr
    assert max(float(row["load"]) for row in rows_of(tmp_path / "listed" / "shortlist.csv")) <= 80 + 1e-9
    assert set(read(sites="listed/sites.geojson").sites.names) < set(read(sites="free/sites.geojson").sites.names)


def numbered(forbidden=False):
    """The towns and the plots with numbers for names, as routing tools have them. The second plot may lie in a town."""
    written(TOWNS.replace("Álder", "1").replace("Birch", "2").replace("Cedar", "3"), "towns.csv")
    return written(f"name,lon,lat\n1,10.15,50.3\n2,{10.001 if forbidden else 9.9},50\n3,10.4,50\n", "plots.csv")


TIMES = np.array([[30.5, 5, 40], [35, 45, 6.5], [10, 50, 25]])
RANKED = [
    (town + 1, site + 1, rank + 1, TIMES[town, site])
    for town in range(3)
    for rank, site in enumerate(TIMES[town].argsort())
]


@pytest.mark.parametrize("forbidden", [False, True])
@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("OriginID,DestinationID,DestinationRank,Total_Time", "{},{},{},{}"),
        ("ORIGINID,DESTINATIONID,DESTINATIONRANK,TOTAL_TIME", "{},{},{},{}"),
        ("town,site,minutes", "{0},{1},{3}"),
        ("town,site,minutes", "{0}.0,{1}.0,{3}"),
        ("site,town,minutes", "{1},{0},{3}"),
    ],
)
def test_a_long_matrix_of_numbered_sites_is_read_whatever_is_forbidden(header, form, forbidden):
    instance = read(sites=numbered(forbidden), matrix=written(f"{header}\n{lines(form, RANKED)}"))
    assert np.array_equal(instance.sites.matrix, TIMES[:, [0, 2]] if forbidden else TIMES)


def test_two_columns_that_could_be_the_sites_are_asked_about():
    settings = {"sites": numbered(), "matrix": written("town,a,b,minutes\n" + lines("{0},{2},{1},{3}", RANKED))}
    with pytest.raises(SemirepError, match=r"2 columns could hold the sites: a, b.*tables\.matrix\.columns\.site="):
        read(**settings)
    instance = read(**settings, tables={"matrix": {"columns": {"site": "b", "value": "minutes"}}})
    assert np.array_equal(instance.sites.matrix, TIMES)


def test_row_numbers_are_never_taken_for_journeys():
    rows = [(number, *pair) for number, pair in enumerate(PAIRS, 1)]
    assert np.array_equal(read(matrix=written("id,town,site,time\n" + lines("{},{},{},{}", rows))).sites.matrix, MATRIX)
    with pytest.raises(SemirepError, match="'30 mins' is not a number"):
        read(matrix=written("id,town,site,time\n" + lines("{},{},{},{} mins", rows)))
    with pytest.raises(SemirepError, match="no column of distances or times"):
        read(matrix=written("id,town,site\n" + lines("{},{},{}", rows)))


def test_a_town_that_reaches_only_forbidden_sites_is_told_that():
    rows = [row for row in RANKED if row[0] != 1 or row[1] == 2]
    instance = read(sites=numbered(True), matrix=written("town,site,minutes\n" + lines("{0},{1},{3}", rows)))
    with pytest.raises(SemirepError, match="1 town can reach no allowed site: 1"):
        semirep.solve(instance, "exact")


def test_a_price_with_a_point_before_three_digits_is_asked_about():
    plots = written("name,lon,lat,room,price\nA,10.15,50.3,100,250.000\nB,9.9,50,100,90.000\n")
    with pytest.raises(SemirepError, match=r"'250\.000' is ambiguous"):
        read(sites=plots, haul_rate=1, tables=OWN_COLUMNS)


def test_a_proposal_on_a_forbidden_plot_is_told_its_rule(tmp_path):
    keys = [f"problem.sites={numbered(True)}", "problem.capacity=200", "candidates.path=plots.csv"]
    said = cli(tmp_path, *JOB, *keys, "stability.scales=[]", "hydra.run.dir=job").stdout
    assert "if they use a forbidden site: 2 (too near 1)" in said
    assert [row["name"] for row in rows_of(tmp_path / "job" / "candidates.csv")] == ["1", "3"]


def test_the_sites_of_a_run_keep_their_capacities_and_costs():
    instance = read(haul_rate=1, tables=OWN_COLUMNS, facilities=2)
    front = semirep.solve(instance, "exact").front
    rows = list(_front_rows(instance, front, Wording.of(instance)))
    own = {"North": (100, 500), "=West": (None, 900), "East": (80, 100)}
    assert [(row["capacity"], row["site_cost"]) for row in rows] == [own[name] for name in front.names.ravel()]
