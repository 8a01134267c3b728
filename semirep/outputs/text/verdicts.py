"""The verdict on a user's proposal, in words."""

from semirep.analysis.decision.verdicts import Verdict
from semirep.outputs.text.wording import Wording


def permission(verdict: Verdict) -> str:
    return f"forbidden ({'; '.join(verdict.forbidden_by)})" if verdict.forbidden_by else "allowed"


def comparison(verdict: Verdict, wording: Wording) -> str:
    is_site = len(verdict.plan.sites) == 1
    if verdict.plan.left_over:
        return "it is not compared with plans that serve everybody"
    if verdict.better is None:
        rivals = "allowed site" if is_site else "plan that was found"
        return f"no {rivals} is both cheaper and {wording.second.less}"
    rival = f"the {'site' if is_site else 'plan'} {wording.places(verdict.better)}"
    return f"beaten by {rival}: {wording.against(verdict.better, verdict.plan)}"
