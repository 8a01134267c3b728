"""The speeds of the roads in a layer of lines."""

from contextlib import suppress

from semirep import limits
from semirep.errors import SemirepError, brief
from semirep.inputs.attributes.filtering import Attributes
from semirep.inputs.files.source import Source
from semirep.inputs.osm.lorry import CLASSES, USUAL_SPEEDS, Lorry, check_speed
from semirep.inputs.osm.quantities import kmh_in
from semirep.inputs.tables.vocabulary import words
from semirep.model.site_list import some_of
from semirep.plural import count


def speeds_of(attributes: Attributes, source: Source, lorry: Lorry, notes: list[str]) -> list[float]:
    """Return each feature's km/h. The source gives one speed for all, or a column of speeds or of classes of road."""
    if source.speed is None:
        column = f" Or name a column of speeds in the place of the number: it has {attributes.header.listing()}"
        raise SemirepError(
            "problem.travel=time needs the speeds of its lines. Give one speed for all, in km/h, as in "
            f"{source.advice(speed=40)}.{column * bool(attributes.columns)}".removesuffix(".")
        )
    if any("oneway" in attributes.header.heading(each).lower().replace("_", "") for each in attributes.columns):
        notes.append("its column of one-way streets is not read: every line of a layer is two-way")
    if not isinstance(source.speed, str):
        check_speed(f"speed in {source.key}", source.speed)
        notes.append(f"every road is driven at {source.speed:g} km/h")
        return [source.speed] * len(attributes.rows)
    if not (columns := attributes.header.named(source.speed)):
        raise SemirepError(
            f"it has no column {brief(source.speed)} of speeds, only {attributes.header.listing() or 'shapes'}"
        )
    heading, texts = attributes.header.heading(columns[0]), attributes.texts(columns[0])
    unit = " mph" if "mph" in words(heading) else ""
    speed_of = {text: _speed_in(text, unit, lorry) for text in texts}
    if unusable := [text for text in texts if not limits.SLOWEST_KMH <= speed_of[text] <= limits.FASTEST_KMH]:
        values = some_of([brief(text) if text else "an empty cell" for text in dict.fromkeys(unusable)], 5)
        raise SemirepError(
            f"column {heading} gives no usable speed for {count(len(unusable), 'line')}: {values}. Each needs a speed "
            f"above 0 and up to {limits.FASTEST_KMH} km/h, or a class of road: {', '.join(USUAL_SPEEDS)}. Mend those "
            f"lines, or leave them out with `where` in {source.key}"
        )
    slowest, fastest = min(speed_of.values()), max(speed_of.values())
    notes.append(f"speeds from column {heading}{', in mph' * bool(unit)}: {slowest:g} to {fastest:g} km/h")
    return [speed_of[text] for text in texts]


def _speed_in(text: str, unit: str, lorry: Lorry) -> float:
    """Return 0 for a text that gives no speed."""
    if text.lower() in CLASSES:
        return lorry.speed_on(text.lower())
    with suppress(ValueError):
        text = f"{float(text):f}"  # A number from a GIS can have many decimals.
    return round(kmh_in(text + unit) or kmh_in(text) or 0, 2)
