"""Roads from a layer of lines."""

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.attributes.filtering import Attributes, read_filtered
from semirep.inputs.files.source import Source
from semirep.inputs.maps.lines import Lines
from semirep.inputs.maps.shapes import parts_of
from semirep.inputs.roads.junctions import with_junctions
from semirep.inputs.roads.road_classes import class_warnings
from semirep.plural import count


def read_line_layer(source: Source) -> Lines:
    """Every line that passes the source's filter is a road."""
    layer = read_filtered(source)
    parts = np.array(parts_of(layer.geometries), dtype=object)
    lines = parts[shapely.get_dimensions(parts) == 1]
    if not len(lines):
        raise SemirepError("it holds no lines: roads must be an OpenStreetMap extract or a layer of lines")
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    lonlat, line, joined = with_junctions(lonlat, line)
    notes = layer.notes + class_warnings(Attributes.of(layer.attributes), source)
    notes += [f"ignored {count(len(parts) - len(lines), 'shape')} other than lines"] if len(lines) < len(parts) else []
    notes += [f"joined {count(joined, 'road end')} to another road within a metre"] if joined else []
    return Lines.of_vertices(lonlat, lonlat.round(8) @ [1, 1j], line, np.ones(len(lines), dtype=bool), notes)
