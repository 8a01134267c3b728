"""The sites and plans that a user proposes."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.points.located_table import LocatedTable, names_in, note_missing_names
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import FACILITY_NAME, PLAN
from semirep.jit import Floats
from semirep.model.broken_rules import land_rules_broken
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.notices import Notice

# A proposal this close to a listed site is taken to be that site, given with rounded coordinates.
_SAME_SITE_KM = 0.01


@dataclass(frozen=True, eq=False)
class Candidates:
    names: list[str]
    sites: Floats
    """The coordinates in the instance's plane."""
    notes: list[str]
    plans: list[str] | None = None
    """The plan that each site is part of, where a column groups them."""

    @property
    def proposals(self) -> list[tuple[str, Floats]]:
        """Return each plan's name and sites. If no column groups the sites, each is a plan of its own."""
        if self.plans is None:
            return [(name, site[None]) for name, site in zip(self.names, self.sites, strict=True)]
        return [(plan, self.sites[np.array(self.plans) == plan]) for plan in dict.fromkeys(self.plans)]


def read_candidates(source: Source, hints: Hints, instance: Instance) -> Candidates:
    """Read the proposed sites, as geographic coordinates for a real region, or else as the instance's x and y."""
    with reading(source.path):
        may_be_grouped = instance.shares_demand or "plan" in hints.columns
        points = LocatedTable.read(source, [PLAN, FACILITY_NAME] if may_be_grouped else [FACILITY_NAME], hints)
        points.keep_placed_rows(zero_is_unknown=instance.crs is not None)
        check_number("the number of candidates", len(points.table), 1, limits.CANDIDATES)
        if instance.crs is None and source.crs:
            raise SemirepError("this instance has no geographic coordinates, so candidates.crs cannot be used")
        if instance.crs is None:
            sites = points.planar()
            points.table.require(np.hypot(*sites.T) <= limits.MAGNITUDE, "x", "is too far away")
        else:
            projection, lonlat = Projection.parse(instance.crs), points.located()
            sites = projection.to_km(lonlat)
            inside = [
                shapely.contains_xy(instance.region, projection.to_km(each)).any() for each in (lonlat, lonlat[:, ::-1])
            ]
            if inside == [False, True]:
                raise SemirepError(f"no candidate is in the region. {points.swap_advice()}")
        sites = instance.possible_sites.proposed(sites, names_in(points.table), _SAME_SITE_KM if instance.crs else 0)
        sites = _those_with_values(instance, sites, points.table)
        plans = _plans(points.table) if "plan" in points.table.cells else None
    note_missing_names(points.table)
    return Candidates(names_in(points.table), sites, points.table.described(source.path, "candidate"), plans)


def _plans(table: Table) -> list[str]:
    plans = table.texts("plan")
    table.require(np.array(plans) != "", "plan", "names no plan")
    largest, size = Counter(plans).most_common(1)[0]
    check_number(f"the number of sites in the plan {brief(largest)}", size, high=limits.FACILITIES)
    return plans


def _those_with_values(instance: Instance, sites: Floats, table: Table) -> Floats:
    """Leave out each proposal on forbidden land that cannot be valued. Refuse one on allowed land."""
    names, is_unknown = names_in(table), ~instance.possible_sites.can_value(sites)
    has_no_impact = ~instance.site_impact.can_value(sites)
    for row in np.flatnonzero(has_no_impact & ~is_unknown):
        if not land_rules_broken(instance, *sites[row].tolist()):
            try:
                instance.repulsion_at(sites[row])
            except SemirepError as error:
                raise SemirepError(f"{brief(names[row])} at {error}") from None
    is_unknown |= has_no_impact
    forbidden = []
    for row in np.flatnonzero(is_unknown):
        if not (rules := land_rules_broken(instance, *sites[row].tolist())):
            raise SemirepError(
                f"{brief(names[row])} is not one of the listed sites that are allowed, so its journeys, capacity or "
                "cost are not known: add it to problem.sites, or leave it out"
            )
        forbidden.append(f"{names[row]} ({'; '.join(rules)})")
    if forbidden and "plan" in table.cells:
        plans = np.array(table.texts("plan"))
        is_unknown = np.isin(plans, plans[is_unknown])
    if is_unknown.all():
        raise SemirepError(f"every proposal is forbidden, so none can be scored: {some_of(forbidden, 3)}")
    if forbidden:
        table.notes.append(
            Notice.warning(f"proposals were not scored if they use a forbidden site: {some_of(forbidden)}")
        )
    table.leave_out(is_unknown, "forbidden")
    return sites[~is_unknown]
