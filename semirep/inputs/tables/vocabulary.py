"""The usual English, Spanish, French and German names of the columns that we read, and how much a heading claims."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple


class Strength(IntEnum):
    PLAIN = 0  # the role's word, with at most a unit or "total"
    QUALIFIED = 1  # with a date, or words that are known not to change the meaning
    WEAK = 2  # with other words, which may


class Claim(NamedTuple):
    strength: Strength
    tier: int


@dataclass(frozen=True)
class Role:
    """What a column is for. `key` is the config key that names the column when its heading does not."""

    title: str
    key: str
    tiers: tuple[str, ...]
    """A heading must contain one of these words. A column of an earlier tier is preferred."""
    unless: str = ""
    last_resort: str = ""
    """A heading with one of these words comes after those of all tiers."""
    along_with: str = ""
    """If given, the heading must hold one of these words as well."""
    required: bool = False
    numeric: bool = True
    harmless: str = ""
    """Words that qualify a heading without changing its meaning."""
    weakest: Strength = Strength.WEAK
    """A weaker claim is not followed unless the user names the column."""
    is_sum: bool = False
    """Whether the role is a total, of which other columns may hold parts."""
    recognises: Callable[[Any], bool] | None = None
    """A test of a cell, for a role that is recognised by its cells whatever the heading."""

    def claim_of(self, heading: str) -> Claim | None:
        own, harmless = " ".join(self.tiers).split(), self.harmless.split()
        found = {part for word in words(heading) for part in _parts(word, own, harmless)}
        if found & set(self.unless.split()) or (self.along_with and not found & set(self.along_with.split())):
            return None
        for tier, choices in enumerate(self.tiers):
            if found & set(choices.split()):
                others = found - {*own, *self.along_with.split(), *_FILLERS}
                is_last = bool(found & set(self.last_resort.split()))
                return Claim(self._strength(others, heading), tier + len(self.tiers) * is_last)
        return None

    def tier_of(self, heading: str) -> int | None:
        claim = self.claim_of(heading)
        return claim.tier if claim else None

    def _strength(self, others: set[str], heading: str) -> Strength:
        if not others:
            return Strength.PLAIN
        # A number is a date, a unit or a footnote; but beside a head count, any other is a range of ages.
        ages = self.is_sum and re.search(r"\d|[<>+]", _HARMLESS_NUMBERS.sub("", plain(heading)))
        unknown = {word for word in others if not word.isdecimal()} - set(self.harmless.split())
        return Strength.WEAK if unknown or ages else Strength.QUALIFIED


def _parts(word: str, own: list[str], harmless: list[str]) -> list[str]:
    """Split words that were written as one, as in POBTOT or gemeentenaam.

    A short word is split off only beside a harmless one, because short words occur inside too many others.
    """
    if word in own or word.isdecimal():
        return [word]
    for known in (known for known in own if known in word):
        for rest in (word.removeprefix(known), word.removesuffix(known)):
            if rest != word and len(known) > 1 and (rest in harmless or rest in _FILLERS or len(known) >= 4):
                return [known, rest]
    return [word]


def plain(text: str) -> str:
    """Return the text without accents, capitals or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def words(text: str) -> set[str]:
    """
    >>> sorted(words("POBLACIÓN_muni2020 (totalHabitantes)"))
    ['2020', 'habitantes', 'muni', 'poblacion', 'total']
    """
    return set(re.findall(r"[^\W\d_]+|[0-9]+|%", plain(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text[:300]))))


