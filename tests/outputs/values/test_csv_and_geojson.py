"""Every column of the files of sites, against the plain model. Only the choice of sites is taken from the files."""

import math

import numpy as np
import pytest
import shapely

from tests.outputs.values.jobs import BUFFER_KM, PARK, SCALES, assert_rows
from tests.outputs.values.plain import distances, knee_of, on_the_scale_of
from tests.support import load


def site_columns(plan, facility):
    model, point = plan.model, plan.points[facility]
    (lon, lat), (town, away) = model.degrees(point), model.nearest_town(point)
    row = {"x": point[0], "y": point[1], "transport": plan.transport, "repulsion": plan.repulsion}
    row |= {"lon": lon, "lat": lat, "nearest_town": town.name, "town_distance": away}
    return row | ({"site_name": plan.places[facility].name} if model.sites else {})


def label(place):
    """A new facility on the open map has a number, which `read_table` reads as one."""
    return int(place.name) if place.name.isdigit() else place.name


def service_columns(plan, facility):
    model, place = plan.model, plan.places[facility]
    if not model.has_assignments:
        return {}
    row = {
        "facility": label(place),
        "existing": place in model.existing,
        "towns_served": plan.towns_served[facility],
        "demand_share": plan.loads[facility] / model.demand.sum(),
        "objections": plan.objections[facility],
        "transport_saved": model.today and model.today - plan.transport,
    }
    if model.has_capacities:
        row |= {"load": plan.loads[facility], "capacity": place.capacity}
    if model.haul_rate:
        row |= {"site_cost": place.cost, "building_cost": plan.building, "hauling_cost": plan.hauling}
    return row


def nearby_columns(plan, facility):
    model, point, row = plan.model, shapely.Point(plan.points[facility]), {}
    if model.cells:
        away = distances(plan.points[facility], model.resident_points)[0]
        row |= {f"people_within_{km}km": model.people[away <= km].sum() for km in (1, 2, 5)}
    for thing, shape in model.landmarks.items():
        away = point.distance(model.projected(shape))
        row[f"{thing}_distance"] = away if away < 10 else None  # Something beyond what was read could be nearer.
    if model.roads:
        row["road_distance"] = shapely.distance(point, model.segments).min()
    if model.landmarks:
        metres = 1000 * (row["home_distance"] or math.inf)
        row["would_break"] = f"{metres:.0f} m from a home (setback 500 m)" if metres < 500 else None
    return row if facility < plan.count else dict.fromkeys(row)


def rules_broken(model, point):
    town, away = model.nearest_town(point)
    if away < BUFFER_KM:
        return f"too near {town.name}"
    return "protected: park.geojson #1" if shapely.contains_xy(PARK, *model.degrees(point)) else None


def shortlist_rows(job):
    reasons, cheapest = {row["site"]: row["reason"] for row in job.table("shortlist.csv")}, job.offers["A"]
    return [
        {"site": letter, "reason": reasons[letter]}
        | site_columns(plan, facility)
        | {"extra_transport": plan.transport - cheapest.transport}
        | {"less_repulsion": cheapest.repulsion - plan.repulsion}
        | service_columns(plan, facility)
        | nearby_columns(plan, facility)
        | ({"homes_passed": 0} if plan.model.landmarks else {})  # No house of these jobs stands by a road.
        for letter, plan in job.offers.items()
        for facility in range(len(plan.places))
    ]


def candidate_rows(job):
    rows = []
    for name, plan in job.proposed.items():
        for facility, site in enumerate(plan.sites):
            own, rule = site_columns(plan, facility), rules_broken(job.model, site)
            better = site_columns(job.better[name], facility) if name in job.better else dict.fromkeys(own)
            rows.append(
                {"name": name, "allowed": not rule, "forbidden_by": rule}
                | own
                | {f"better_{column}": value for column, value in better.items()}
                | service_columns(plan, facility)
                | nearby_columns(plan, facility)
            )
    return rows


def front_plans(job):
    numbers = [""] if job.model.facilities == 1 else range(1, job.model.facilities + 1)
    return [job.model.plan([(row[f"x{n}"], row[f"y{n}"]) for n in numbers]) for row in job.table("front.csv")]


