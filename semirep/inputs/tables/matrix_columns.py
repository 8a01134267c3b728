"""Tell which columns of a long matrix hold the towns, the sites and the journeys.

The first rows of a file can mislead, so all rows are compared with the names and the places that we know.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.numerals import looks_numeric, readings
from semirep.inputs.tables.sheets import Rows
from semirep.inputs.tables.table import Hints
from semirep.inputs.tables.vocabulary import plain, words
from semirep.jit import Floats, Ints
from semirep.notices import Notice
from semirep.overrides import override

_SITE_HEADINGS = {"site", "destination", "dest", "to", "facility", "plot", "target", "destino", "ziel", "nach"}
_TOWN_HEADINGS = {"town", "origin", "from", "city", "source", "origen", "origine", "quelle", "von", "input"}
_SAMPLE_ROWS = 2000
# In so few rows, real journeys may happen to rise one by one.
_FEW_ROWS = 6
# Journeys follow the straight distances if their ranks correlate this well. One reading must lead another by the rest.
_CLEAR_AGREEMENT, _CLEAR_LEAD = 0.7, 0.3


class Names:
    """An index that finds a name as it is written, or else without its accents and capitals."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: index for index, name in enumerate(names)}
        self._plain = {_loosely(name): index for index, name in enumerate(names)}
        self._found: dict[Any, int | None] = {}

    def index_of(self, cell: Any) -> int | None:
        if cell not in self._found:
            text = " ".join(text_of(cell).split())
            self._found[cell] = self._exact.get(text, self._plain.get(_loosely(text)))
        return self._found[cell]

    def found_in(self, cells: Sequence[Any]) -> int:
        return sum(self.index_of(cell) is not None for cell in cells)


def _loosely(name: str) -> str:
    """Return a name without accents or capitals, or a code as a bare number: programs write 007 as 7 or as 7.0."""
    code = name.removesuffix(".0")
    return (code.lstrip("0") or "0") if code.isdecimal() else plain(name)


@dataclass(frozen=True, eq=False)
class Known:
    """What we know of the journeys without the matrix."""

    towns: Names
    sites: Names
    """The sites that can be used come first, and those that a rule forbids after them."""
    straight_km: Floats
    """It has a row for each town, and a column for each site that can be used."""


class _Pairing(NamedTuple):
    """One way to read two columns as the towns and the sites, with the rows in which both are then known."""

    town_column: int
    site_column: int
    rows: Ints
    towns: Ints
    sites: Ints

    @property
    def journeys(self) -> int:
        return len(np.unique(self.towns + 1j * self.sites))


def column_of(rows: Rows, column: int) -> list[Any]:
    return [row[column] if column < len(row) else "" for row in rows]


def headings_that_fit(town_heading: str, site_heading: str) -> int:
    """Return how many of the two headings say that they are those of the towns and of the sites."""
    town, site = (words(re.sub("(?<=[a-z])(?=[A-Z])", " ", each)) for each in (town_heading, site_heading))
    return bool(town & _TOWN_HEADINGS) + bool(site & _SITE_HEADINGS)


def is_a_rank(heading: str) -> bool:
    """Routing tools number each town's sites by their distance. Those numbers look like the names of sites."""
    return any(word.endswith("rank") and word != "frank" for word in words(heading))


def agreement(values: Floats, straight_km: Floats) -> float:
    """Return Spearman's rank correlation, or NaN if there are too few journeys or they are all alike."""
    is_known = np.isfinite(values + straight_km)
    ranks = []
    for each in (values[is_known], straight_km[is_known]):
        ordered = np.sort(each)
        ranks.append(np.searchsorted(ordered, each, "left") + np.searchsorted(ordered, each, "right"))
    return (
        float(np.corrcoef(np.array(ranks, float))[0, 1]) if is_known.sum() >= 6 and all(map(np.ptp, ranks)) else np.nan
    )


