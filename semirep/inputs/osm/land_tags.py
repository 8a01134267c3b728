"""Which land rules a feature of OpenStreetMap falls under, and whether it is an obstacle to an access road."""

from typing import Any

from semirep.inputs.osm.extract import tags_as_dict

COAST, BUILDINGS, DWELLINGS, HELIPADS = "coast", "buildings", "dwellings", "helipads"
_TAGS = {
    "homes": {
        "landuse": "residential education",
        # People stay on the grounds of these, and many have no building mapped.
        "amenity": "school kindergarten childcare college university hospital nursing_home prison monastery",
        "tourism": "camp_site caravan_site hotel motel hostel guest_house chalet alpine_hut",
        "place": "isolated_dwelling farm",
    },
    "water": {"natural": "water wetland", "landuse": "reservoir", "waterway": "river stream canal"},
    "airports": {
        "aeroway": "aerodrome runway airstrip landing_strip highway_strip heliport spaceport",
        "military": "airfield",
    },
    "cemeteries": {"landuse": "cemetery", "amenity": "grave_yard"},
    "reserves": {"leisure": "nature_reserve", "boundary": "protected_area national_park"},
    # Any other value of the key `military` counts too.
    "military": {"landuse": "military", "boundary": "military", "military": "danger_area range training_area base"},
    COAST: {"natural": "coastline"},
    HELIPADS: {"aeroway": "helipad"},
}
_RULE_OF_TAG = {
    (key, value): rule for rule, tags in _TAGS.items() for key, values in tags.items() for value in values.split()
}
RULES = (*_TAGS, BUILDINGS)
KEYS = sorted({"building", *(key for key, _ in _RULE_OF_TAG)})
WIDE_TAGS = [tag for tag, rule in _RULE_OF_TAG.items() if rule in ("reserves", "military")]
"""The tags of areas that can be wide enough to surround a whole region."""

# Most buildings are only `building=yes`, so each counts as a home unless it is of a kind that nobody lives or stays in.
_NO_HOMES = frozenset(
    "no shed barn stable cowshed sty farm_auxiliary silo garage garages carport parking greenhouse glasshouse "
    "ruins collapsed industrial manufacture warehouse hangar storage_tank transformer_tower water_tower roof".split()
)


def rules_of(tags: Any, *, is_node: bool = False) -> list[str]:
    rules = set()
    for key, value in tags_as_dict(tags).items():
        if rule := _RULE_OF_TAG.get((key, value)):
            rules.add(rule)
        if key == "building" and value != "no":
            rules |= {BUILDINGS} if value in _NO_HOMES else {BUILDINGS, DWELLINGS, "homes"}
        elif key == "military" and value != "no":
            rules.add("military")
        # A place with no population is no town, so it has no buffer. An area of that kind would take in its fields.
        elif key == "place" and is_node and value in ("village", "hamlet") and "population" not in tags:
            rules.add("homes")
    return sorted(rules)


OBSTACLES = ("a river", "a canal", "a lake", "the sea", "a cliff", "a railway", "a motorway")
OBSTACLE_KEYS = ("waterway", "natural", "landuse", "railway", "highway")
_OBSTACLE_OF_TAG = {
    ("waterway", "river"): "a river",
    ("waterway", "riverbank"): "a river",
    ("waterway", "canal"): "a canal",
    ("natural", "water"): "a lake",
    ("landuse", "reservoir"): "a lake",
    ("natural", "coastline"): "the sea",
    ("natural", "cliff"): "a cliff",
    **{("railway", kind): "a railway" for kind in "rail light_rail narrow_gauge subway funicular preserved".split()},
    ("highway", "motorway"): "a motorway",
    ("highway", "motorway_link"): "a motorway",
}
# The key `water` says what an area of water is. A stream can be bridged.
_OBSTACLE_OF_WATER = {"river": "a river", "canal": "a canal", "stream": "", "ditch": "", "drain": ""}


def obstacle_of(tags: Any) -> str:
    """Return one of `OBSTACLES`, or an empty string. What runs underground is no obstacle."""
    for key in OBSTACLE_KEYS:
        if obstacle := _OBSTACLE_OF_TAG.get((key, tags.get(key))):
            if tags.get("tunnel", "no") != "no" or tags.get("location") == "underground":
                return ""
            return _OBSTACLE_OF_WATER.get(tags.get("water"), obstacle) if obstacle == "a lake" else obstacle
    return ""
