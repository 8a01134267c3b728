"""What is proved of a front, in words that claim no more than that."""

import math

from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import is_certified
from semirep.solvers.results import EndGaps


def proof_in_short(epsilon: float, wording: Wording) -> str:
    """ε has been rounded up already, so all its digits are written."""
    noun, found = wording.noun, f"These are the best {wording.noun}s that were found."
    if epsilon >= 1:
        return f"{found} Nothing useful was proved, as ε = {epsilon:,g} is no less than the whole range of the front."
    margin = f"{100 * epsilon:.10g}% of the front's range (ε = {epsilon:.10g})"
    if not is_certified(epsilon):
        return f"{found} Another allowed {noun}{wording.covers} may be better on both counts, by up to {margin}."
    proved = "Proved only for the data as read, which are in doubt (see the warnings)" if wording.doubts else "Proved"
    return f"{proved}: no other allowed {noun}{wording.covers} is better on both counts by more than {margin}."


def ends_in_short(gaps: EndGaps | None, wording: Wording) -> str:
    """Return what is known of the two ends of a list's front, or nothing."""
    if gaps is None:
        return ""
    cheapest, quietest = f"The cheapest {wording.noun}", f"the {wording.second.least}"
    if gaps == (0, 0):
        return f"{cheapest} and {quietest} are both proved optimal{' for those data' * bool(wording.doubts)}."
    first, second = (
        f"may be up to {_percent_up(gap)} of its {name} above the optimum" if gap else "is proved optimal"
        for gap, name in zip(gaps, (wording.first.name, wording.second.name), strict=True)
    )
    return f"{cheapest} {first}, and {quietest} {second}."


def _percent_up(share: float) -> str:
    """
    >>> _percent_up(0.00431), _percent_up(0.2), _percent_up(1.2e-6)
    ('0.44%', '20%', '0.00012%')
    """
    decimals = max(1 - math.floor(math.log10(100 * share)), 0)
    return f"{math.ceil(round(100 * share * 10**decimals, 9)) / 10**decimals:.{decimals}f}%"


def how_to_prove_more(epsilon: float | None, *, is_list: bool, was_stopped: bool) -> str:
    """Return the advice for a loose proof, or nothing."""
    if epsilon is None or is_certified(epsilon):
        return ""
    if was_stopped:
        return "For a tighter proof, let the search run longer."
    if is_list:
        return "For a tighter proof, use algorithm=exact algorithm.required_epsilon=0.02, which may take long."
    return (
        "For a tighter proof among some promising sites, such as those of sites.geojson, give them as problem.sites, "
        "and use algorithm=exact algorithm.required_epsilon=0.02. That proves nothing about other sites."
    )
