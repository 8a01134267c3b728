"""A made-up county on the equator. Its coordinates are hundredths of a degree, as in `MadeUp`."""

import warnings

import numpy as np
import pandas as pd
import shapely

import semirep
from semirep.model.projection import Projection
from tests.inputs.osm.extracts import MadeUp

EAST_KM, NORTH_KM = 1.113195, 1.105743  # the length of one unit
NO_SETBACKS = dict.fromkeys(("homes", "water", "airports", "cemeteries", "reserves", "military"))


def table(**places):
    """Each place is x and y, and perhaps its population. It is moved by a hair, as (0, 0) would mean no coordinates."""
    rows = [(name, x / 100 + 1e-9, y / 100, *rest) for name, (x, y, *rest) in places.items()]
    return pd.DataFrame(rows, columns=["name", "lon", "lat", "population"][: len(rows[0])])


def main_road(**tags):
    """West at (0, 0) and East at (10, 0) lie on a straight road, whose stretch from 4 to 6 has these tags."""
    made = MadeUp()
    made.way((0, 0), (4, 0), highway="primary")
    made.way((4, 0), (5, 0), (6, 0), **{"highway": "primary"} | tags)
    made.way((6, 0), (10, 0), (12, 0), highway="primary")
    return made


def with_detour(made):
    """Add a way round that stretch, which is 4 units longer."""
    made.way((4, 0), (4, 2), (6, 2), (6, 0), highway="primary")
    return made


def read(folder, made=None, **settings):
    given = {"osm": made.write(folder / "county.osm"), "setbacks_km": NO_SETBACKS} if made else {}
    given |= {"towns": table(West=(0, 0, 300), East=(10, 0, 100)), "region": shapely.box(-0.01, -0.03, 0.13, 0.03)}
    with warnings.catch_warnings(action="ignore"):
        return semirep.read_places(
            **given | {"buffer_km": 0, "spacing_km": None if "sites" in settings else 0.25} | settings
        )


def at(instance, x, y):
    return Projection.parse(instance.crs).to_km(np.array([[x / 100 + 1e-9, y / 100]]))


def in_units(instance, points):
    return 100 * Projection.parse(instance.crs).to_degrees(points)


def west_to_east(instance):
    return instance.journeys(at(instance, 10, 0))[0, 0]


def said(instance):
    return "\n".join(instance.notes)
