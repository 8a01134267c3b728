"""A register's column that says whether a facility is open."""

from collections import Counter
from dataclasses import dataclass

from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.numerals import is_missing
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import plain, words
from semirep.overrides import override

_STATUS_HEADINGS = set(
    "status estatus statut stato estado etat situacion situation zustand betriebsstatus betriebszustand open active "
    "operational operating betrieb activo activa actif".split()
)
_CLOSURE_HEADINGS = set(
    "closed closure closing ceased retired retirement decommissioned decommissioning shutdown cierre clausura "
    "fermeture stilllegung stillgelegt".split()
)
_OPEN = set(
    "open active operational operating operation operative running effective yes y true abierto abierta activo activa "
    "operativo operativa funcionamiento explotacion si ouvert ouverte actif service exploitation activite oui aktiv "
    "betrieb offen ja attivo attiva aperto".split()
)
_NOT_OPEN = set(
    "closed closure inactive retired decommissioned disused abandoned former historic shut shutdown mothballed ceased "
    "surrendered revoked expired restored aftercare cancelled planned proposed announced construction cerrado cerrada "
    "clausurado clausurada sellado inactivo inactiva baja ferme fermee arret inactif stillgelegt geschlossen inaktiv "
    "stilllegung nachsorge geplant chiuso chiusa dismesso gesloten".split()
)
_NEGATIONS = {"no", "not", "non", "n", "false", "nein", "nicht", "ausser", "hors", "fuera", "out"}
_MOST_VALUES = 12


@dataclass(frozen=True)
class Status:
    """A column that seems to tell open facilities from others."""

    finding: str
    advice: str
    is_certain: bool
    """Whether it has a word such as "closed", and not only a suggestive heading."""


def status_in(table: Table) -> Status | None:
    """Look at the columns that the user has not already filtered by."""
    filtered = {column for name in table.hints.where for column in table.header.named(name)}
    others = sorted(set(range(len(table.header.parts))) - filtered - set(table.columns.values()))
    found = [status for column in others if (status := _status_in_column(table, column))]
    return max(found, key=lambda status: status.is_certain, default=None)


def _status_in_column(table: Table, column: int) -> Status | None:
    values = Counter(text_of(cell) for cell in table.other_cells(column))
    heading, name = words(table.header.heading(column)), table.header.short(column)
    key = f"+{table.hints.group}.where.{table.header.as_key(column)}"
    filled = [value for value in values if not is_missing(value)]
    if heading & _CLOSURE_HEADINGS and any(plain(value) not in {"0", *_NEGATIONS} for value in filled):
        still_open = [value for value in values if is_missing(value) or plain(value) in {"0", *_NEGATIONS}]
        advice = f"To keep only the others, add {override(key, still_open)}" if still_open else "Delete their rows"
        return Status(f"column {name} suggests that some have closed", advice, is_certain=False)
    has_heading = bool(heading & _STATUS_HEADINGS)
    against = _NOT_OPEN | _NEGATIONS if has_heading else _NOT_OPEN
    not_open = [value for value in filled if words(value) & against and (has_heading or len(words(value)) <= 2)]
    are_open = [value for value in filled if value not in not_open and (words(value) & _OPEN or value == "1")]
    is_certain = bool(not_open and (has_heading or (are_open and len(not_open + are_open) == len(filled))))
    if len(filled) > _MOST_VALUES or not (is_certain or (has_heading and len(are_open) < len(filled) > 1)):
        return None
    kept = are_open or [value for value in filled if value not in not_open][:1]
    advice = f"To count all, add {override(key, list(values))}"
    if kept:
        advice = f"To count only the open ones, add {override(key, kept if len(kept) > 1 else kept[0])}. {advice}"
    counts = ", ".join(f"{value or 'empty'} ({times:,})" for value, times in values.most_common())
    return Status(f"column {name} {'says' if is_certain else 'may say'} which are open: {counts}", advice, is_certain)
