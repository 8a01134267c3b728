"""Turn the keys that name files into sources, each with the user's options for reading it."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.inputs.files.in_memory import in_memory
from semirep.inputs.files.limited_reading import reading, user_path
from semirep.inputs.files.source import InMemory, RasterRule, SharedCrs, Source
from semirep.inputs.maps.raster_windows import is_raster
from semirep.inputs.osm.extract import Extract, is_extract
from semirep.inputs.places.join import Locations
from semirep.inputs.places.settings import MatrixTable, PlacesSettings, PointTable, TableKeys, is_set, is_switched_off
from semirep.inputs.tables.table import Hints
from semirep.overrides import override

TableSource = tuple[Source, Hints]

_RULE_KEYS = ("slope_above", "above", "below", "classes")
_COORDINATE_ROLES = ("x", "y", "lat_lon", "lon_lat")


class Sources:
    """The files of one region. Each is None, or an empty list, if its key is not set."""

    def __init__(self, settings: PlacesSettings) -> None:
        self._settings = settings
        self._crs = SharedCrs(settings.crs) if settings.crs else None
        self.towns, self.town_hints = self.file("towns"), hints_of("problem", asdict(settings.columns), settings)
        if self.towns:
            self.towns, self.town_hints = _with_one_filter(self.towns, self.town_hints)
        if not self.towns and (self.town_hints != Hints() or settings.add_repeats or is_set(settings.locations)):
            raise SemirepError(
                "problem.columns, .where, .locations and the like describe problem.towns, which names no file. "
                "The settings for a population grid go under problem.tables.population"
            )
        tiles: list[Source | None] = [*self.files("population")]
        group, keys = "problem.tables.population", settings.tables.population
        tables = (table_of("problem.population", tile, group, keys) for tile in tiles or [None])
        self.population = [table for table in tables if table]
        self.locations = self._locations()
        self.neighbours = self._neighbours()
        self.existing, self.sites, self.matrix = self.table("existing"), self.table("sites"), self.table("matrix")
        self.region, self.roads = self.file("region"), self.file("roads")
        self.extract = None
        if osm := self.file("osm"):
            with reading(osm.path):
                self.extract = Extract(osm)
            self.roads = osm if settings.takes_roads_from_the_extract else self.roads
        self.region_is_in_extract = bool(self.extract and not self.region and not is_switched_off(settings.region))
        self.protected = self.files("protected", always_a_list=True)
        self.heights = self.files("heights")
        if not self.heights and not is_switched_off(settings.heights) and settings.access_gradient is not None:
            self.heights = [each for each in self.protected if each.rule.slope_above is not None]

    def files(self, key: str, *, always_a_list: bool = False) -> list[Source]:
        """Return the sources of a key that takes one file or a list of them."""
        value = getattr(self._settings, key)
        listed = value if isinstance(value, list) else [value]
        sources = [source_of(f"problem.{key}", each, self._crs) for each in listed if is_set(each)]
        if len(sources) == 1 and not always_a_list:
            return sources
        written = [source.as_setting() for source in sources]
        return [
            replace(source, listed_between=(written[:place], written[place + 1 :]))
            for place, source in enumerate(sources)
        ]

    def file(self, key: str) -> Source | None:
        value = getattr(self._settings, key)
        return source_of(f"problem.{key}", value, self._crs) if is_set(value) else None

    def table(self, key: str) -> TableSource | None:
        return table_of(f"problem.{key}", self.file(key), f"problem.tables.{key}", getattr(self._settings.tables, key))

    @property
    def name(self) -> str:
        """Return the name of the file that says where people live, or of its folder if it is just called towns."""
        source = self._first
        if source.data != InMemory():
            return "places"
        path = source.path.with_suffix("") if source.path.suffixes[-2:-1] == [".osm"] else source.path
        return (path.resolve().parent.name if path.stem.lower() == "towns" else "") or path.stem

    @property
    def _first(self) -> Source:
        """The file that says where people live."""
        source = self.towns or (self.population[0][0] if self.population else self.file("osm"))
        assert source
        return source

    @property
    def command_for_the_region(self) -> str:
        """The start of a command that reads the same extract and the same region."""
        words = ["python -m semirep problem=places"]
        words += [source.advice() for source in (self.file("osm"), self.region) if source]
        if self._settings.area:
            words.append(override("problem.area", self._settings.area))
        return " ".join(words + ["problem.region=none"] * is_switched_off(self._settings.region))

    def check_crs_was_used(self) -> None:
        if self._crs and not self._crs.used:
            own = self._first.advice(crs=self._crs.definition)
            raise SemirepError(
                f"problem.crs={self._crs.definition} applies to no file: "
                "each is in degrees or declares another system. "
                f"Leave it out; or to overrule a file, give it its own crs, as in {own}"
            )

    def _locations(self) -> Locations | None:
        """Return the file of locations, if any. Coordinate columns named for the towns then apply to this file."""
        table, join = self.table("locations"), self._settings.join
        if (table is None) != (join is None):
            raise SemirepError(
                "problem.locations and problem.join go together: the other file, and the column that both share"
            )
        if table is None:
            return None
        columns = join if isinstance(join, list) else [join, join]
        if len(columns) != 2 or any(isinstance(column, dict | list) for column in columns):
            raise SemirepError("problem.join must be a column, or a list of two: the towns' and the locations'")
        (source, hints), named = table, self.town_hints.columns
        coordinates = {role: name for role, name in named.items() if role in _COORDINATE_ROLES}
        self.town_hints = replace(
            self.town_hints, columns={role: named[role] for role in named if role not in coordinates}
        )
        hints = replace(hints, columns=coordinates | dict(hints.columns))
        return Locations(source, hints, str(columns[0]), str(columns[1]))

    def _neighbours(self) -> TableSource | None:
        """Return the neighbours' table. If it is the towns' own file and has no hints, reuse the towns' hints.

        The towns' filter and their column of demand are not reused.
        """
        table = self.table("neighbours")
        if not (table and self.towns) or table[0].path != self.towns.path or table[1] != Hints(group=table[1].group):
            return table
        columns = {role: name for role, name in self.town_hints.columns.items() if role != "demand"}
        hints = replace(self.town_hints, columns=columns, where={}, group=table[1].group)
        return replace(self.towns, key="problem.neighbours"), hints


def table_of(key: str, source: Source | None, group: str, keys: PointTable | MatrixTable) -> TableSource | None:
    """Return a table other than the towns', with the hints in its own group of keys."""
    hints = hints_of(group, asdict(keys.columns), keys)
    crs = keys.crs if isinstance(keys, PointTable) else None
    if source is None:
        if hints != Hints(group=group) or crs:
            raise SemirepError(f"{group} has settings, but {key} names no file")
        return None
    source = replace(source, crs=source.crs or crs, crs_key=f"{group}.crs", encoding_key=f"{group}.encoding")
    return _with_one_filter(source, hints)


