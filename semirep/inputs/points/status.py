"""A register's column that says whether a facility is open."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass, replace

from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.numerals import is_missing
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import plain, words
from semirep.model.site_list import some_of
from semirep.notices import Level, Notice
from semirep.overrides import override

_STATUS_HEADINGS = set(
    "status estatus statut stato estado etat situacion situation zustand betriebsstatus betriebszustand open active "
    "operational operating betrieb activo activa actif".split()
)
_CLOSURE_HEADINGS = set(
    "closed closure closing ceased retired retirement decommissioned decommissioning shutdown inactive abandoned "
    "disused cierre clausura baja fermeture stilllegung stillgelegt".split()
)
_OPEN = set(
    "open active operational operating operation operative running effective yes y true abierto abierta activo activa "
    "operativo operativa funcionamiento explotacion si ouvert ouverte actif service exploitation activite oui aktiv "
    "betrieb offen ja attivo attiva aperto".split()
)
_NOT_OPEN = set(
    "closed closure inactive retired decommissioned disused abandoned former historic shut shutdown mothballed ceased "
    "terminated demolished surrendered revoked expired restored aftercare cancelled planned proposed announced "
    "construction cerrado cerrada "
    "clausurado clausurada sellado inactivo inactiva baja ferme fermee arret inactif stillgelegt geschlossen inaktiv "
    "stilllegung nachsorge geplant chiuso chiusa dismesso gesloten".split()
)
# Without a heading such as "status", these may as well be a kind of waste or the name of a place.
_AMBIGUOUS = {"construction", "former", "historic", "baja", "ferme", "arret", "chiusa"}
_NEGATIONS = {"no", "not", "non", "n", "false", "nein", "nicht", "ausser", "hors", "fuera", "out"}
# A heading with no other words than these and a status word asks whether the facility is open, as "Is active" does.
_FILLERS = {"is", "still", "currently", "current", "in", "en", "site", "facility", "landfill", "plant"}
_MOST_VALUES = 12
_MOSTLY = 0.6


@dataclass(frozen=True)
class Status:
    """A column that seems to tell open facilities from others."""

    finding: str
    advice: str
    is_certain: bool
    """Whether it has a word such as "closed", and not only a suggestive heading."""
    share_understood: float = 0.0
    """The share of the rows whose value is known to mean open or not open."""
    is_overruled: bool = False
    """Whether the user has chosen the rows by another such column."""

    def notice(self, what_was_done: str) -> Notice:
        level = Level.WARNING if self.is_overruled else Level.DOUBT
        return Notice(level, f"{what_was_done}, but {self.finding}", self.advice)


def status_in(table: Table) -> Status | None:
    """Look at the columns that the user has not already filtered by."""
    filtered = {column for name in table.hints.where for column in table.header.named(name)}
    others = sorted(set(range(len(table.header.parts))) - filtered - set(table.columns.values()))
    found = [status for column in others if (status := _status_in_column(table, column))]
    best = max(found, key=lambda status: (status.is_certain, status.share_understood), default=None)
    chosen_by = [column for column in sorted(filtered) if _chooses_the_open(table, column)]
    if not (best and chosen_by):
        return best
    advice = f"That column was ignored, because you chose the rows by {table.header.short(chosen_by[0])}"
    finding = best.finding.replace(" says which", " may say which", 1)
    return replace(best, finding=finding, advice=advice, is_certain=False, is_overruled=True)


def _chooses_the_open(table: Table, column: int) -> bool:
    """Return whether the user's filter on a column has left only rows that are open, or has chosen by a status."""
    values = {text_of(cell) for cell in table.other_cells(column)}
    is_a_status = bool(words(table.header.heading(column)) & _STATUS_HEADINGS)
    return is_a_status or all(value != "1" and _means_open(value, has_heading=False) for value in values)


