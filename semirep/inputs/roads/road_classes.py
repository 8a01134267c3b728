"""The classes of road in a layer, and a warning if it also holds ways that no lorry can take."""

from collections import Counter

from semirep.inputs.attributes.filtering import Attributes
from semirep.inputs.files.source import Source
from semirep.inputs.tables.vocabulary import words
from semirep.notices import Notice

_NO_ROADS = set(
    "footway footpath path pedestrian steps stairs stairway cycleway cycle bike bridleway bridle trail sidewalk "
    "walkway track planned proposed construction abandoned disused rail railway sendero senda peatonal proyectada "
    "sentier escalier cyclable projet fussweg radweg pfad steig geplant sentiero voetpad fietspad".split()
)
# These count only as a whole value, because many streets are named after them.
_WATERS = {"river", "stream", "canal"}
_NAME_HEADINGS = {"name", "fullname", "nombre", "nom", "naam", "nome", "street", "label"}
_CLASS_HEADINGS = {"type", "class", "kind", "category", "tipo", "clase", "classe", "typ"}
# These columns say what lies beside a road, as in cycleway=track.
_BESIDE_HEADINGS = {"cycleway", "sidewalk"}
_MOST_CLASSES = 60


def classes_in(attributes: Attributes) -> list[str]:
    """Return each feature's class of road, from the first column whose heading says that it holds them."""
    for column in attributes.columns:
        if words(attributes.header.heading(column)) & {*_CLASS_HEADINGS, "highway", "fclass"}:
            texts = [text[:40] for text in attributes.texts(column)]
            if len(set(texts)) <= _MOST_CLASSES:
                return texts
    return [""] * len(attributes.rows)


def class_warnings(attributes: Attributes, source: Source) -> list[str]:
    """Return a warning for each column that names such ways, with the filter that leaves them out."""
    warnings: list[str] = []
    filtered = {column for name in source.where for column in attributes.header.named(name)}
    for column in sorted(set(attributes.columns) - filtered):
        classes = Counter(attributes.texts(column))
        said = words(attributes.header.heading(column))
        holds_names = (
            said & _NAME_HEADINGS or any(word.endswith("name") for word in said)
        ) and not said & _CLASS_HEADINGS
        if len(classes) > _MOST_CLASSES or holds_names or said & _BESIDE_HEADINGS:
            continue
        if unfit := list(filter(_is_no_road, classes)):
            counts = ", ".join(f"{name} ({classes[name]:,})" for name in unfit)
            heading = attributes.header.short(column)
            cause = f"every line is treated as a road for lorries, but column {heading} has {counts}"
            others = [name for name in classes if name not in unfit]
            if said == {"highway"}:  # In OpenStreetMap's own terms, a line with no value there is no road.
                others = list(filter(None, others))
            advice = f"To keep only the other lines, use {attributes.advice(source, column, others)}" if others else ""
            warnings.append(Notice.doubt(cause, advice))
    return warnings


def _is_no_road(name: str) -> bool:
    said = words(name)
    return name.lower() in _WATERS or (
        len(said) <= 4 and bool((said | {word.removesuffix("s") for word in said}) & _NO_ROADS)
    )
