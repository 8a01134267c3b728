"""A plain check that a lorry can get from an extract's roads to a site. It shares no code with the reader."""

import numpy as np
import osmium
import pyproj
import shapely

_ROADS = "trunk primary secondary tertiary unclassified residential living_street service".split()
_OBSTACLES = "waterway=river waterway=canal natural=water natural=coastline natural=cliff railway=rail highway=motorway"


def _is_open(tags):
    access = [tags[key] for key in ("hgv", "motorcar", "motor_vehicle", "vehicle", "access") if key in tags]
    too_low = [key for key, ours in (("maxweight", 26), ("maxheight", 3.6)) if _number(tags.get(key)) < ours]
    return not too_low and access[:1] not in (["no"], ["private"], ["agricultural"], ["forestry"])


def _number(text):
    try:
        return float(text)
    except (TypeError, ValueError):
        return np.inf


def plain_faults(path, sites, on_the_road, heights=None):
    """Count the sites that break each rule. Both lists of points are in longitude and latitude."""
    factory, roads, obstacles = osmium.geom.WKBFactory(), [], []
    for item in osmium.FileProcessor(str(path)).with_areas().with_filter(osmium.filter.EmptyTagFilter()):
        tags, kind = dict(item.tags), item.type_str()
        is_road = kind == "w" and tags.get("highway", "").removesuffix("_link") in _ROADS and _is_open(tags)
        is_obstacle = "tunnel" not in tags and any(
            f"{key}={value}" in _OBSTACLES.split() for key, value in tags.items()
        )
        if kind in "wa" and (is_road or is_obstacle):
            try:
                shape = shapely.from_wkb(
                    (factory.create_linestring if kind == "w" else factory.create_multipolygon)(item)
                )
            except (osmium.InvalidLocationError, RuntimeError):
                continue
            (roads if is_road else obstacles).append(shape if kind == "w" else shape.boundary)
    metres = pyproj.Proj(proj="tmerc", lon_0=sites[:, 0].mean(), lat_0=sites[:, 1].mean(), ellps="WGS84")
    roads, obstacles = (
        shapely.STRtree(shapely.transform(each, metres, interleaved=False)) for each in (roads, obstacles)
    )
    starts, ends = (np.column_stack(metres(*points.T)) for points in (sites, on_the_road))
    ways = shapely.linestrings(np.stack([starts, ends], axis=1))
    faults = {
        "joins no open road": len(sites) - len(set(roads.query(shapely.points(ends), "dwithin", 0.5)[0])),
        "too far": int((shapely.length(ways) > 1000.5).sum()),
        "crosses": len(set(obstacles.query(ways, "crosses")[0])),
    }
    if heights:
        faults["too steep"] = int(
            (~(np.abs(plain_heights(heights, sites) - plain_heights(heights, on_the_road)) <= 100.1)).sum()
        )
    return faults


def plain_heights(path, lonlat):
    """Interpolate in a raster that is in degrees."""
    import rasterio
    from scipy.ndimage import map_coordinates

    with rasterio.open(path) as raster:
        values, (width, _, left, _, height, top) = raster.read(1, masked=True), raster.transform[:6]
    cells = [(lonlat[:, 1] - top) / height - 0.5, (lonlat[:, 0] - left) / width - 0.5]
    return map_coordinates(values.astype(float).filled(np.nan), cells, order=1, cval=np.nan)