class LongMatrix:
    def __init__(self, header: Header, rows: Rows, known: Known, hints: Hints) -> None:
        self.header, self.rows, self.known, self.hints = header, rows, known, hints
        self.notes: list[str] = []

    def columns(self, likely_town: int, likely_site: int) -> tuple[int, int, int]:
        """Return the columns of the towns, the sites and the values. The likely ones stand if no others fit."""
        rivals = self._rivals(likely_town, likely_site)
        chosen = self._choose(rivals) if rivals else _Pairing(likely_town, likely_site, *np.empty((3, 0), int))
        return chosen.town_column, chosen.site_column, self._value_column(chosen)

    def _pairings(self) -> Iterator[_Pairing]:
        sample = self.rows[:: len(self.rows) // _SAMPLE_ROWS + 1]

        def indices(role: str, names: Names) -> Iterator[tuple[int, Ints]]:
            named = self.header.named(self.hints.columns[role]) if role in self.hints.columns else None
            for column in named or range(len(self.header.parts)):
                if named or (not is_a_rank(self.header.heading(column)) and names.found_in(column_of(sample, column))):
                    found = map(names.index_of, column_of(self.rows, column))
                    yield column, np.array([-1 if index is None else index for index in found])

        sites_by_column = list(indices("site", self.known.sites))
        for town_column, towns in indices("town", self.known.towns):
            for site_column, sites in sites_by_column:
                rows = np.flatnonzero((towns >= 0) & (sites >= 0))
                if town_column != site_column and len(rows):
                    yield _Pairing(town_column, site_column, rows, towns[rows], sites[rows])

    def _rivals(self, likely_town: int, likely_site: int) -> list[_Pairing]:
        """Return the pairings that give about the most journeys. Of those that give the same ones, one is kept."""
        pairings = sorted(self._pairings(), key=lambda each: each[:2] != (likely_town, likely_site))
        most = max((each.journeys for each in pairings), default=0)
        rivals = [each for each in pairings if each.journeys > 0.75 * most]
        if any(map(self._is_complete, rivals)):
            rivals = [each for each in rivals if self._is_complete(each) or self._fit(each) == 2]
        rivals = [each for each in rivals if each.journeys == len(each.rows)] or rivals[:1]
        different: dict[bytes, _Pairing] = {}
        for each in rivals:
            different.setdefault(np.concatenate(each[2:]).tobytes(), each)
        return sorted(different.values(), key=lambda each: each[:2])

    def _is_complete(self, pairing: _Pairing) -> bool:
        towns, sites = self.known.straight_km.shape
        return len(set(pairing.towns)) == towns and set(pairing.sites) >= set(range(sites))

    def _fit(self, pairing: _Pairing) -> int:
        return headings_that_fit(*map(self.header.heading, pairing[:2]))

    def _choose(self, rivals: list[_Pairing]) -> _Pairing:
        """Follow the headings and the map. Where neither decides, follow the usual order or ask."""
        if len(rivals) == 1:
            return rivals[0]
        fits = list(map(self._fit, rivals))
        by_heading = [each for each, fit in zip(rivals, fits, strict=True) if fit == max(fits)]
        are_both_ways = len(rivals) == 2 and rivals[0][:2] == rivals[1][1::-1]
        if are_both_ways and self._are_the_same_places(*rivals):  # The map cannot tell a journey from the way back.
            return by_heading[0]
        by_map = self._by_the_map(rivals)
        if by_map and any(by_map is each for each in by_heading):
            return by_map
        if len(by_heading) == 1 and not by_map:
            return by_heading[0]
        if not by_map and (are_both_ways or len(self.header.parts) == 3):
            if turned := [each for each in by_heading if each[:2] == by_heading[0][1::-1]]:
                heading = self.header.short(by_heading[0].town_column)
                cause = f"towns and sites have the same names, so {heading} was taken for the towns"
                self.notes.append(Notice.doubt(cause, f"If it holds the sites, add {self._advice(turned[0])}"))
            return by_heading[0]
        raise self._question(rivals if by_map else by_heading)

    def _are_the_same_places(self, one: _Pairing, other: _Pairing) -> bool:
        _, in_one, in_other = np.intersect1d(one.rows, other.rows, return_indices=True)
        there, back = self._straight(one)[in_one], self._straight(other)[in_other]
        return not (np.abs(there - back) > 0.1 + 0.02 * there).any()

    def _straight(self, pairing: _Pairing) -> Floats:
        """Return the straight distance in each row, which is NaN for a forbidden site."""
        usable = self.known.straight_km.shape[1]
        found = self.known.straight_km[pairing.towns, np.minimum(pairing.sites, usable - 1)]
        return np.where(pairing.sites < usable, found, np.nan)

    def _figures(self, pairing: _Pairing, column: int, step: int = 1) -> Floats:
        cells = column_of([self.rows[row] for row in pairing.rows[::step]], column)
        return np.array([next((each for each in readings(cell) if each is not None), np.nan) for cell in cells])

    def _agreement(self, pairing: _Pairing, column: int) -> float:
        step = len(pairing.rows) // _SAMPLE_ROWS + 1
        found = agreement(self._figures(pairing, column, step), self._straight(pairing)[::step])
        return 0.0 if np.isnan(found) else found

    def _by_the_map(self, rivals: list[_Pairing]) -> _Pairing | None:
        """Return the pairing under which some column clearly follows the straight distances best, if there is one."""
        of_names = {column for each in rivals for column in each[:2]}
        others = set(range(len(self.header.parts))) - of_names
        merits = [max((self._agreement(each, column) for column in others), default=0) for each in rivals]
        second, best = sorted(merits)[-2:]
        return rivals[merits.index(best)] if best >= max(_CLEAR_AGREEMENT, second + _CLEAR_LEAD) else None

    def _advice(self, pairing: _Pairing) -> str:
        roles = {"town": pairing.town_column, "site": pairing.site_column}
        group = self.hints.group
        return " ".join(
            override(f"{group}.columns.{role}", self.header.pasteable(each)) for role, each in roles.items()
        )

    def _question(self, rivals: list[_Pairing]) -> SemirepError:
        role, columns = "town", sorted({each.town_column for each in rivals})
        if len(columns) == 1:
            role, columns = "site", sorted({each.site_column for each in rivals})
        key, names = f"{self.hints.group}.columns.{role}", ", ".join(map(self.header.short, columns))
        choices = " or ".join(override(key, self.header.pasteable(column)) for column in columns)
        return SemirepError(f"{len(columns)} columns could hold the {role}s: {names}. Choose one with {choices}")

    def _value_column(self, pairing: _Pairing) -> int:
        header, named = self.header, self.hints.columns.get("value")
        if named is not None:
            if len(columns := header.named(named)) != 1:
                raise SemirepError(f"no single column is called {brief(named)}; it has {header.listing()}")
            return columns[0]
        others = [column for column in range(len(header.parts)) if column not in pairing[:2]]
        others = [column for column in others if header.parts[column]] or others  # row numbers have no heading
        others = [column for column in others if not is_a_rank(header.heading(column))]
        if len(self.rows) > _FEW_ROWS:
            others = [column for column in others if not self._counts_the_rows(column)]
        if not others:
            raise SemirepError(f"it has no column of distances or times among {header.listing()}")
        numeric = [column for column in others if any(map(looks_numeric, column_of(self.rows, column)))]
        journeys = [column for column in numeric if self._can_be_journeys(pairing, column)]
        if len(likely := journeys or numeric) <= 1:
            return (likely or others)[0]
        key, names = f"{self.hints.group}.columns.value", ", ".join(map(header.short, likely))
        following = [column for column in likely if self._agreement(pairing, column) >= _CLEAR_AGREEMENT]
        choices = " or ".join(override(key, header.pasteable(column)) for column in following or likely)
        raise SemirepError(f"{len(likely)} columns could hold the journeys: {names}. Choose one with {choices}")

    def _counts_the_rows(self, column: int) -> bool:
        figures = [readings(cell)[0] or 0 for cell in column_of(self.rows[:_SAMPLE_ROWS], column)]
        steps = np.diff(figures)
        return len(steps) > 0 and bool(steps.min() >= 1 and np.quantile(steps, 0.75) == 1)

    def _can_be_journeys(self, pairing: _Pairing, column: int) -> bool:
        """A column cannot, if it counts the rows, or has one value for each town or for each site, as a demand does."""
        figures = self._figures(pairing, column)
        for places in (pairing.towns, pairing.sites):
            if len(set(zip(places.tolist(), figures.tolist(), strict=True))) == len(set(places)) < len(places):
                return False
        return not self._counts_the_rows(column)
