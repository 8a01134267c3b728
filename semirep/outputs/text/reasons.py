"""Why a plan is on the shortlist, in words."""

from semirep.analysis.decision.shortlist import Reason, Reasons
from semirep.outputs.text.wording import Wording

# As they stand in the column `reason` of shortlist.csv.
_REASONS = {
    Reason.CHEAPEST: "cheapest",
    Reason.KNEE: "knee",
    Reason.LEAST_OPPOSED: "least opposed",
    Reason.BEST_OF_ANOTHER_AREA: "best of another area",
    Reason.IN_BETWEEN: "in between",
    Reason.CHEAPEST_UNDER_THE_CAP: "cheapest under the cap",
    Reason.LEAST_OPPOSED_UNDER_THE_CAP: "least opposed under the cap",
}


def reasons_in_files(reasons: Reasons) -> str:
    return ", ".join(_REASONS[reason] for reason in reasons)


def reasons_text(reasons: Reasons, wording: Wording) -> str:
    """Return the same in the words that people read."""
    return (
        reasons_in_files(reasons)
        .replace("knee", "best compromise")
        .replace("least opposed", wording.second.least)
        .replace("under the cap", "within your limit")
        .replace("best of another area", "best in another area")
    )
