"""What the tags of a way or a node mean for a lorry, as the OpenStreetMap wiki defines them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping

from semirep import limits
from semirep.inputs.maps.lines import Road
from semirep.inputs.osm.lorry import CLASSES, Lorry
from semirep.inputs.osm.quantities import kmh_in, metres_in, minutes_in, tonnes_in

Tags = Mapping[str, str]

# The most specific key that is present decides.
_VEHICLES = ("hgv", "motorcar", "motor_vehicle", "vehicle")
_ACCESS_KEYS = (*_VEHICLES, "access")
_CLOSED = ("no", "private", "agricultural", "forestry", "emergency", "psv")
_DIRECTIONS = ("forward", "backward")
_DRIVEWAYS = ("driveway", "parking_aisle", "drive-through", "emergency_access")
# These barriers let a lorry pass, unless their own tags forbid it. Any other stops it, unless its tags allow it.
_PASSABLE = frozenset(
    "no gate lift_gate swing_gate sliding_gate sliding_beam bump_gate hampshire_gate entrance arch sally_port coupure "
    "toll_booth border_control checkpoint cattle_grid height_restrictor kerb".split()
)
_DELIVERIES = ("delivery", "destination")
# A weight limit up to this is a ban on lorries rather than a weak bridge, and hgv=delivery beside it is its exception.
_BAN_TONNES = 7.5
# These name the zone of a road that has no maxspeed, as in DE:urban.
_ZONE_KEYS = ("zone:maxspeed", "maxspeed:type", "source:maxspeed", "zone:traffic")
LIMIT_KEYS = ("maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv", "maxheight", "maxheight:physical")


def class_of(tags: Tags, *, by_time: bool) -> str | None:
    """Return a way's class of road, or None if it is no road for lorries. Some count only by time."""
    if tags.get("route") == "ferry":
        takes_vehicles = any(key in tags for key in _VEHICLES) or tags.get("ferry") in CLASSES
        return "ferry" if by_time and takes_vehicles and not is_closed(tags) else None
    highway = tags.get("highway")
    if highway == "service":
        return highway if by_time else None
    return highway if highway in CLASSES and highway != "ferry" else None


def is_driveway(tags: Tags) -> bool:
    """Return whether a way is a driveway, a parking aisle or the like. A lorry takes those only to board a ferry."""
    return tags.get("highway") == "service" and tags.get("service") in _DRIVEWAYS


def is_closed(tags: Tags, keys: Iterable[str] = _ACCESS_KEYS) -> bool:
    """Return whether the access tags bar lorries. A value may be a list, as in agricultural;forestry."""
    value = next((tags[key] for key in keys if key in tags), "yes")
    return all(part.strip() in _CLOSED for part in value.split(";"))


def barrier_stops_a_lorry(tags: Tags) -> bool:
    if any(tags.get(key, "unknown") != "unknown" for key in _ACCESS_KEYS):
        return is_closed(tags)
    return tags.get("locked") == "yes" or not all(kind.strip() in _PASSABLE for kind in tags["barrier"].split(";"))


def _open_directions(tags: Tags) -> tuple[bool, bool]:
    """A reversible road changes its direction every few hours, so no journey can rely on it."""
    is_implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    keys = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if is_implied else "no")
    forwards, backwards = (
        not is_closed(tags, (own for key in _ACCESS_KEYS for own in (f"{key}:{direction}", key)))
        for direction in _DIRECTIONS
    )
    return (
        forwards and oneway not in ("-1", "reverse", "reversible"),
        backwards and oneway not in ("yes", "true", "1", "reversible"),
    )


