"""How many facilities are needed: the fronts of one map, for each number of them."""

from dataclasses import dataclass

from semirep.analysis.decision.plans import landmarks_of
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.study.table import Row
from semirep.jit import Flags
from semirep.model.front import Front
from semirep.model.instance import Instance


@dataclass(frozen=True, eq=False)
class CountFront:
    facilities: int
    front: Front
    """The best plans of all runs."""
    needs_all: Flags
    knee: int | None
    """The index of the knee among the plans that need all their facilities, or None if there is no such plan."""


@dataclass(frozen=True, eq=False)
class FacilityCounts:
    instance: Instance
    fronts: list[CountFront]


def facility_counts(instance: Instance, rows: list[Row]) -> FacilityCounts:
    fronts = []
    for row in rows:
        front, needs_all, landmarks = landmarks_of(instance.with_facilities(row.facilities), row.best_front())
        knee = next((index for index, reasons in landmarks.items() if Reason.KNEE in reasons), None)
        fronts.append(CountFront(row.facilities, front, needs_all, knee))
    return FacilityCounts(instance, fronts)
