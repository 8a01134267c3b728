"""The keys of `problem=places`, each with its type and its default. `conf/problem/places.yaml` explains them.

Hydra takes these classes as its schema, `semirep.read_places` fills them from its keywords, and the reader gets them
whole. They are not frozen, as Hydra could then set no key.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, TypeVar

from semirep.errors import SemirepError, brief
from semirep.inputs.osm.lorry import Lorry
from semirep.model.roads.gradient import USUAL_GRADIENT

Settings = TypeVar("Settings")
# This marks a key that names a file: by its path, or by a mapping of `path` and options for reading it.
_FILE = {"is_file": True}


@dataclass
class PointColumns:
    name: str | None = None
    x: str | None = None
    y: str | None = None
    lat_lon: str | None = None
    lon_lat: str | None = None


@dataclass
class TownColumns(PointColumns):
    population: str | None = None
    demand: str | None = None
    radius: str | None = None
    half_km: str | None = None
    fade_km: str | None = None


@dataclass
class CellColumns(PointColumns):
    population: str | None = None


@dataclass
class CandidateColumns(PointColumns):
    plan: str | None = None


@dataclass
class ExistingColumns(PointColumns):
    capacity: str | None = None


@dataclass
class SiteColumns(ExistingColumns):
    cost: str | None = None


@dataclass
class MatrixColumns:
    town: str | None = None
    site: str | None = None
    value: str | None = None


@dataclass
class TableKeys:
    """What the user can say of any table."""

    where: dict[str, Any] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    thousands: str | None = None


@dataclass
class MatrixTable(TableKeys):
    columns: MatrixColumns = field(default_factory=MatrixColumns)


@dataclass
class PointTable(TableKeys):
    columns: PointColumns = field(default_factory=PointColumns)
    crs: str | None = None


@dataclass
class TownTable(PointTable):
    columns: TownColumns = field(default_factory=TownColumns)


@dataclass
class CellTable(PointTable):
    columns: CellColumns = field(default_factory=CellColumns)


@dataclass
class CandidateTable(PointTable):
    columns: CandidateColumns = field(default_factory=CandidateColumns)
    path: str | None = None


@dataclass
class ExistingTable(PointTable):
    columns: ExistingColumns = field(default_factory=ExistingColumns)


@dataclass
class SiteTable(PointTable):
    columns: SiteColumns = field(default_factory=SiteColumns)


@dataclass
class OtherTables:
    locations: PointTable = field(default_factory=PointTable)
    neighbours: TownTable = field(default_factory=TownTable)
    existing: ExistingTable = field(default_factory=ExistingTable)
    population: CellTable = field(default_factory=CellTable)
    sites: SiteTable = field(default_factory=SiteTable)
    matrix: MatrixTable = field(default_factory=MatrixTable)


@dataclass
class Repulsion:
    half_km: float = 10.0
    fade_km: float = 20.0
    by_town: list[Any] = field(default_factory=list)


@dataclass
class Setbacks:
    homes: float | None = 0.5
    water: float | None = 0.1
    airports: float | None = 3.0
    cemeteries: float | None = 0.1
    reserves: float | None = 0.0
    military: float | None = 0.0


@dataclass
class _Region:
    name: str | None = None
    facilities: int | float | None = None
    osm: Any = field(default=None, metadata=_FILE)
    area: str | None = None
    setbacks_km: Setbacks = field(default_factory=Setbacks)
    towns: Any = field(default=None, metadata=_FILE)
    locations: Any = field(default=None, metadata=_FILE)
    join: Any = None
    add_repeats: bool = False
    population: Any = field(default=None, metadata=_FILE)
    region: Any = field(default=None, metadata=_FILE)
    protected: Any = field(default=None, metadata=_FILE)
    site_hectares: float = 0.0
    neighbours: Any = field(default=None, metadata=_FILE)
    roads: Any = field(default=None, metadata=_FILE)
    travel: str = "length"
    lorry: Lorry = field(default_factory=Lorry)
    access_km: float = 1.0
    heights: Any = field(default=None, metadata=_FILE)
    access_gradient: float | None = USUAL_GRADIENT
    check_crossings: bool = True
    spacing_km: float | None = None
    existing: Any = field(default=None, metadata=_FILE)
    sites: Any = field(default=None, metadata=_FILE)
    capacity: float | None = None
    haul_rate: float | None = None
    max_journey: float | None = None
    matrix: Any = field(default=None, metadata=_FILE)
    matrix_unit: str | None = None
    credit: str | None = None
    buffer_km: float = 2.0
    repulsion: Repulsion = field(default_factory=Repulsion)
    tables: OtherTables = field(default_factory=OtherTables)


@dataclass
class PlacesSettings(TownTable, _Region):
    """The region's own keys, and after them the hints for the table of towns."""

    @property
    def takes_roads_from_the_extract(self) -> bool:
        return is_set(self.osm) and not (is_set(self.roads) or is_switched_off(self.roads) or is_set(self.matrix))


@dataclass
class PlanarColumns:
    name: str | None = None
    x: str | None = None
    y: str | None = None
    weight: str | None = None
    demand: str | None = None
    alpha: str | None = None
    beta: str | None = None
    radius: str | None = None


@dataclass
class PlanarSettings(TableKeys):
    """The keys of `problem=points`."""

    name: str | None = None
    facilities: int | float | None = None
    path: str = "???"
    alpha: float = -3.0
    beta: float | None = None
    radius: float = 0.0
    margin: float = 0.0
    columns: PlanarColumns = field(default_factory=PlanarColumns)


FILE_KEYS = tuple(each.name for each in fields(PlacesSettings) if each.metadata.get("is_file"))


def is_switched_off(value: Any) -> bool:
    """Return whether a file's key is `none`, which means that the extract must not supply that data either."""
    return isinstance(value, str) and value == "none"


def is_set(value: Any) -> bool:
    """Return whether a key has a value. A plain `bool(value)` would fail for a DataFrame."""
    return (
        bool(value) and not is_switched_off(value) if isinstance(value, str | list | dict | bool) else value is not None
    )


def filled(kind: type[Settings], given: Any, group: str = "") -> Settings:
    """Return a dataclass of settings with the given values, nested ones as dicts, and its defaults for the rest."""
    if not isinstance(given, Mapping):
        raise SemirepError(f"{group.rstrip('.')} must be a dict, not {brief(given)}")
    types: dict[str, Any] = {each.name: each.type for each in fields(kind)}  # type: ignore[arg-type]
    values = {}
    for key, value in given.items():
        if key not in types:
            raise SemirepError(f"read_places has no setting {group}{key}, only {', '.join(sorted(types))}")
        values[key] = _converted(value, types[key], f"{group}{key}")
    return kind(**values)


def _converted(value: Any, kind: Any, key: str) -> Any:
    """Convert a Python value as Hydra's schema would, so that crs=25830 is accepted as a string."""
    if isinstance(kind, type) and is_dataclass(kind):
        return filled(kind, value, f"{key}.")
    if kind == dict[str, Any]:
        if not isinstance(value, Mapping):
            raise SemirepError(f"{key} must be a dict, not {brief(value)}")
        return {name: _converted(each, Any, key) for name, each in value.items()}
    if kind == str | None and value is not None:
        return str(value)
    return list(value) if isinstance(value, tuple) else value