class TagReader:
    """It reads tags for one lorry, and remembers those whose values it could not read."""

    def __init__(self, lorry: Lorry, *, by_time: bool) -> None:
        self._lorry, self._by_time = lorry, by_time
        self.unreadable: dict[str, None] = {}

    def road(self, tags: Tags, road_class: str, ferry_km: float | None = None) -> Road:
        """`ferry_km` is the length of a ferry's whole route, to which its duration applies."""
        in_tunnel, is_ferry = tags.get("tunnel", "no") != "no", road_class == "ferry"
        is_apart = in_tunnel or is_ferry or road_class.startswith("motorway") or tags.get("bridge", "no") != "no"
        road = Road(CLASSES.index(road_class), not (is_apart or is_driveway(tags)), in_tunnel, is_ferry)
        limited = self.exceeds_a_limit(tags, "forward"), self.exceeds_a_limit(tags, "backward")
        if not self._by_time:  # The lorry returns by the same road.
            return road._replace(limited=(any(limited), any(limited)))
        usual = self._lorry.speed_on(road_class)
        if ferry_km and (minutes := self._value(tags, ["duration"], minutes_in)) < math.inf:
            usual = 60 * ferry_km / minutes
        forwards, backwards = (
            self._speed(tags, direction, usual) if is_open else 0.0
            for direction, is_open in zip(_DIRECTIONS, _open_directions(tags), strict=True)
        )
        return road._replace(speeds=(forwards, backwards), limited=limited)

    def _speed(self, tags: Tags, direction: str, usual: float) -> float:
        general = [f"maxspeed:{direction}", "maxspeed"]
        legal = min(
            self._value(tags, keys, kmh_in) for keys in (general, [f"maxspeed:hgv:{direction}", "maxspeed:hgv"])
        )
        if not any(key in tags for key in general):
            legal = min([legal, *(kmh_in(tags[key]) or math.inf for key in _ZONE_KEYS if key in tags)])
        return max(round(min(usual, legal, limits.FASTEST_KMH), 2), limits.SLOWEST_KMH)

    def exceeds_a_limit(self, tags: Tags, direction: str = "forward") -> bool:
        if not any(key.startswith(("maxweight", "maxheight")) or key.endswith(":conditional") for key in tags):
            return False  # as for most roads
        tonnes, height = self._lorry.tonnes, self._lorry.height_m
        if tonnes is not None and tonnes > self._most_tonnes(tags, direction):
            return True
        return height is not None and height > min(
            self._limit(tags, "maxheight", direction, metres_in), self._value(tags, ["maxheight:physical"], metres_in)
        )

    def _most_tonnes(self, tags: Tags, direction: str) -> float:
        most = min(self._limit(tags, key, direction, tonnes_in) for key in ("maxweight", "maxweightrating"))
        for key in _ACCESS_KEYS:  # A limit can also be written as hgv:conditional = no @ (weight>7.5).
            rules = _conditional(tags, key)
            if any(value in _DELIVERIES or _is_for_deliveries(condition) for value, condition in rules):
                continue
            for value, condition in rules:
                if value in _CLOSED and (found := re.fullmatch(r"weight(?:rating)?\s*>=?(.+)", condition)):
                    most = min(most, tonnes_in(found[1]) or math.inf)
        return math.inf if most <= _BAN_TONNES and tags.get("hgv") in _DELIVERIES else most

    def _limit(self, tags: Tags, name: str, direction: str, read: Callable[[str], float | None]) -> float:
        """Return the limit for a lorry that makes a delivery."""
        keys = [f"{name}:hgv:{direction}", f"{name}:hgv", f"{name}:{direction}", name]
        if (limit := self._value(tags, keys, read)) == math.inf:
            return limit
        exceptions = [tags[f"{name}:{purpose}"] for purpose in _DELIVERIES if f"{name}:{purpose}" in tags]
        exceptions += [value for key in keys for value, when in _conditional(tags, key) if _is_for_deliveries(when)]
        return max([limit, *(read(text) or 0 for text in exceptions)])

    def _value(self, tags: Tags, keys: list[str], read: Callable[[str], float | None]) -> float:
        """Return the value of the first of the keys that has one, or else infinity."""
        for key in keys:
            if key in tags:
                if (value := read(tags[key])) is not None:
                    return value
                self.unreadable[f"{key}={tags[key][:30]}"] = None
        return math.inf


def _conditional(tags: Tags, key: str) -> list[tuple[str, str]]:
    """Return the values and conditions of a key.

    >>> _conditional({"maxweight:conditional": "none @ (delivery; Su); 12 @ wet"}, "maxweight")
    [('none', 'delivery; Su'), ('12', 'wet')]
    """
    if not (text := tags.get(f"{key}:conditional")):
        return []
    rules = re.findall(r"([^;@]+)@\s*(\([^)]*\)|[^;]*)", text)
    return [(value.strip(), condition.strip("() ")) for value, condition in rules]


def _is_for_deliveries(condition: str) -> bool:
    return any(purpose in condition for purpose in _DELIVERIES)
