"""Decide which column plays which role. Follow the user's settings, then the headings and cells, and ask if unsure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.numerals import is_missing, looks_numeric, readings
from semirep.inputs.tables.sheets import Rows
from semirep.inputs.tables.vocabulary import TOTAL_WORDS, Claim, Role, Strength, words
from semirep.overrides import override

_SAMPLE_ROWS = 200
_YEARS = {"year", "yr", "jahr", "ano", "annee"}
_SWITCHED_OFF = ("none", "false", "off")


class MissingColumn(SemirepError):
    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass
class Columns:
    """A header with the first rows below it, and what the user says of its columns."""

    header: Header
    rows: Rows
    named: Mapping[str, str]
    notes: list[str] = field(default_factory=list)

    def cells(self, column: int) -> list[Any]:
        sample = self.rows[self.header.end : self.header.end + _SAMPLE_ROWS]
        return [row[column] if column < len(row) else "" for row in sample]

    def filled(self, column: int) -> list[Any]:
        return [cell for cell in self.cells(column) if not is_missing(cell)]

    def claims(self, role: Role) -> dict[int, Claim]:
        """Return the columns that could play a role, each with the strength of its claim."""
        if role.title in self.named:
            return dict.fromkeys(self.header.named(self.named[role.title]), Claim(Strength.PLAIN, 0))
        columns = range(len(self.header.parts))
        if role.recognises:
            known = [column for column in columns if any(map(role.recognises, self.filled(column)[:20]))]
            return dict.fromkeys(known, Claim(Strength.PLAIN, 0))
        return {column: claim for column in columns if (claim := role.claim_of(self.header.heading(column)))}

    def assign(self, roles: Sequence[Role]) -> dict[str, int]:
        """Return the column for each role that has one."""
        chosen: dict[str, int] = {}
        for role in sorted(roles, key=lambda role: (role.title not in self.named, not role.numeric)):
            if role.title in self.named:
                column = self._as_named(role)
            else:
                # The column by which two files are joined may be the name as well.
                column = self._as_found(role, [column for title, column in chosen.items() if title != "join"])
            if column is not None:
                chosen[role.title] = column
        return chosen

    def _as_named(self, role: Role) -> int | None:
        name, columns = self.named[role.title], list(self.claims(role))
        if not columns and not role.required and name.lower() in _SWITCHED_OFF:
            return None
        if not columns:
            raise SemirepError(f"{role.key}: no column is called {brief(name)}; it has {self.header.listing()}")
        if len(columns) > 1 and (role.numeric or role.required):
            raise self._question(role, columns)
        return columns[0]

    def _as_found(self, role: Role, taken: list[int]) -> int | None:
        claims = {column: claim for column, claim in self.claims(role).items() if column not in taken}
        fitting = {column: claim for column, claim in claims.items() if self._is_numeric(column) == role.numeric}
        # A clear heading over the wrong kind of cell still wins, so that the error points at the cells.
        claims = fitting or {column: claim for column, claim in claims.items() if claim.strength < Strength.WEAK}
        if not role.required:
            claims = self._without_weak(role, claims)
        if not claims and role.required:
            listing = self.header.listing()
            raise MissingColumn(f"no column for the {role.title} among {listing}: name it with {role.key}", role.title)
        if not claims:
            return None
        if role.is_sum:
            return self._whole_sum(role, claims)
        if not role.numeric and not role.required:
            return self._most_telling(role, claims)
        order = {
            column: (claim.strength == Strength.WEAK, claim.tier, claim.strength) for column, claim in claims.items()
        }
        likeliest = sorted(claims, key=lambda column: order[column])
        if len(likeliest) > 1 and order[likeliest[0]] == order[likeliest[1]]:
            raise self._question(role, likeliest)
        return likeliest[0]

    def _without_weak(self, role: Role, claims: dict[int, Claim]) -> dict[int, Claim]:
        strong = {column: claim for column, claim in claims.items() if claim.strength <= role.weakest}
        if claims and not strong:
            column = next(iter(claims))
            advice = override(role.key, self.header.pasteable(column))
            self.notes.append(
                f"column {self.header.short(column)} was not used; if it is the {role.title}, add {advice}"
            )
        return strong

    def _whole_sum(self, role: Role, claims: dict[int, Claim]) -> int:
        """Return the column that holds the total. One clear heading decides, unless it is only a part of another."""
        best_tier = min(claim.tier for claim in claims.values())
        values = {column: self._numbers(column) for column, claim in claims.items() if claim.tier == best_tier}
        values = {column: each for column, each in values.items() if not self._holds_years(column)} or values
        likeliest = sorted(values, key=lambda column: (claims[column].strength, -np.nansum(values[column])))
        first, others = likeliest[0], likeliest[1:]
        if claims[first].strength <= role.weakest and not others:
            return first
        clear = [column for column in likeliest if self._is_clear(column, claims[column])]
        if len(clear) > 1:  # "total" beside "population"
            clear = [column for column in clear if words(self.header.heading(column)) & TOTAL_WORDS]
        if len(clear) == 1 and not any(_is_part(values[clear[0]], each) for each in values.values()):
            return clear[0]
        raise self._question(role, likeliest)

    def _holds_years(self, column: int) -> bool:
        values = self._numbers(column)
        is_year = (values >= 1900) & (values <= 2100) | np.isnan(values)
        return bool(words(self.header.heading(column)) & _YEARS and is_year.all())

    def _is_clear(self, column: int, claim: Claim) -> bool:
        says_total = bool(words(self.header.heading(column)) & TOTAL_WORDS)
        return claim.strength == Strength.PLAIN or (claim.strength == Strength.QUALIFIED and says_total)

    def _most_telling(self, role: Role, claims: dict[int, Claim]) -> int | None:
        """Return the best column of names. A column of kinds or of states has far fewer distinct values."""
        distinct = {column: len(set(map(text_of, self.filled(column)))) for column in claims}
        rows = max(len(self.filled(column)) for column in claims)
        telling = [column for column in claims if distinct[column] >= 0.6 * max(distinct.values())]
        if role.last_resort:  # A register may have several rows for each facility, and its name then repeats.
            named = [column for column in claims if "name" in words(self.header.heading(column))]
            telling += [column for column in named if claims[column] == (Strength.PLAIN, 0) and distinct[column] > 1]
        best = min(telling, key=lambda column: (claims[column].tier, claims[column].strength))
        if claims[best].strength == Strength.WEAK and not role.last_resort:
            # "admin_name" is the name of something else, if a column headed just "city" tells as many rows apart.
            plain = [column for column in telling if claims[column] == (Strength.PLAIN, 1)]
            best = next((column for column in plain if distinct[column] >= distinct[best]), best)
        return None if claims[best].strength == Strength.WEAK and 5 * distinct[best] < rows else best

    def _question(self, role: Role, likeliest: list[int]) -> SemirepError:
        names = [self.header.pasteable(column) for column in likeliest]
        shown = [
            f"{name} ({self.header.heading(column)})" if name.startswith("#") else name
            for name, column in zip(names, likeliest, strict=True)
        ]
        advice = override(role.key, names[0])
        if len(names) == 1:
            return SemirepError(
                f"{shown[0]} may be only a part of the {role.title}, or something else. To use it anyway, add {advice}"
            )
        return SemirepError(
            f"{len(names)} columns could be the {role.title}: {', '.join(shown)}. Choose one, as in {advice}"
        )

    def _is_numeric(self, column: int) -> bool:
        return _most(list(map(looks_numeric, self.filled(column)[:20])))

    def _numbers(self, column: int) -> Any:
        """Return a column's numbers, only to compare columns. An ambiguous 1.234 takes its larger reading."""
        pairs = np.array([readings(cell) for cell in self.cells(column)], dtype=float).reshape(-1, 2)
        return np.fmax(pairs[:, 0], pairs[:, 1])


def _most(votes: list[bool]) -> bool:
    return 2 * sum(votes) > len(votes)


def _is_part(values: Any, whole: Any) -> bool:
    return bool((values < whole).any() and not (values > whole).any())