def _with_one_filter(source: Source, hints: Hints) -> TableSource:
    """Move a `where` that was given beside a table's path into its hints, as both mean the same."""
    return replace(source, where={}), replace(hints, where={**source.where, **hints.where})


def source_of(key: str, value: Any, shared_crs: SharedCrs | None = None) -> Source:
    """Return the source for a path, an object in memory, or a mapping of `path` and options for reading it."""
    keys = value if isinstance(value, dict) else {"path": value}
    allowed = ["path", "layer", "where", "crs", "encoding"]
    if key == "problem.protected":
        allowed += ["setback_km", *_RULE_KEYS]
    if key == "problem.roads":
        allowed.append("speed")
    if key == "problem.population":
        allowed.append("per")
    if keys.get("per") not in (None, "km2", "cell"):
        raise SemirepError(f"per in {key} must be km2 or cell, not {brief(keys['per'])}")
    if not isinstance(keys.get("where") or {}, dict):
        raise SemirepError(f"where in {key} must map a column to its value, as in where:{{province:Murcia}}")
    if keys.get("path") is None or not keys.keys() <= set(allowed):
        raise SemirepError(f"{key} must be a file or a mapping of {', '.join(allowed)}, not {brief(value)}")
    if isinstance(keys["path"], str | os.PathLike):
        path, data = user_path(os.fspath(keys["path"])), InMemory()
    else:
        path, data = Path(name := key.removeprefix("problem.")), in_memory(name, keys["path"])
    layer, crs, encoding = (
        None if keys.get(name) is None else str(keys[name]) for name in ("layer", "crs", "encoding")
    )
    source = Source(path, layer, crs, keys.get("setback_km", 0.0), encoding, shared_crs, key, data=data)
    source = replace(
        source,
        rule=RasterRule(**{name: keys.get(name) for name in _RULE_KEYS}),
        speed=keys.get("speed"),
        per_km2=keys.get("per") == "km2",
        where={str(name): each for name, each in (keys.get("where") or {}).items()},
    )
    if source.where and (is_raster(source) or is_extract(source)):
        raise SemirepError(f"where in {key} filters a table or a layer, and {path.name} is neither")
    if source.speed is not None and is_extract(source):
        raise SemirepError(f"speed in {key} is for a layer of lines. For an extract, set problem.lorry.speeds")
    return source if key == "problem.towns" else replace(source, encoding_key=f"encoding in {key}")


def hints_of(group: str, columns: Mapping[str, str | None], keys: TableKeys) -> Hints:
    if keys.thousands not in (None, "point", "comma", "none"):
        raise SemirepError(f"{group}.thousands must be point, comma or none, not {brief(keys.thousands)}")
    named = {role: heading for role, heading in columns.items() if heading is not None}
    return Hints(named, keys.where, keys.sheet, keys.encoding, keys.thousands, group)