def _status_in_column(table: Table, column: int) -> Status | None:
    values = Counter(text_of(cell) for cell in table.other_cells(column))
    heading, name = words(table.header.heading(column)), table.header.short(column)
    key = f"+{table.hints.group}.where.{table.header.as_key(column)}"
    has_heading = bool(heading & _STATUS_HEADINGS) or any(word.endswith("status") for word in heading)
    is_of_closures = heading & _CLOSURE_HEADINGS or ("end" in heading and heading & {"date", "year"})
    if is_of_closures and not (has_heading and any(words(value) & _NOT_OPEN for value in values)):
        return _closures(values, name, key)
    filled = [value for value in values if not is_missing(value)]
    if len(filled) > _MOST_VALUES and not has_heading:
        return None
    meanings = {value: _means_open(value, has_heading=has_heading) for value in filled}
    are_open, not_open = ([value for value in filled if meanings[value] is meaning] for meaning in (True, False))
    if has_heading:
        # "No" under a heading such as "Open to the public" answers another question.
        is_plain = all(word.isdecimal() for word in heading - _STATUS_HEADINGS - _FILLERS)
        is_certain = any(is_plain or not words(value) <= _NEGATIONS for value in not_open)
        is_suspect = len(are_open) < len(filled) and 1 < len(filled) <= _MOST_VALUES
    else:
        is_certain = bool(not_open and are_open) and len(not_open + are_open) == len(filled)
        is_suspect = bool(not_open and are_open) or any(plain(value) in _NOT_OPEN - _AMBIGUOUS for value in not_open)
    if not (is_certain or is_suspect):
        return None
    counts = ", ".join(f"{value or 'empty'} ({times:,})" for value, times in values.most_common(_MOST_VALUES))
    counts += f" and {len(values) - _MOST_VALUES:,} more" if len(values) > _MOST_VALUES else ""
    finding = f"column {name} {'says' if is_certain else 'may say'} which are open: {counts}"
    share_understood = sum(values[value] for value in are_open + not_open) / values.total()
    # A row whose value says neither may well be open. If there are many, no advice may drop them.
    is_clear = share_understood > _MOSTLY or set(filled) <= {*are_open, "0"}
    advice = _advice(key, list(values), are_open if is_clear else [], not_open)
    return Status(finding, advice, is_certain, share_understood)


def _means_open(value: str, *, has_heading: bool) -> bool | None:
    """Return whether a value says that a facility is open, or None if it says neither.

    >>> [_means_open(value, has_heading=True) for value in ("Active - construction waste", "Not in use", "OP")]
    [True, False, None]
    """
    first, *later = map(words, re.split(r"\s[-–]\s|[,;:(]", value))
    says_open = bool(first & _OPEN) or value == "1"
    # What follows a word for open often names the kinds of waste, so only a clear word there overrules it.
    is_closed = first & _NOT_OPEN or set().union(*later) & (_NOT_OPEN - _AMBIGUOUS if says_open else _NOT_OPEN)
    is_denied = (
        (first & _NEGATIONS and says_open)
        or any(clause and clause <= _NEGATIONS for clause in (first, *later))
        or re.match("not (?!known|available|applicable|reported|stated)|no longer ", plain(value))
    )
    if (is_closed and (has_heading or len(first) <= 2)) or (is_denied and has_heading):
        return False
    return True if (says_open or set().union(*later) & _OPEN) and not (is_closed or is_denied) else None


def _advice(key: str, values: list[str], are_open: list[str], not_open: list[str]) -> str:
    def keeping(kept: list[str]) -> str:
        return override(key, kept if len(kept) > 1 else kept[0])

    others = [value for value in values if value not in not_open]
    if are_open:
        unclear = [value or "empty" for value in others if value not in are_open]
        also = f", which also leaves out {some_of(unclear, 3)}" if unclear else ""
        first = f"To count only the open ones, add {keeping(are_open)} to the command{also}. "
    elif not_open and others:
        first = f"To leave out {some_of(not_open, 3)}, add {keeping(others)} to the command. "
    elif others:
        first = f"If it does, add {key}=VALUE with the values that mean open. "
    else:
        first = "None seems to be open: if so, leave this file out. "
    confirm = "use a copy of the file without that column" if len(values) > _MOST_VALUES else f"add {keeping(values)}"
    return f"{first}To confirm that all should count, {confirm}"


def _closures(values: Counter[str], name: str, key: str) -> Status | None:
    """Look at a column such as "Year closed". A year still to come is a planned end, and not a closure."""

    def is_open(value: str) -> bool:
        years = [int(year) for year in re.findall(r"(?<!\d)(?:19|2\d)\d\d(?!\d)", value)]
        return is_missing(value) or plain(value) in {"0", *_NEGATIONS} or max(years, default=0) > this_year

    this_year = datetime.date.today().year
    still_open = list(filter(is_open, values))
    if len(still_open) == len(values):
        return None
    advice = (
        f"To count only the rows that show no closure, add {override(key, still_open)}"
        if still_open
        else "Delete their rows"
    )
    return Status(f"column {name} suggests that some have closed", advice, is_certain=False)
