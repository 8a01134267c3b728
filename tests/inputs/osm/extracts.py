"""A made-up extract, and a plain check of the land rules that shares no code with the reader."""

from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import pyproj
import shapely

SETBACKS_M = {"homes": 500, "water": 100, "airports": 3000, "cemeteries": 100, "reserves": 0, "military": 0}
_TAGS = {
    "homes": "landuse=residential",
    "water": "natural=water natural=wetland landuse=reservoir waterway=river waterway=stream waterway=canal "
    "natural=coastline",
    "airports": "aeroway=aerodrome aeroway=runway",
    "cemeteries": "landuse=cemetery amenity=grave_yard",
    "reserves": "leisure=nature_reserve boundary=protected_area boundary=national_park",
    "military": "landuse=military",
}
_DWELLINGS = "yes house residential apartments detached terrace farm bungalow cabin hut hotel school hospital".split()


class MadeUp:
    """Coordinates are in hundredths of a degree near the equator, which are about 1.1 km."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, x, y, **tags):
        return self.nodes.setdefault((x, y), (len(self.nodes) + 1, tags))[0]

    def way(self, *points, **tags):
        self.ways.append(([point if isinstance(point, int) else self.node(*point) for point in points], tags))
        return len(self.ways)

    def box(self, left, bottom, right, top, **tags):
        return self.way((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), **tags)

    def relation(self, *ways, **tags):
        self.relations.append((ways, tags))

    def write(self, path):
        def tagged(tags):
            return "".join(f"<tag k={quoteattr(k.replace('__', ':'))} v={quoteattr(v)}/>" for k, v in tags.items())

        parts = [
            f'<node id="{number}" lon="{x / 100:.7f}" lat="{y / 100:.7f}">{tagged(tags)}</node>'
            for (x, y), (number, tags) in self.nodes.items()
        ]
        for number, (refs, tags) in enumerate(self.ways, 1):
            parts += [f'<way id="{number}">', *(f'<nd ref="{ref}"/>' for ref in refs), tagged(tags), "</way>"]
        for number, (ways, tags) in enumerate(self.relations, 1):
            members = (f'<member type="way" ref="{way}" role="outer"/>' for way in ways)
            parts += [f'<relation id="{number}">', *members, tagged(tags), "</relation>"]
        path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(parts)}</osm>', "utf-8")
        return path


def shire():
    """A square of 20 by 20 whose boundary runs on into the sea in the east, with one feature for each rule."""
    made = MadeUp()
    made.node(4, 10, place="town", name="=West <b>", population="1,200")
    made.node(14, 10, place="village", name="East", population="400")
    made.node(9, 3, place="hamlet", name="Nameless")
    made.node(5, 10.5, place="suburb", name="Quarter", population="300")
    made.node(-2, 10, place="village", name="Abroad", population="900")
    halves = made.way((0, 0), (25, 0), (25, 20)), made.way((0, 0), (0, 20), (25, 20))
    area = {"type": "boundary", "boundary": "administrative"}
    made.relation(*halves, **area, name="Shire", name__de="Gau", admin_level="6")
    made.relation(made.box(0, 5, 8, 15), **area, name="Twin", admin_level="8")
    made.relation(made.box(12, 5, 16, 15), **area, name="Twin", admin_level="9")
    made.relation(halves[0], 999, **area, name="Empire", admin_level="2")
    made.way((20, -30), (20, 10), natural="coastline")
    made.way((20, 10), (20, 50), natural="coastline")
    made.box(22, 4, 23, 5, natural="coastline")  # an island
    for y in (2, 10, 18):
        made.way((0, y), (10, y), (19, y), highway="secondary")
    made.way((10, 2), (10, 10), (10, 18), highway="primary")
    made.box(8, 9.5, 8.01, 9.51, building="yes")
    made.box(12, 9.5, 12.01, 9.51, building="barn")
    made.box(6, 17, 7, 19, landuse="residential")
    made.relation(made.box(1, 1, 5, 5), made.box(2, 2.5, 4, 4), type="multipolygon", natural="water")
    made.way((9, 14), (11, 14), waterway="stream")
    made.way((16, 18), (17, 18), aeroway="runway")
    made.box(14, 1, 15, 3, landuse="cemetery")
    made.box(16, 1, 18, 3, leisure="nature_reserve")
    made.box(6, 1, 8, 3, landuse="military")
    return made


def plain_breaches(path, lonlat):
    """For each rule, how many of the points break it.

    Areas come from osmium's own assembler, and metres from pyproj.
    """
    factory, shapes = osmium.geom.WKBFactory(), {rule: [] for rule in _TAGS}
    for item in osmium.FileProcessor(str(path)).with_areas().with_filter(osmium.filter.EmptyTagFilter()):
        tags = {f"{tag.k}={tag.v}" for tag in item.tags}
        rules = {rule for rule, wanted in _TAGS.items() if tags & set(wanted.split())}
        rules |= {"homes"} if item.tags.get("building") in _DWELLINGS else set()
        if item.type_str() == "a" and "natural=coastline" in tags:  # an island is no water
            continue
        make = {"n": factory.create_point, "w": factory.create_linestring, "a": factory.create_multipolygon}
        for rule in rules if item.type_str() in make else ():
            try:
                shapes[rule].append(shapely.from_wkb(make[item.type_str()](item)))
            except (osmium.InvalidLocationError, RuntimeError):
                continue
    metres = pyproj.Proj(proj="tmerc", lon_0=lonlat[:, 0].mean(), lat_0=lonlat[:, 1].mean(), ellps="WGS84")
    points, breaches = shapely.points(np.column_stack(metres(*lonlat.T))), {}
    for rule, found in shapes.items():
        tree = shapely.STRtree(shapely.transform(np.array(found, dtype=object), metres, interleaved=False))
        breaches[rule] = len(set(tree.query(points, "dwithin", SETBACKS_M[rule])[0]))
    return breaches
