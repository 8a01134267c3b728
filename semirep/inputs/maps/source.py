"""A user's file, with what they say of it."""

from dataclasses import dataclass
from pathlib import Path

from semirep.errors import check_number


@dataclass
class SharedCrs:
    """`problem.crs`, which is for whichever files declare none. Their readers mark it, so that it is never ignored."""

    definition: str
    used: bool = False


@dataclass(frozen=True)
class Source:
    path: Path
    layer: str | None = None
    crs: str | None = None
    """For this very file."""
    setback_km: float = 0.0
    encoding: str | None = None
    shared_crs: SharedCrs | None = None
    key: str = "problem.towns"
    """The setting that names the file."""
    crs_key: str = "problem.crs"
    encoding_key: str = "problem.encoding"

    def __post_init__(self) -> None:
        check_number("setback_km", self.setback_km, 0, 1000)

    def as_setting(self, **changes: object) -> object:
        """As it is written in the config: its path, or a mapping if more is said of it."""
        own = {"layer": self.layer, "crs": self.crs, "setback_km": self.setback_km, "encoding": self.encoding}
        said = {name: value for name, value in (own | changes).items() if value}
        return {"path": self.path, **said} if said else self.path
