"""The two usual files beside a raster. They are read here as plain text, because GDAL would open what they name."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from semirep.errors import SemirepError

_WORLD_FILES = (".tfw", ".tifw", ".tiffw", ".wld", ".TFW")

Coefficients = tuple[float, float, float, float, float, float]
"""An affine transform from a column and a row to coordinates, in the order of the `affine` package."""


@dataclass(frozen=True)
class AuxFile:
    """What a raster's `.aux.xml` file declares. A raster with no such file has an empty one."""

    name: str
    text: str

    @classmethod
    def beside(cls, raster: Path) -> "AuxFile":
        name = f"{raster.name}.aux.xml"
        return cls(name, _text_of(raster.with_name(name)))

    def element(self, tag: str) -> str:
        found = re.search(rf"<{tag}(?:\s[^<>]*)?>([^<]*)</{tag}>", self.text)
        return found[1].strip() if found else ""

    def number(self, tag: str) -> float | None:
        try:
            text = self.element(tag)
            return float(text) if text and "#" not in text else None  # Windows once wrote NaN as -1.#QNAN.
        except ValueError:
            raise SemirepError(f"{tag} in {self.name} is not a number: correct or delete that file") from None


def position_beside(raster: Path, aux: AuxFile) -> tuple[Coefficients, str]:
    """Return the transform of a raster that holds none itself, and the name of the file that gave it."""
    if text := aux.element("GeoTransform"):
        x, a, b, y, d, e = _six_numbers(text.replace(",", " "), f"GeoTransform in {aux.name}")
        return (a, b, x, d, e, y), aux.name
    world = next((file for ending in _WORLD_FILES if (file := raster.with_suffix(ending)).is_file()), None)
    if world is None:
        raise SemirepError("it does not say where it lies: save it as a GeoTIFF, or put its .tfw file beside it")
    # A world file gives the centre of the first cell, and not its corner.
    a, d, b, e, x, y = _six_numbers(_text_of(world).replace(",", "."), f"its world file {world.name}")
    return (a, b, x - (a + b) / 2, d, e, y - (d + e) / 2), world.name


def _six_numbers(text: str, what: str) -> list[float]:
    with suppress(ValueError):
        if len(numbers := list(map(float, text.split()))) == 6:
            return numbers
    raise SemirepError(f"{what} must hold six numbers")


def _text_of(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(1_000_000).decode("latin-1")
    return ""
