"""The usual English, Spanish, French and German names of the columns that we read."""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """What a column is for. `key` is the config key that names the column when its heading does not."""

    title: str
    key: str
    tiers: tuple[str, ...]
    """Words of which a heading holds one. A column of an earlier tier is preferred."""
    unless: str = ""
    along_with: str = ""
    """If given, the heading must hold one of these words as well."""
    required: bool = False
    numeric: bool = True

    def tier_of(self, heading: str) -> int | None:
        found = words(heading)
        if found & set(self.unless.split()) or (self.along_with and not found & set(self.along_with.split())):
            return None
        return next((tier for tier, choices in enumerate(self.tiers) if found & set(choices.split())), None)


def plain(text: str) -> str:
    """Without accents, capitals or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def words(text: str) -> set[str]:
    """
    >>> sorted(words("POBLACIÓN_muni2020 (totalHabitantes)"))
    ['2020', 'habitantes', 'muni', 'poblacion', 'total']
    """
    return set(re.findall("[a-z]+|[0-9]+|%", plain(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text[:300]))))


LONGITUDES = "lon long lng longitude longitud lange laenge langengrad laengengrad"
LATITUDES = "lat latitude latitud breite breitengrad"
EASTINGS = "x xcoord coordx easting east este rechtswert ostwert abscisse"
NORTHINGS = "y ycoord coordy northing north norte hochwert nordwert ordonnee"
TOTALS = "total totals totales totaux subtotal sum suma summe gesamt insgesamt zusammen ensemble"

NAME = Role(
    "name",
    "problem.columns.name",
    (
        "name nombre nom gemeindename ortsname stadtname libelle libgeo",
        "town towns city cities municipality village place settlement locality site municipio ciudad localidad "
        "poblacion pueblo commune ville localite lieu gemeinde stadt ort standort",
        "label candidate bezeichnung id",
    ),
    unless="province provincia region state county country pais pays departement dep reg kreis bundesland code cod",
    numeric=False,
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
    "manner frauen density densidad densite dichte km % percent change growth rank",
    required=True,
)
DEMAND = Role("demand", "problem.columns.demand", ())  # only where the user names it
PLAN = Role("plan", "problem.columns.plan", ("plan",), numeric=False)
RADIUS = Role("radius", "problem.columns.radius", ("radius buffer radio rayon",))
HALF = Role("half_km", "problem.columns.half_km", ("half",))
FADE = Role("fade_km", "problem.columns.fade_km", ("fade",))


def coordinate_roles(*, projected: bool, required: bool = True) -> tuple[Role, Role]:
    order = -1 if projected else 1
    return (
        Role("x", "problem.columns.x", (LONGITUDES, EASTINGS)[::order], required=required),
        Role("y", "problem.columns.y", (LATITUDES, NORTHINGS)[::order], required=required),
    )
