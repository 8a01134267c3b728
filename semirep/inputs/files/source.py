"""A user's file, with the options for reading it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.files.features import Features
from semirep.overrides import override


@dataclass
class SharedCrs:
    """`problem.crs`, which applies to files that declare no CRS. Readers set `used`, so that it is never ignored."""

    definition: str
    used: bool = False


@dataclass(frozen=True)
class RasterRule:
    """The conditions on a raster's values. A cell is forbidden if it meets any of them."""

    slope_above: float | None = None
    above: float | None = None
    below: float | None = None
    classes: list[float] | None = None

    def __post_init__(self) -> None:
        if self.classes is not None and not (isinstance(self.classes, list) and self.classes):
            raise SemirepError(f"classes must be a list of numbers, not {brief(self.classes)}")
        for each in self.classes or []:
            check_number("each of classes", each)
        for name, value in self.parts.items():
            if name != "classes":
                check_number(name, value)
        check_number("slope_above", self.slope_above or 0, 0, 90)

    @property
    def parts(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def __str__(self) -> str:
        words = {"slope_above": "slope above {}°", "above": "above {}", "below": "below {}", "classes": "classes {}"}
        return " or ".join(words[name].format(value) for name, value in self.parts.items())


@dataclass(frozen=True)
class InMemory:
    """What stands in for a file: the rows of a table, with its header, or the features of a layer."""

    rows: list[list[Any]] | None = None
    features: Features | None = None
    form: str = "DataFrame"


@dataclass(frozen=True)
class Source:
    path: Path
    layer: str | None = None
    crs: str | None = None
    """The CRS that the user gave for this file alone."""
    setback_km: float = 0.0
    encoding: str | None = None
    shared_crs: SharedCrs | None = None
    key: str = "problem.towns"
    """The setting that names the file."""
    crs_key: str = "problem.crs"
    encoding_key: str = "problem.encoding"
    rule: RasterRule = RasterRule()
    where: Mapping[str, Any] = field(default_factory=dict)
    """Only the features with these values are read."""
    per_km2: bool = False
    """Whether the file's values are densities."""
    speed: float | str | None = None
    """For a layer of roads, the km/h on all of them, or the column that gives each one's."""
    data: InMemory = field(default_factory=InMemory)
    """The data, if it is in memory. `path` is then only a name for it."""
    listed_between: tuple[list[object], list[object]] | None = None
    """If the setting is a list of files, those before this one and those after it, as the config writes them."""

    def __post_init__(self) -> None:
        check_number("setback_km", self.setback_km, 0, 1000)

    def as_setting(self, **changes: object) -> object:
        """Return the source as it is written in the config: a path, or a mapping if it has options."""
        own: dict[str, object] = {
            "layer": self.layer,
            "crs": self.crs,
            "setback_km": self.setback_km,
            "encoding": self.encoding,
        }
        own |= {"where": dict(self.where), "per": "km2" if self.per_km2 else None, "speed": self.speed}
        said = {name: value for name, value in (own | changes).items() if value} | self.rule.parts
        return {"path": self.path, **said} if said else self.path

    def advice(self, **changes: object) -> str:
        """Return the override that names this file again, with the changed options, and any others of its list."""
        if self.listed_between is None:
            return override(self.key, self.as_setting(**changes))
        before, after = self.listed_between
        return override(self.key, [*before, self.as_setting(**changes), *after])
