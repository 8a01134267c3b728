"""All that a planner is told beside the front."""

from dataclasses import dataclass

from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.gaps import Gaps
from semirep.analysis.decision.stability import Stability


@dataclass(frozen=True)
class Advice:
    decision: Decision
    stability: Stability | None
    gaps: Gaps
