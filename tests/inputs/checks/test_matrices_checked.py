"""Matrices are compared with the names and the places of their towns and sites."""

from pathlib import Path

import numpy as np
import pytest

import semirep
from tests.inputs.checks.reading import CHECKS, advised, doubted, read, refusal, said, warned

FOUR = {"towns": "towns.csv", "sites": "sites.csv"}
COSTED = {"towns": "two_towns.csv", "sites": "costed_sites.csv", "haul_rate": 1}
COSTED["tables"] = {"sites": {"columns": {"cost": "cost"}}}


def cheapest(instance):
    front = semirep.solve(instance, "exact").front
    site = np.argmin(np.hypot(*(instance.sites.points - front.sites[0]).T))
    return instance.sites.names[site], pytest.approx(front.transport[0])


def write(name, heading, rows):
    Path(name).write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return name


def numbered(size=6):
    """Towns and sites that are both numbered from 1, with journeys 1.3 times as long as the straight line."""
    rng = np.random.default_rng(1)
    towns, sites = rng.uniform(0, 0.5, (2, size, 2))
    files = {
        "towns": write("t.csv", "name,lon,lat,pop", [(n, *at, 100) for n, at in enumerate(towns, 1)]),
        "sites": write("s.csv", "name,lon,lat", [(n, *at) for n, at in enumerate(sites, 1)]),
        "buffer_km": 0,
    }
    return files, (1.3 * 111 * np.linalg.norm(towns[:, None] - sites, axis=2)).round(2)


def long(km, order):
    return [[(t + 1, s + 1, km[t, s])[each] for each in order] for t, s in np.ndindex(km.shape)]


@pytest.mark.parametrize("heading", ["from_id,to_id,travel_time", "InputID,TargetID,t", "de,a,t"])
def test_all_pairs_run_from_the_first_column_to_the_second(heading):
    Path("m.csv").write_text(heading + "\n" + (CHECKS / "all_pairs.csv").read_text().partition("\n")[2])
    files = {"towns": "all_pairs_towns.csv", "sites": "all_pairs_sites.csv", "matrix_unit": "minutes", "buffer_km": 0}
    instance = read(matrix="m.csv", **files)
    assert cheapest(instance) == ("T00", 39_000)
    assert "same names" not in warned(instance)


def test_headings_and_whole_columns_tell_numbered_towns_from_sites():
    three = {"towns": "three_numbered_towns.csv", "sites": "three_numbered_sites.csv"}
    assert cheapest(read(matrix="site_column_first.csv", **three)) == ("2", 65_000)
    sixty = read(towns="sixty_numbered_towns.csv", sites="twenty_numbered_sites.csv", matrix="closest_facility.csv")
    assert "town = IncidentID, site = FacilityID, value = Total_Kilometers" in said(sixty)
    assert sixty.sites.matrix[0, 11] == 1.13


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)])
def test_the_map_tells_towns_from_sites_in_any_language(order):
    files, km = numbered()
    instance = read(matrix=write("m.csv", "甲,乙,丙", long(km, order)), **files)
    assert instance.sites.matrix.tolist() == km.tolist()
    assert not warned(instance)


def test_where_the_map_contradicts_the_headings_we_ask():
    files, km = numbered()
    message = refusal(matrix=write("m.csv", "from,to,km", long(km, (1, 0, 2))), **files)
    assert "2 columns could hold the towns" in message
    assert read(matrix="m.csv", **files, **advised(message, 1)).sites.matrix.tolist() == km.tolist()


def test_where_nothing_decides_the_usual_order_is_doubted():
    files, km = numbered(2)
    assert "a was taken for the towns" in doubted(read(matrix=write("m.csv", "a,b,c", long(km, (0, 1, 2))), **files))


