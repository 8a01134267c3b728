"""Residents who live at the cities' own points. One distance then serves both objectives."""

from functools import cached_property
from typing import NamedTuple

from semirep.jit import Floats, summation
from semirep.model.city_arrays import CityArrays, padded_columns
from semirep.model.curves.kinds import CurveArrays, share_opposed
from semirep.model.norms import NormArrays, distance
from semirep.model.residents.base import Residents
from semirep.plural import count


class TownArrays(NamedTuple):
    people: Floats
    curve: CurveArrays
    norm: NormArrays


class TownResidents(Residents):
    """The served towns and their neighbours, in the order of the instance's cities."""

    @cached_property
    def arrays(self) -> TownArrays:
        (people,) = padded_columns(self.people)
        people[len(self.people) :] = 0
        return TownArrays(people, self.curve_arrays, self.norm.arrays)

    @property
    def points_in_reach(self) -> int:
        return 0

    def by_city(self, values: Floats) -> Floats:
        return values

    def described(self, neighbours: int) -> list[str]:
        return [f"{count(neighbours, 'neighbouring town')} may object, without being served."] if neighbours else []


@summation
def town_values(towns: TownArrays, cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    transport = repulsion = 0.0
    for city in range(len(cities.x)):
        d = distance(towns.norm, x - cities.x[city], y - cities.y[city])
        transport += cities.demand[city] * (d if d < ceiling[city] else ceiling[city])
        repulsion += towns.people[city] * share_opposed(towns.curve, city, d)
    return transport, repulsion


@summation
def town_opening(towns: TownArrays, cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats) -> float:
    repulsion = 0.0
    for city in range(len(cities.x)):
        d = distance(towns.norm, x - cities.x[city], y - cities.y[city])
        lowered[city] = d if d < ceiling[city] else ceiling[city]
        repulsion += towns.people[city] * share_opposed(towns.curve, city, d)
    return repulsion
