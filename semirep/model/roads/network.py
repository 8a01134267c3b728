"""A road network, and the journeys along it between points beside it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Flags, Floats, Ints
from semirep.model.roads.access_rules import AccessRules
from semirep.model.roads.chains import Chains, chains_of
from semirep.model.roads.nearest import Nearest, SegmentIndex, index_segments, nearest_segments
from semirep.model.roads.searches import Stops, mean_costs
from semirep.model.travel import Length, Travel

# By time, the way from a town or a site to its road is driven at this many km/h.
ACCESS_SPEED = 20


@dataclass(frozen=True, eq=False)
class RoadDetails:
    """What the report and the messages say of the roads. It changes no result, and is not saved."""

    classes: list[str]
    class_of: Ints
    """For each segment, its index in `classes`."""
    in_tunnel: Flags
    out_of_use: Floats
    """The ends of the segments that a site could join, if limits or one-way streets did not keep lorries off them."""


@dataclass(frozen=True, eq=False)
class Roads(Travel):
    """Straight segments, on which a lorry can get from each node to every other."""

    nodes: Floats
    segments: Ints
    """A row for each segment, with the indices of its two ends in `nodes`."""
    joinable: Flags
    """Whether a town or a site can join a segment, which it cannot on a motorway, a bridge, a ferry or in a tunnel."""
    access: float
    """How long a site's access road may be."""
    spacing: float
    """The step of the lattice of sites."""
    credit: str = ""
    speeds: Floats | None = None
    """Each segment's km/h forwards and backwards, which is 0 against a one-way street. If given, journeys are in
    minutes. Otherwise they are lengths, and every road is two-way."""
    rules: AccessRules = field(default_factory=AccessRules)
    details: RoadDetails | None = None

    def __post_init__(self) -> None:
        check_number("the number of road nodes", len(self.nodes), 2, limits.ROAD_NODES)
        check_number("problem.access_km", self.access, 0, limits.MAGNITUDE, above=True)
        check_number("problem.spacing_km", self.spacing, 0, limits.MAGNITUDE, above=True)
        if not (np.abs(self.nodes) <= limits.MAGNITUDE).all():
            raise SemirepError("each road node must have finite coordinates")
        if not ((self.segments >= 0) & (self.segments < len(self.nodes))).all():
            raise SemirepError("each road segment must join two of the nodes")
        if len(self.joinable) != len(self.segments) or not self.lengths[self.joinable].any():
            raise SemirepError("no road can be joined: all are motorways, bridges or tunnels")
        if self.speeds is not None:
            is_open = (self.speeds >= limits.SLOWEST_KMH) & (self.speeds <= limits.FASTEST_KMH)
            if is_open.shape != self.segments.shape or self.speeds[~is_open].any() or not is_open.any(axis=1).all():
                raise SemirepError(
                    f"each road segment must have two speeds from {limits.SLOWEST_KMH} to {limits.FASTEST_KMH} km/h, "
                    "of which one may be 0"
                )

    @cached_property
    def lengths(self) -> Floats:
        return lengths_of(self.nodes, self.segments)

    @property
    def costs(self) -> Floats:
        """Each segment's length or time, forwards and backwards. It is infinite against a one-way street."""
        if self.speeds is None:
            return np.column_stack([self.lengths, self.lengths])
        closed = np.full(self.speeds.shape, np.inf)
        minutes: Floats = np.divide(60 * self.lengths[:, None], self.speeds, out=closed, where=self.speeds > 0)
        return minutes

    @cached_property
    def _index(self) -> tuple[SegmentIndex, Ints]:
        joinable = np.flatnonzero(self.joinable)
        return index_segments(self.nodes[self.segments[joinable]].reshape(-1, 4)), joinable

    @cached_property
    def _chains(self) -> Chains:
        return chains_of(len(self.nodes), self.segments, self.costs)

    def joins(self, points: Floats, reach: float = np.inf) -> Nearest:
        """Return where each point joins the network: at the nearest point of a joinable road."""
        index, joinable = self._index
        found = nearest_segments(index, points, reach)
        return found._replace(segment=np.where(found.segment >= 0, joinable[found.segment], -1))

    def points_of(self, joins: Nearest) -> Floats:
        first, second = self.nodes[self.segments[joins.segment]].transpose(1, 0, 2)
        points: Floats = first + joins.share[:, None] * (second - first)
        return points

    @property
    def in_short(self) -> str:
        return "by road" if self.speeds is None else "by time on the road"

    @property
    def unit(self) -> str:
        return "" if self.speeds is None else "minutes"

    @property
    def left_out(self) -> tuple[str, ...]:
        of_driving = ("speeds", "one-way streets") if self.speeds is None else ("traffic", "waits for ferries")
        return (*of_driving, "objections to the lorries")

    def between(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        joins = self.joins(sites)
        lengths = self.rules.lengths(joins.distance, self.rules.rises(sites, self.points_of(joins)))
        return self._between(joins._replace(distance=lengths), self.joins(towns), precision)

    def to_existing(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        """An existing facility has its access already. Like a town, it joins the road in a straight line."""
        return self._between(self.joins(sites), self.joins(towns), precision)

    def _between(self, at_sites: Nearest, at_towns: Nearest, precision: type) -> Any:
        cost_of_a_km = 1 if self.speeds is None else 60 / ACCESS_SPEED
        sites, towns = (Stops(each.segment, each.share, cost_of_a_km * each.distance) for each in (at_sites, at_towns))
        if len(sites.leg) < len(towns.leg):  # There is a search for each origin, so start from the smaller set.
            return np.ascontiguousarray(mean_costs(self._chains, sites, towns).T, precision)
        return np.asarray(mean_costs(self._chains, towns, sites), precision)

    def described(self, length: Length) -> list[str]:
        journeys = (
            "Transport follows the roads, in both directions and whatever their speed or slope; objections go by "
            "straight distance. Towns and sites join the nearest road in a straight line."
        )
        if self.speeds is not None:
            journeys = (
                "A journey is a lorry's time for one way, averaged over going and returning. Objections go by "
                f"straight distance. Towns and sites join the nearest road in a straight line, at {ACCESS_SPEED} km/h."
            )
        return [journeys]


def lengths_of(nodes: Floats, segments: Ints) -> Floats:
    lengths: Floats = np.hypot(*(nodes[segments[:, 1]] - nodes[segments[:, 0]]).T)
    return lengths
