"""The keys of `problem.lorry`: the vehicle that must get to the site."""

from dataclasses import dataclass, field
from typing import Any

from semirep import limits
from semirep.errors import SemirepError, brief, check_number

USUAL_SPEEDS = {
    "motorway": 90,
    "trunk": 70,
    "primary": 65,
    "secondary": 60,
    "tertiary": 45,
    "unclassified": 35,
    "residential": 25,
    "service": 15,
    "living_street": 10,
    "ferry": 15,
}
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
CLASSES = [*USUAL_SPEEDS, *(f"{kind}_link" for kind in _MAIN)]
"""OpenStreetMap's classes of the roads that a lorry may take. A link is a slip road."""


@dataclass
class Lorry:
    tonnes: float | None = 26.0
    height_m: float | None = 3.6
    speeds: dict[str, Any] = field(default_factory=lambda: dict(USUAL_SPEEDS))

    def speed_on(self, road_class: str) -> float:
        """Return the km/h on a class of road. A link is as quick as its road, unless it has a speed of its own."""
        main = road_class.removesuffix("_link")
        return float(self.speeds.get(road_class, self.speeds.get(main, USUAL_SPEEDS[main])))


def check_lorry(lorry: Lorry) -> None:
    for key in ("tonnes", "height_m"):
        if (value := getattr(lorry, key)) is not None:
            check_number(f"problem.lorry.{key}", value, 0, above=True)
    for road_class, speed in lorry.speeds.items():
        if road_class not in CLASSES:
            raise SemirepError(
                f"problem.lorry.speeds: {brief(road_class)} is no class of road. They are {', '.join(USUAL_SPEEDS)}"
            )
        check_speed(f"problem.lorry.speeds.{road_class}", speed)


def check_speed(name: str, speed: Any) -> None:
    check_number(name, speed, 0, above=True)
    check_number(name, speed, limits.SLOWEST_KMH, limits.FASTEST_KMH)
