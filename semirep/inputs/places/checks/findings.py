"""What was read, as the checks see it."""

from dataclasses import dataclass

from semirep.inputs.places.land_rules import OsmLand
from semirep.inputs.places.matrix import Journeys
from semirep.inputs.places.people import People
from semirep.inputs.places.region import Outlines, Region


@dataclass(frozen=True, eq=False)
class Findings:
    outlines: Outlines
    region: Region
    people: People
    counts_objections: bool
    land: OsmLand | None
    """What the extract shows, if its land rules apply."""
    journeys: Journeys | None