def test_a_wide_matrix_that_is_transposed_is_doubted():
    files, km = numbered(8)
    for values, is_doubted in ((km, False), (km.T, True)):
        matrix = write("m.csv", "id,1,2,3,4,5,6,7,8", [(n, *row) for n, row in enumerate(values, 1)])
        assert ("hardly longer to far sites" in doubted(read(matrix=matrix, **files))) == is_doubted


@pytest.mark.parametrize(
    ("file", "unit", "longest"), [("metres", "km", 28), ("miles", "km", 28), ("minutes", "minutes", 35)]
)
def test_the_heading_gives_the_unit(file, unit, longest):
    instance = read(matrix=f"heading_{file}.csv", **COSTED)
    assert (instance.sites.unit, instance.sites.matrix.max()) == (unit, pytest.approx(longest, abs=0.01))
    assert not warned(instance)


def test_metres_give_the_right_cost_and_the_user_s_unit_overrules_the_heading():
    assert cheapest(read(matrix="heading_metres.csv", **COSTED)) == ("Far", 135_200)
    assert not warned(read(matrix="heading_metres.csv", matrix_unit="metres", **COSTED))
    instance = read(matrix="heading_metres.csv", matrix_unit="km", **COSTED)
    assert (instance.sites.matrix.max(), "seems to be in m" in doubted(instance)) == (28_000, True)


def test_a_demand_is_no_journey_and_metres_are_noticed():
    instance = read(matrix="metres_unsaid.csv", **FOUR)
    assert "value = distance" in said(instance)
    assert "look like metres" in doubted(instance)
    assert not warned(read(matrix="metres_unsaid.csv", **FOUR, **advised(doubted(instance))))


@pytest.mark.parametrize(
    ("factor", "given", "advice"),
    [(70, "minutes", "seconds"), (0.55, "km", "miles"), (0.02, None, "hours"), (1e6, "km", None)],
)
def test_a_unit_is_advised_only_if_it_fits(factor, given, advice):
    files, km = numbered()
    found = doubted(
        read(matrix=write("m.csv", "town,site,x", long(factor * km, (0, 1, 2))), matrix_unit=given, **files)
    )
    assert advised(found) == {"matrix_unit": advice} if advice else "matrix_unit=" not in found and "its unit" in found


def test_a_code_for_no_way():
    instance = read(matrix="no_way_9999.csv", matrix_unit="minutes", **FOUR)
    assert instance.sites.matrix[3].tolist() == [12, np.inf]
    assert "9999 looks like a code for no way, in the journey from Deton to Heath" in doubted(instance)


@pytest.mark.parametrize(
    ("value", "kept", "doubt"), [(1e6, np.inf, "no way"), (8888, 8888, "too long"), (0, 0, "too short")]
)
def test_other_values_that_are_out_of_line(value, kept, doubt):
    files, km = numbered()
    place = np.unravel_index(km.argmax(), km.shape)
    km[place] = value
    instance = read(matrix=write("m.csv", "town,site,km", long(km, (0, 1, 2))), **files)
    assert (instance.sites.matrix[place], doubt in doubted(instance)) == (kept, True)


def test_a_real_journey_of_1000_is_kept():
    files, km = numbered()
    seconds = (1000 * km / km.max()).round()
    instance = read(matrix=write("m.csv", "town,site,x", long(seconds, (0, 1, 2))), matrix_unit="ticks", **files)
    assert (instance.sites.matrix.max(), warned(instance)) == (1000, "")


def test_forms_that_are_not_read_are_named():
    assert "split that column in two at ' - '" in refusal(matrix="pair_in_one_cell.csv", **FOUR)
    assert "it is JSON" in refusal(matrix="router_answer.json", **FOUR)


def test_joined_towns_are_named_by_their_key():
    joined = {"towns": "sector_people.csv", "locations": "sector_places.csv", "join": ["sector", "code"]}
    instance = read(sites="sites.csv", matrix="sector_matrix.csv", **joined)
    assert (list(instance.cities.names), instance.sites.matrix[2].tolist()) == (["Z01", "Z02", "Z03"], [11, 12])
