"""The user's list of the only places where a facility may stand."""

from dataclasses import replace

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.places.settings import PlacesSettings
from semirep.inputs.points.located_table import names_in
from semirep.inputs.points.register import SAME_SPOT_KM, Register, first_on_its_spot
from semirep.inputs.points.status import status_in
from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.table import Hints
from semirep.inputs.tables.vocabulary import CAPACITY, COST, SCORE
from semirep.jit import Floats
from semirep.model.broken_rules import land_rules_broken
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.model.site_list import SiteList, some_of
from semirep.notices import Notice
from semirep.plural import count

_KINDS_OF_A_RUN = {"shortlist", "candidate", "existing", "front"}
_MILLIMETRE = 1e-6
_MOST_EXPLAINED = 3


def read_sites(source: Source, hints: Hints, score_column: str | None = None) -> Register:
    if score_column is not None:
        hints = replace(hints, columns={**hints.columns, "score": score_column})
    with reading(source.path):
        register = Register.read(source, [CAPACITY, COST, SCORE], hints)
        _tidy_sites_of_a_run(register)
        check_number("the number of listed sites", len(register.table), 1, limits.LISTED_SITES)
    if status := status_in(register.table):
        register.table.notes.append(status.notice("every row is treated as a possible site"))
    return register


def _tidy_sites_of_a_run(register: Register) -> None:
    """If the file is an earlier run's `sites.geojson`, drop its existing facilities and repeated sites.

    Such a file lists a site once for every plan that includes it.
    """
    table = register.table

    def texts(heading: str) -> list[str]:
        columns = table.header.named(heading)
        return [text_of(cell) for cell in table.other_cells(columns[0])] if columns else [""] * len(table)

    if not set(texts("kind")) <= _KINDS_OF_A_RUN or not table.header.named("repulsion"):
        return
    register.leave_out(np.array(texts("kind")) == "existing", "existing facilities")
    first = first_on_its_spot(Projection.around(register.lonlat).to_km(register.lonlat))
    register.leave_out(first != np.arange(len(first)), "at the same location as an earlier row")
    table.cells["name"] = [name or f"site {number}" for number, name in enumerate(texts("site_name"), 1)]
    table.headings.pop("name", None)


def allowed_sites(
    source: Source, register: Register, instance: Instance, settings: PlacesSettings, notes: list[str]
) -> SiteList:
    """Return the sites that the instance's rules allow. Each of the others is listed in the notes, with its rule."""
    assert instance.crs
    projection, table = Projection.parse(instance.crs), register.table
    with reading(source.path):
        is_far = register.far_rows(projection, instance.map_points)
        points = projection.to_km(register.lonlat)
        points[is_far] = 1e5 + np.arange(is_far.sum())[:, None]  # the far side of the globe has no place on the map
        names = names_in(table)
        points = _moved_over_the_border(instance, _moved_apart(points, names, table.notes))
        sites = SiteList(
            x=points[:, 0],
            y=points[:, 1],
            names=names,
            capacity=register.amounts("capacity", np.inf) if settings.capacity is None else settings.capacity,
            cost=register.amounts("cost", None),
            haul_rate=settings.haul_rate,
            max_journey=settings.max_journey,
        )
        forbidden = {site: rules for site, point in enumerate(points) if (rules := _rules_broken(instance, point))}
        lines = [f"{names[site]} ({'; '.join(rules)})" for site, rules in forbidden.items()]
        if len(forbidden) == len(sites):
            is_buffer = any(rule.startswith("too near") for rules in forbidden.values() for rule in rules)
            remedy = ". problem.buffer_km sets how near a town a site may be" * is_buffer
            raise SemirepError(f"every listed site is forbidden: {some_of(lines, 3)}{remedy}")
    notes += table.described(source.path, "listed site")
    if forbidden:
        warning = Notice.warning(
            f"{count(len(forbidden), 'listed site')} cannot be used, because a rule forbids the location"
        )
        notes += under_file(source.path, [warning, *(f"left out: {line}" for line in lines)])
    allowed = sites.take(np.setdiff1d(np.arange(len(sites)), list(forbidden)))
    notes += under_file(source.path, _access_warning(instance, allowed))
    return allowed


def _access_warning(instance: Instance, sites: SiteList) -> list[str]:
    hard_to_reach = np.flatnonzero(~instance.access.can_be_built(sites.points))
    lines = [sites.names[site] for site in hard_to_reach]
    for place, site in enumerate(hard_to_reach[:_MOST_EXPLAINED]):
        if road := instance.access.road_to(*sites.points[site].tolist()):
            lines[place] += f" ({', and '.join(road.faults)})"
    cause = f"kept {count(len(lines), 'listed site')} that may be out of a lorry's reach: {some_of(lines)}"
    return [Notice.warning(cause)] if lines else []


def scores_of(source: Source, register: Register, allowed: SiteList) -> Floats:
    """Return the score of each allowed site, from the column that `read_sites` was given."""
    table = register.table
    with reading(source.path):
        if "score" not in table.cells:
            raise SemirepError(f"impact.column names none of its columns, which are {table.header.listing()}")
        row_of = {name: row for row, name in enumerate(" ".join(name.split()) for name in names_in(table))}
        rows = [row_of[name] for name in allowed.names]
        is_needed = np.isin(np.arange(len(table)), rows)
        table.require(~(table.missing("score") & is_needed), "score", "is no score: give one, or leave the site out")
        return table.numbers("score")[rows]


def _rules_broken(instance: Instance, point: Floats) -> list[str]:
    x, y = point.tolist()
    return land_rules_broken(instance, x, y) or instance.access.why_out_of_reach(x, y)


def _moved_apart(points: Floats, names: list[str], notes: list[str]) -> Floats:
    """Move sites that share a location a millimetre apart, because the solvers tell sites apart by location."""
    first, moved = first_on_its_spot(points), points.copy()
    twins = np.flatnonzero(first != np.arange(len(first)))
    for site in twins:
        moved[site] = points[first[site]] + (_MILLIMETRE * (first[:site] == first[site]).sum(), 0)
    if len(twins):
        pairs = [f"{names[site]} and {names[first[site]]}" for site in twins]
        notes.append(f"these sites share a location, but still count as separate sites: {some_of(pairs, 5)}")
    return moved


def _moved_over_the_border(instance: Instance, points: Floats) -> Floats:
    """Move sites that are within a metre of allowed land onto it.

    The best sites of an earlier run lie on borders, and rounding can put them just inside forbidden land.
    """
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    steps = np.vstack([radius * np.column_stack([np.cos(angles), np.sin(angles)]) for radius in (1e-3, 0.03, 1)])
    moved = points.copy()
    for site in np.flatnonzero(~instance.map.allows(points)):
        around = points[site] + SAME_SPOT_KM * steps
        if (allowed := instance.map.allows(around)).any():
            moved[site] = around[np.argmax(allowed)]
    return moved
