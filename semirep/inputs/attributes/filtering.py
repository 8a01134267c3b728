"""A layer's attributes as a table: to filter its features, and to tell the user how."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.inputs.files.features import Features
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import Layer, read_layer
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.sheets import as_cell
from semirep.inputs.tables.table import absent_values, rows_matching
from semirep.jit import Flags
from semirep.model.site_list import some_of
from semirep.plural import count


@dataclass(frozen=True)
class Attributes:
    header: Header
    rows: list[list[Any]]

    @classmethod
    def of(cls, features: Sequence[dict[str, Any]]) -> "Attributes":
        fields = list(dict.fromkeys(key for feature in features for key in feature))
        rows = [[as_cell(feature.get(field)) for field in fields] for feature in features]
        return cls(Header([[str(field)] for field in fields], 0), rows)

    @property
    def columns(self) -> range:
        return range(len(self.header.parts))

    def texts(self, column: int) -> list[str]:
        return [text_of(row[column]) for row in self.rows]

    def passing(self, source: Source) -> Flags:
        """Return which features pass the source's `where`. It is refused if none does."""
        kept = np.ones(len(self.rows), dtype=bool)
        for name, wanted in source.where.items():
            kept &= rows_matching(self.header, self.rows, name, wanted, source.key)
            if not kept.any():
                values = some_of(list(dict.fromkeys(self.texts(self.header.named(name)[0]))))
                raise SemirepError(f"{source.key}.where: no feature has {name} = {wanted}; the values are {values}")
        return kept

    def advice(self, source: Source, column: int, values: list[str]) -> str:
        """Return the override that reads only the features with these values."""
        wanted = values if len(values) > 1 else values[0]
        return source.advice(where={**source.where, self.header.as_key(column): wanted})


def read_filtered(source: Source, *, several: bool = False) -> Layer:
    """Read the features of a layer that pass the source's `where`."""

    def passing(layers: list[Features], notes: list[str]) -> list[Features]:
        attributes = Attributes.of([each for features in layers for each in features.attributes])
        passes = attributes.passing(source)
        wanted = " and ".join(f"{name} is {value}" for name, value in source.where.items())
        notes.append(f"kept {passes.sum():,} of {count(len(passes), 'feature')}, where {wanted}")
        for name, values in source.where.items():
            notes += absent_values(attributes.header, attributes.rows, name, values)
        own_parts = np.split(passes, np.cumsum([len(features.attributes) for features in layers])[:-1])
        return [
            each._replace(
                geometries=list(compress(each.geometries, own)), attributes=list(compress(each.attributes, own))
            )
            for each, own in zip(layers, own_parts, strict=True)
            if own.any()
        ]

    return read_layer(source, several=several, chosen=passing if source.where else None)
