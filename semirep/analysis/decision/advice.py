"""The advice that accompanies the Pareto front. The command line and the Python API both get it from here."""

from collections.abc import Sequence
from dataclasses import dataclass

from semirep.analysis.decision.decision import Decision, decide
from semirep.analysis.decision.fallbacks import Fallback, distance_apart, fallbacks_of
from semirep.analysis.decision.gaps import Gaps
from semirep.analysis.decision.land_survey import LandSurvey
from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.analysis.decision.stability import Stability, stability_of
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.reference import Reference, reference_for


@dataclass(frozen=True)
class Advice:
    decision: Decision
    stability: Stability | None
    gaps: Gaps
    survey: LandSurvey
    apart: float
    """How far a fallback lies from the site that it replaces, at least."""
    fallbacks: list[Fallback]
    """Those of the best compromise."""


def advise(
    instance: Instance,
    reference: Reference,
    shortlist: ShortlistSettings,
    stability: StabilitySettings,
    proposals: Sequence[tuple[str, Floats]] = (),
) -> Advice:
    """Return the shortlist, the verdicts on proposals, the fallbacks, the stability and the gaps in the data."""

    def front_for(facilities: int) -> Front:
        return reference_for(instance.with_facilities(facilities), reference.front.sites).front

    decision = decide(instance, reference.front, shortlist, proposals, front_for)
    # Each scale needs a search of its own, and a user who interrupted the first search does not want more of them.
    scales = [] if reference.unfinished or not instance.site_impact.counts_objections else stability.other_scales
    survey, apart = LandSurvey(instance, reference.front), distance_apart(instance, shortlist.apart_km)
    return Advice(
        decision=decision,
        stability=stability_of(instance, decision, scales, reference.front.sites),
        gaps=Gaps.of(instance),
        survey=survey,
        apart=apart,
        fallbacks=fallbacks_of(survey, decision.best.plan, apart) if decision.best else [],
    )
