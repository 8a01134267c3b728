"""Roads from a layer of lines."""

from dataclasses import replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.attributes.filtering import Attributes, read_filtered
from semirep.inputs.files.source import Source
from semirep.inputs.maps.lines import Lines, Road, road_table
from semirep.inputs.maps.shapes import parts_with_owners
from semirep.inputs.osm.lorry import Lorry
from semirep.inputs.roads.junctions import with_junctions
from semirep.inputs.roads.line_speeds import speeds_of
from semirep.inputs.roads.road_classes import class_warnings, classes_in
from semirep.plural import count


def read_line_layer(source: Source, lorry: Lorry | None = None, *, by_time: bool = False) -> Lines:
    """Every line that passes the source's filter is a two-way road."""
    layer = read_filtered(source)
    parts, feature = parts_with_owners(layer.geometries)
    is_line = shapely.get_dimensions(parts) == 1
    if not is_line.any():
        raise SemirepError("it holds no lines: roads must be an OpenStreetMap extract or a layer of lines")
    lonlat, line = shapely.get_coordinates(parts[is_line], return_index=True)
    lonlat, line, joined = with_junctions(lonlat, line)
    features, feature = np.unique(feature[is_line], return_inverse=True)
    attributes = Attributes.of([layer.attributes[each] for each in features])
    notes = layer.notes + class_warnings(attributes, source)
    notes += [] if is_line.all() else [f"ignored {count((~is_line).sum(), 'shape')} other than lines"]
    notes += [f"joined {count(joined, 'road end')} to another road within a metre"] if joined else []

    roads = road_table([Road()]).repeat(len(features))
    classes, roads["kind"] = np.unique(classes_in(attributes), return_inverse=True)
    if by_time:
        roads["speeds"] = np.array(speeds_of(attributes, source, lorry or Lorry(), notes))[:, None]
    lines = Lines.of_vertices(lonlat, lonlat.round(8) @ [1, 1j], line, roads[feature], classes.tolist())
    return replace(lines, notes=notes)