def test_every_column_of_the_shortlist(job):
    assert_rows(job.table("shortlist.csv"), shortlist_rows(job), job.tolerance)


def test_every_column_of_the_candidates(job):
    assert_rows(job.table("candidates.csv"), candidate_rows(job), job.tolerance)


def test_every_column_of_the_assignments(job):
    if not job.model.has_assignments:
        assert not (job.folder / "assignments.csv").exists()
        return
    expected = [
        {"site": letter, "town": town.name, "demand": town.demand, "facility": label(place)}
        | {"existing": place in job.model.existing, "distance": journey}
        | ({"amount": amount} if job.model.sites else {})
        for letter, plan in job.offers.items()
        for town, amounts, journeys in zip(job.model.served, plan.amounts, plan.journeys, strict=True)
        for place, amount, journey in zip(plan.places, amounts, journeys, strict=True)
        if amount
    ]
    assert_rows(job.table("assignments.csv"), expected, job.tolerance)


def test_every_column_of_the_front(job):
    expected = []
    for plan in front_plans(job):
        row = {"transport": plan.transport, "repulsion": plan.repulsion}
        for number, (site, place) in enumerate(zip(plan.sites, plan.places, strict=False), 1):
            own = dict(zip(("x", "y", "lon", "lat"), (*site, *job.model.degrees(site)), strict=True))
            own |= {"site": place.name} if job.model.sites else {}
            row |= {f"{column}{number if plan.count > 1 else ''}": value for column, value in own.items()}
        expected.append(row)
    assert_rows(job.table("front.csv"), expected, job.tolerance)
    assert_rows(job.table("fronts.csv"), [{"seed": 1} | row for row in expected], job.tolerance)


def front_features(job):
    model = job.model
    for number, plan in enumerate(front_plans(job), 1):
        for facility, (site, place) in enumerate(zip(plan.sites, plan.places, strict=False), 1):
            row = dict(zip(("lon", "lat", "transport", "repulsion"), (*model.degrees(site), *plan.values), strict=True))
            row |= {"site_name": place.name} if model.sites else {}
            row |= {"capacity": place.capacity} if model.has_capacities else {}
            row |= {"site_cost": place.cost} if model.haul_rate else {}
            yield row | ({"plan": number, "facility": facility} if plan.count > 1 else {})


def test_every_property_of_the_points_for_a_gis(job):
    layers = {
        "shortlist": [row for row in shortlist_rows(job) if not row.get("existing")],
        "candidate": candidate_rows(job),
        "existing": [{"name": place.name, "lon": place.lon, "lat": place.lat} for place in job.model.existing],
        "front": front_features(job),
    }
    expected = [
        {"kind": kind} | {column: value for column, value in row.items() if column not in ("x", "y")}
        for kind, rows in layers.items()
        for row in rows
    ]
    found = []
    for feature in load(job.folder / "sites.geojson")["features"]:
        row = {column: None if value == "" else value for column, value in feature["properties"].items()}
        if row.get("facility", "").isdigit():
            row["facility"] = int(row["facility"])
        found.append(row | dict(zip(("lon", "lat"), feature["geometry"]["coordinates"], strict=True)))
    assert_rows(found, expected, job.tolerance)


def test_names_keep_their_accents_for_a_gis(finished):
    assert "Faró" in (finished("one_site").folder / "sites.geojson").read_text("utf-8")


def test_the_shortlist_runs_from_the_cheapest_to_the_least_opposed(job):
    reasons = {row["site"]: row["reason"] for row in job.table("shortlist.csv")}
    values = np.array([plan.values for plan in job.offers.values()])
    assert "".join(reasons) == "ABCDE"[: len(reasons)]
    assert (np.diff(values, axis=0) * [1, -1] > 0).all()
    assert "cheapest" in reasons["A"]
    assert "least opposed" in reasons[max(reasons)]
    assert job.knee == "ABCDE"[on_the_scale_of(values, values).sum(axis=1).argmin()]