LONGITUDES = "lon long lng longitude longitud lange laenge langengrad laengengrad"
LATITUDES = "lat latitude latitud breite breitengrad"
EASTINGS = "x xcoord coordx easting east este rechtswert ostwert abscisse"
NORTHINGS = "y ycoord coordy northing north norte hochwert nordwert ordonnee"
TOTALS = "total totals totales totaux subtotal sum suma summe gesamt insgesamt zusammen ensemble"
TOTAL_WORDS = {*TOTALS.split(), "tot", "totale", "totaal", "all"}
_UNITS = (
    "km kilometres kilometers m metres meters metros meter mi miles deg degrees grados degres grad dd decimal "
    "thousand thousands milliers tausend tsd"
)
_FILLERS = {*TOTAL_WORDS, *f"{_UNITS} of the in de la du des en der number no count numero nombre anzahl zahl".split()}
_HARMLESS_NUMBERS = re.compile(
    r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}|(19|20)\d\d(-\d\d-\d\d)?|\d\d?(st|er|\.)? ?(jan|apr|jul|dec|dez)"
    r"|(?<!\d)\d\)|(?<!\d)1?[ .,']?000(?!\d)|^[a-z_ ]+[012]\d$|^p[012]\d(?!\d)"
)
_OF_COORDINATES = (
    "wgs etrs nad ed utm gps geo geographic geografische coord coords coordinate coordinates coordenada coordonnee "
    "koordinate centroid centre center point intpt pos position"
)

_TOWN_WORDS = (
    "town towns city cities municipality village place settlement locality municipio ciudad localidad poblacion pueblo "
    "commune ville localite lieu gemeinde stadt ort comune citta localita concelho cidade gemeente plaats gmina kommun "
    "kommune"
)
NAME = Role(
    "name",
    "problem.columns.name",
    (
        "name nombre nom naam nome nazwa gemeindename ortsname stadtname libelle libgeo",
        f"{_TOWN_WORDS} site standort",
        "label candidate facility bezeichnung",
        "id",
    ),
    unless="province provincia region state county country pais pays departement dep reg kreis bundesland code cod",
    numeric=False,
)
FACILITY_NAME = replace(
    NAME,
    tiers=(
        f"{NAME.tiers[0]} facility site plant installation landfill plot parcel candidate station works instalacion "
        "vertedero planta etablissement anlage deponie standort impianto",
        "label title bezeichnung denominacion",
        f"id {_TOWN_WORDS} operator owner company",
    ),
    unless=f"{NAME.unless} status",
    last_resort=f"{_TOWN_WORDS} gemeindename ortsname stadtname operator owner company organization organisation "
    "parent holder licensee utility contact operador titular empresa exploitant betreiber id number ref type kind "
    "category address street unit authority district council",
)
POPULATION = Role(
    "population",
    "problem.columns.population",
    (
        "population populations pop inhabitants residents people persons poblacion pob habitantes hab habitants "
        "ptot pmun einwohner einwohnerzahl einw ewz bevolkerung bevoelkerung",
        "weight peso poids gewicht",
    ),
    unless="male males female females men women hombres mujeres varones hommes femmes mannlich maennlich weiblich "
    "manner frauen density densidad densite dichte km % percent change growth rank date source",
    required=True,
    harmless="municipal municipale municipio muni town city commune gemeinde resident residente usual permanent legale "
    "official est estimate estimated estimates census censo padron recensement zensus current actual at on as am au "
    "stand year jahr ano annee jan january janvier januar apr april jul july dec december dezember st er "
    "p s both sexes",
    weakest=Strength.QUALIFIED,
    is_sum=True,
)
# These are read only where the user names them.
DEMAND = Role("demand", "problem.columns.demand", ())
CAPACITY = Role("capacity", "problem.columns.capacity", ())
COST = Role("cost", "problem.columns.cost", ())
SCORE = Role("score", "impact.column", ())
# These change the answer and need not be there, so only a plain heading is followed.
PLAN = Role("plan", "problem.columns.plan", ("plan",), numeric=False, weakest=Strength.PLAIN)
RADIUS = Role("radius", "problem.columns.radius", ("radius buffer radio rayon",), weakest=Strength.PLAIN)
HALF = Role("half_km", "problem.columns.half_km", ("half",), weakest=Strength.PLAIN)
FADE = Role("fade_km", "problem.columns.fade_km", ("fade",), weakest=Strength.PLAIN)


def coordinate_roles(*, projected: bool) -> tuple[Role, Role]:
    order = -1 if projected else 1
    return (
        Role("x", "problem.columns.x", (LONGITUDES, EASTINGS)[::order], required=True, harmless=_OF_COORDINATES),
        Role("y", "problem.columns.y", (LATITUDES, NORTHINGS)[::order], required=True, harmless=_OF_COORDINATES),
    )
