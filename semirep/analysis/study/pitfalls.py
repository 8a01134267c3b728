"""Sentences on what could make a comparison mislead: failed runs, and fronts of unlike sizes."""

import numpy as np

from semirep.analysis.study.findings import listed
from semirep.analysis.study.statistics import PairwiseTest, pairwise_tests
from semirep.analysis.study.table import Row, Study

# Fronts differ much in size if one setting's are this many times as large as another's.
_MUCH_LARGER = 1.5
_MOST_LEADS = 3


def success_tests(row: Row) -> list[PairwiseTest]:
    """Test the settings' rates of success against each other. There are no tests if no run has failed."""
    failures = {name: np.array([each.has_failed for each in cell], float) for name, cell in row.cells.items()}
    return pairwise_tests(failures) if row.has_failures else []


def on_failures(study: Study) -> list[str]:
    runs = {name: [each for row in study.rows for each in row.cells.get(name, ())] for name in study.columns}
    failed = {name: sum(each.has_failed for each in own) for name, own in runs.items()}
    if not any(failed.values()):
        return []
    rates = [f"{name} in {len(own) - failed[name]} of {len(own)} runs" for name, own in runs.items() if failed[name]]
    others = ", and the other settings always" * (len(rates) < len(runs))
    clear = [sentence for row in study.rows for sentence in _clear_leads(row)]
    more = ["tests.csv has the other clear differences."] if len(clear) > _MOST_LEADS else []
    verdict = " ".join(clear[:_MOST_LEADS] + more) or "These rates do not differ clearly."
    return [
        f"Success: a feasible plan was found by {listed(rates)}{others}. {verdict} A failed run ranks last in every "
        "test. Settings are ranked by their rate of success first, and then by their means."
    ]


def _clear_leads(row: Row) -> list[str]:
    beaten: dict[str, list[str]] = {}
    for test in success_tests(row):
        if test.winner:
            beaten.setdefault(test.winner, []).append(test.second if test.winner == test.first else test.first)
    return [f"On {row.label}, {name} succeeds clearly more often than {listed(own)}." for name, own in beaten.items()]


def on_sizes(study: Study) -> list[str]:
    ratios = [(max(row.points.values()) / min(row.points.values()), row) for row in study.rows]
    unlike = [row for ratio, row in sorted(ratios, key=lambda each: -each[0]) if ratio >= _MUCH_LARGER]
    if not unlike:
        return []
    points = unlike[0].points
    smallest, *_, largest = sorted(points, key=lambda name: points[name])
    others = f" Sizes also differ on {listed([row.label for row in unlike[1:]])}." if unlike[1:] else ""
    return [
        f"Warning: the fronts differ much in size. On {unlike[0].label}, {largest} returns {points[largest]:,.0f} "
        f"plans on average, and {smallest} returns {points[smallest]:,.0f}.{others} A larger front tends to score "
        "better on HV, GD, IGD+ and the additive ε, so check that every setting may return equally many."
    ]