@pytest.mark.parametrize("name", ["listed_plans", "extract"])
def test_on_a_list_the_front_and_the_better_plans_are_those_of_trying_every_plan(finished, name):
    job = finished(name)
    front = job.model.front
    np.testing.assert_allclose([plan.values for plan in front_plans(job)], [plan.values for plan in front])
    assert job.offers[job.knee].values == pytest.approx(knee_of(front).values)
    for proposal, plan in job.proposed.items():
        gains = np.subtract(plan.values, [other.values for other in front]).clip(0).prod(axis=1)
        assert (proposal in job.better) == (gains.max() > 1)
        if proposal in job.better:
            assert job.better[proposal].values == pytest.approx(front[gains.argmax()].values)


def test_on_the_open_map_no_site_of_the_front_gains_more_than_the_better_site(finished):
    job = finished("one_site")
    assert list(job.better) == ["Field", "In the park"]
    front = [plan.values for plan in front_plans(job)]
    for name, plan in job.proposed.items():
        most = np.subtract(plan.values, front).clip(0).prod(axis=1).max()
        gained = np.subtract(plan.values, job.better.get(name, plan).values)
        assert (gained >= 0).all()
        assert gained.prod() >= 0.999 * most


def stability_row(letter, scale, plan, equally_quiet, moved):
    return {"site": letter, "scale": scale, "transport": plan.transport, "repulsion": plan.repulsion} | {
        "equally_quiet_transport": equally_quiet,
        "saving": (plan.transport - equally_quiet) / plan.transport,
        "knee_moved": moved,
    }


def test_every_column_of_the_stability_on_a_list(finished):
    job, expected = finished("listed_plans"), []
    for scale in SCALES:
        model = job.model.scaled(scale)
        apart = distances(knee_of(model.front).sites, job.offers[job.knee].sites)
        moved = max(apart.min(axis=0).max(), apart.min(axis=1).max())
        for letter, offer in job.offers.items():
            plan = model.plan(offer.sites)
            equally_quiet = min(other.transport for other in model.front if other.repulsion < plan.repulsion + 1)
            expected.append(stability_row(letter, scale, plan, equally_quiet, moved))
    assert_rows(job.table("stability.csv"), expected)


def test_every_column_of_the_stability_on_the_open_map(finished):
    """The best sites are known only as well as a lattice of 100 m finds them, so they get a margin."""
    job = finished("one_site")
    left, bottom, right, top = job.model.outline.bounds
    lattice = np.mgrid[left:right:0.1, bottom:top:0.1].reshape(2, -1).T
    lattice = np.vstack([lattice, shapely.get_coordinates(job.model.outline.buffer(-1e-4))])
    away = distances(lattice, job.model.town_points)
    allowed = shapely.contains_xy(job.model.outline - job.model.projected(PARK), lattice) & (away.min(1) > BUFFER_KM)
    lattice, transport = lattice[allowed], away[allowed, : len(job.model.served)] @ job.model.demand
    rows, expected = iter(job.table("stability.csv")), []
    for scale, moved in zip(SCALES, job.data["moved"], strict=True):
        model = job.model.scaled(scale)
        repulsion, knee = model.objections(lattice).sum(axis=1), model.plan(moved["points"])
        quietest = np.where(repulsion < repulsion.min() + 1, transport, np.inf).argmin()
        values = np.column_stack([transport, repulsion])
        ends = values[[transport.argmin(), quietest]]
        assert moved["label"] == f"{scale} times as far"
        assert on_the_scale_of(ends, knee.values).sum() < on_the_scale_of(ends, values).sum(axis=1).min() + 0.003
        for letter, offer in job.offers.items():
            plan, equally_quiet = model.plan(offer.sites), next(rows)["equally_quiet_transport"]
            least = transport[repulsion < plan.repulsion + 1].min(initial=plan.transport)
            assert equally_quiet == pytest.approx(least, rel=0.01)
            move = math.dist(knee.sites[0], job.offers[job.knee].sites[0])
            expected.append(stability_row(letter, scale, plan, equally_quiet, move))
    assert_rows(job.table("stability.csv"), expected)
