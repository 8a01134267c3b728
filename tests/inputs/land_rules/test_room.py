"""Room for the facility."""

import math

import pytest
import shapely

from semirep import Area, Disc, SemirepError
from semirep.inputs.places.room import with_room
from tests.inputs.land_rules.plane import area_and_percentage, assert_keeps_away
from tests.support import square


@pytest.mark.parametrize("radius", [0.03, 0.4, 1.3])
def test_a_site_keeps_its_radius_from_every_border_and_hardly_more(radius):
    mainland = shapely.Polygon([(0, 0), (20, 0), (20, 9), (11, 11), (9, 20), (0, 20)], [[(3, 3), (5, 3), (4, 6)]])
    region = mainland.union(shapely.box(22, 0, 28, 5))
    parks = [shapely.box(3, 12, 5, 14), shapely.Point(12, 0).buffer(3)]
    roomy = with_room(square(region=region, protected=list(map(Area, parks))), 100 * math.pi * radius**2, [])
    assert roomy.areas[:2] == parks
    land, strip = region.difference(shapely.union_all(parks)), roomy.areas[2]
    assert_keeps_away(strip, [land.boundary], radius, excess=0.012, region=land)
    assert strip.contains_properly(land.boundary)
    assert region.buffer(0.101 * radius).contains(strip)


def test_every_disc_grows_by_the_radius_but_a_town_without_a_buffer_gets_none():
    instance = square(x=[2, 5, 8], y=[3, 3, 3], radius=[0, 0.25, 1.5], protected=[Disc(5, 7, 0.75, "well")])
    roomy = with_room(instance, 16 * math.pi, [])  # a radius of 400 m
    assert roomy.cities.radius == pytest.approx([0, 0.65, 1.9])
    assert roomy.protected_discs.tolist() == [pytest.approx([5, 7, 1.15])]
    assert [zone.name for zone in roomy.protected] == ["well", "no room for 50.2655 ha"]


def test_the_note_gives_the_radius_and_what_the_strip_takes_from_land_that_was_allowed():
    """The radius is 399 m, and the strip 403 m wide. Of the 20 by 12 km of land it leaves 19.19 by 11.19."""
    notes = []
    with_room(square(20, protected=[Area(shapely.box(0, 12, 20, 20))]), 50, notes)
    (note,) = notes
    assert note.startswith("a site of 50 ha must stay an extra 399 m from every town and border")
    assert area_and_percentage(note) == (25.2, 6.3)
    with_room(square(20), 900 * math.pi, notes)
    assert "an extra 3,000 m" in notes[1]


def test_a_site_wider_than_the_land_is_refused():
    assert not with_room(square(3), 680, []).land.is_empty  # 2.94 km across
    with pytest.raises(SemirepError, match="a site of 710 ha, 3 km across, fits nowhere"):
        with_room(square(3), 710, [])


def test_the_size_of_the_site_is_not_blamed_if_no_land_was_left_anyway():
    instance, notes = square(protected=[Area(shapely.box(-1, -1, 11, 11))]), []
    assert with_room(instance, 50, notes) is instance
    assert notes == []
