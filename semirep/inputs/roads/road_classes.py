"""A warning for a layer of roads that also holds ways that no lorry can take."""

from collections import Counter

from semirep.inputs.attributes.filtering import Attributes
from semirep.inputs.files.source import Source
from semirep.inputs.tables.vocabulary import words

_NO_ROADS = set(
    "footway footpath path paths pedestrian steps stairs stairway cycleway cycle bike bridleway bridle trail sidewalk "
    "walkway track planned proposed construction abandoned disused rail railway sendero senda peatonal proyectada "
    "sentier escalier cyclable projet fussweg radweg pfad steig geplant sentiero voetpad fietspad".split()
)
_NAME_HEADINGS = {"name", "fullname", "nombre", "nom", "naam", "nome", "street", "label"}
_MOST_CLASSES = 60


def class_warnings(attributes: Attributes, source: Source) -> list[str]:
    """Return a warning for each column that names such ways, with the filter that leaves them out."""
    warnings = []
    filtered = {column for name in source.where for column in attributes.header.named(name)}
    for column in sorted(set(attributes.columns) - filtered):
        classes = Counter(attributes.texts(column))
        if len(classes) > _MOST_CLASSES or words(attributes.header.heading(column)) & _NAME_HEADINGS:
            continue
        if unfit := [name for name in classes if words(name) & _NO_ROADS and len(words(name)) <= 4]:
            counts = ", ".join(f"{name} ({classes[name]:,})" for name in unfit)
            heading = attributes.header.short(column)
            warning = f"warning: every line is treated as a road for lorries, but column {heading} has {counts}"
            others = [name for name in classes if name not in unfit]
            advice = f". To leave those out, use {attributes.advice(source, column, others)}" if others else ""
            warnings.append(warning + advice)
    return warnings
