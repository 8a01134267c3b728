"""The account of every person who was read, and its checks against the region."""

from collections.abc import Iterator

import numpy as np
import shapely

from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.points.place_column import NO_COORDINATES
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

# Rows without coordinates put the result in doubt if they hold more than this share of the people who are served.
_MOST_UNPLACED = 0.02
# Figures are of different years, so the served may differ from the boundary's own population by this factor.
_PLAUSIBLE_RATIO = 1.18


def account_for_everyone(found: Findings) -> Iterator[str]:
    people, cities = found.people, found.people.cities
    served = float(cities.weight[cities.served].sum())
    parts = [f"{served:,.0f} are served"]
    if grid := people.grid:
        beyond = float(grid.population.people[~grid.belongs].sum())
    else:
        beyond = float(cities.weight[~cities.served].sum())
    if beyond and found.counts_objections:
        parts.append(f"{beyond:,.0f} beyond the border only object")
    parts += [f"{number:,.0f} are left out ({reason})" for reason, number in people.left_out.items()]
    yield f"the people who were read: {'; '.join(parts)}"
    if (unplaced := people.left_out.get(NO_COORDINATES, 0)) > _MOST_UNPLACED * served:
        cause = f"{unplaced:,.0f} people are left out, because their rows in the table of towns have no coordinates"
        yield Notice.doubt(cause, "add those, or delete the rows if they are totals")


def towns_against_the_region(found: Findings) -> Iterator[str]:
    cities = found.people.cities
    outside = np.flatnonzero(cities.served & ~shapely.intersects_xy(found.region.shape, cities.points))
    if len(outside) and not found.people.cells_are_served:
        names = some_of([cities.names[town] for town in outside[np.argsort(-cities.weight[outside])]], 5)
        yield (
            f"{count(len(outside), 'town')} outside the region {'is' if len(outside) == 1 else 'are'} served and "
            f"counted among those, with {cities.weight[outside].sum():,.0f} people: {names}"
        )


def total_against_the_boundary(found: Findings) -> Iterator[str]:
    cities, stated = found.people.cities, found.outlines.population
    served = float(cities.weight[cities.served].sum())
    if stated > 0 and not 1 / _PLAUSIBLE_RATIO <= served / stated <= _PLAUSIBLE_RATIO:
        yield Notice.doubt(
            f"the boundary {found.outlines.name} has a population of {stated:,.0f}, but {served:,.0f} are served",
            f"Some may be {'missing' if served < stated else 'counted twice'}: check the towns, or give a full table "
            "of them as problem.towns",
            found.outlines.file,
        )
