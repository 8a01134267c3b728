"""Room for the facility: it is a disc, and all of it must be on allowed land."""

import math
from dataclasses import replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.maps.shapes import widened
from semirep.model.features import Disc, Margin
from semirep.model.instance import Instance


def with_room(instance: Instance, hectares: float, notes: list[str]) -> Instance:
    """Return the instance with every disc grown by the facility's radius, and a forbidden strip along each border."""
    if instance.land.is_empty:
        return instance
    radius, cities = math.sqrt(hectares / 100 / math.pi), instance.cities
    edges = shapely.get_rings(shapely.get_parts(instance.land))
    strip = shapely.union_all([widened(ring, radius, arc_steps=8) for ring in edges])
    strip = strip.intersection(instance.region.buffer(radius / 10))  # beyond the region it would only hide the map
    left = instance.land.difference(strip)
    if left.is_empty:
        raise SemirepError(
            f"a site of {hectares:g} ha, {2 * radius:.2g} km across, fits nowhere: lower problem.site_hectares"
        )
    radii = np.where(cities.radius > 0, cities.radius + radius, 0)
    zones = [
        replace(zone, radius=zone.radius + radius) if isinstance(zone, Disc) else zone for zone in instance.protected
    ]
    roomy = replace(
        instance, cities=cities.changed(radius=radii), protected=[*zones, Margin(strip, f"no room for {hectares:g} ha")]
    )
    removed = instance.land.area - left.area
    notes.append(
        f"a site of {hectares:g} ha must stay an extra {1000 * radius:,.0f} m from every town and border; "
        f"along the borders this removes {removed:,.1f} km² ({removed / instance.region.area:.1%} of the region)"
    )
    return roomy
