"""Made-up roads, and a plain, slow way to measure along them."""

import heapq
import math

import numpy as np
import shapely

from tests.support import write_geojson


def plain_join(roads, point):
    lines = shapely.linestrings(roads.nodes[roads.segments])
    distances = np.where(roads.joinable, shapely.distance(lines, shapely.Point(point)), np.inf)
    segment = int(np.argmin(distances))
    return segment, lines[segment].project(shapely.Point(point)), distances[segment]


def plain_distances(roads, origin, targets):
    """Dijkstra's method on a dict, with both legs."""
    neighbours = {}
    for one, other in roads.segments.tolist():
        length = math.dist(roads.nodes[one], roads.nodes[other])
        neighbours.setdefault(one, []).append((other, length))
        neighbours.setdefault(other, []).append((one, length))

    def to_ends(segment, along):
        one, other = roads.segments[segment].tolist()
        return [(along, one), (math.dist(roads.nodes[one], roads.nodes[other]) - along, other)]

    segment, along, leg = plain_join(roads, origin)
    heap, done = sorted(to_ends(segment, along)), {}
    while heap:
        distance, node = heapq.heappop(heap)
        if node not in done:
            done[node] = distance
            for other, length in neighbours[node]:
                heapq.heappush(heap, (distance + length, other))
    found = []
    for own, own_along, own_leg in (plain_join(roads, target) for target in targets):
        ways = [done[node] + rest for rest, node in to_ends(own, own_along)]
        found.append(leg + own_leg + (abs(own_along - along) if own == segment else min(ways)))
    return np.array(found)


def valley(folder):
    """Three towns on a U of roads about a ridge, with a fourth on an island. Returns the overrides."""
    west, east = 1.0, 1.1
    lines = [
        [(west, 0.1), (west, 0.05), (west, 0), (east, 0), (east, 0.1)],
        [(west, 0.05), (0.97, 0.05)],  # meets the first at a vertex in its middle
        [(west, 0), (west, 0.05)],  # repeats a stretch of it
        [(1.15, 0.1), (1.15, 0.03)],  # the island
        [(1.05, 0.098), (1.051, 0.098)],  # a fragment
    ]
    write_geojson(folder / "roads.geojson", *map(shapely.LineString, lines))
    write_geojson(folder / "region.geojson", shapely.box(0.95, -0.02, 1.17, 0.12))
    towns = "name,lon,lat,pop\nWest,1.0,0.1,900\nEast,1.1,0.1,500\nRidge,1.049,0.1,100\nIsle,1.151,0.04,300\n"
    (folder / "towns.csv").write_text(towns)
    files = [
        f"problem.{key}={folder}/{key}.{kind}"
        for key, kind in (("towns", "csv"), ("region", "geojson"), ("roads", "geojson"))
    ]
    settings = [
        "problem.repulsion.half_km=2",
        "problem.repulsion.fade_km=4",
        "problem.buffer_km=0.5",
        "problem.spacing_km=0.25",
    ]
    return ["problem=places", *files, *settings]


def osm(path, nodes, ways):
    """`nodes` by id; `ways` as pairs of node ids and tags."""
    text = "".join(f'<node id="{ref}" lon="{lon}" lat="{lat}"/>' for ref, (lon, lat) in nodes.items())
    for number, (refs, tags) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs) + "".join(
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        )
        text += f'<way id="{number}">{members}</way>'
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{text}</osm>')
    return path
