"""Run a study's statistical tests, and state their results in plain sentences."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from semirep.analysis.study.statistics import LEVEL, PairwiseTest, Ranking, pairwise_tests, ranking, repeats_needed
from semirep.analysis.study.table import TITLES, Row, Study


@dataclass(frozen=True)
class Evidence:
    """The test results for one measure."""

    pairwise_tests: dict[str, list[PairwiseTest]]
    """The tests for each instance, by its label."""
    ranking: Ranking | None
    sentence: str
    columns: list[str]
    """The settings that were ranked."""


def evidence(study: Study, measure: str) -> Evidence:
    study = study.having(measure)
    rows = study.whole_rows
    tests = {row.label: pairwise_tests(row.scores(measure)) for row in study.rows}
    ranked = ranking(study.places(measure, rows)) if len(rows) > 1 and len(study.columns) > 1 else None
    contested = [row for row in study.rows if len(row.cells) > 1]
    if not contested:
        text = "no instance has two settings to compare."
    elif len(contested) == 1:
        text = _finding_on_one_instance(contested[0], measure, tests[contested[0].label])
    else:
        parts = [_finding_per_instance(contested, tests), _finding_across_instances(study, ranked) if ranked else ""]
        text = " ".join(filter(None, parts)) or "not tested."
        text = text[0].lower() + text[1:]
    text += _finding_on_worst(contested, tests, study.columns, ranked)
    return Evidence(tests, ranked, f"{TITLES[measure][0].upper()}{TITLES[measure][1:]}: {text}", study.columns)


def _finding_on_worst(
    rows: list[Row], tests: dict[str, list[PairwiseTest]], columns: list[str], ranked: Ranking | None
) -> str:
    """Name the setting that every other clearly beats. With only two settings, naming the best is enough."""
    losers = Counter[str]()
    for row in (row for row in rows if len(row.cells) > 2):
        defeats = Counter(
            test.first if test.winner == test.second else test.second for test in tests[row.label] if test.winner
        )
        losers.update(column for column, number in defeats.items() if number == len(row.cells) - 1)
    if losers:
        if len(rows) == 1:
            return f" Clearly worst: {next(iter(losers))}."
        on = ", ".join(f"{column} on {number}" for column, number in losers.most_common())
        return f" Clearly worst: {on} of {len(rows)} instances."
    if ranked and ranked.p is not None and ranked.p < LEVEL and len(columns) > 2:
        (second, _), (last, name) = sorted(zip(ranked.mean_ranks, columns, strict=True))[-2:]
        return f" Clearly worst across instances: {name}." if last - second >= ranked.critical_difference else ""
    return ""


def too_few_repeats(study: Study, found: Evidence) -> list[str]:
    """Return a sentence if some pair had too few repeats for a test. The answer is the same for every measure."""
    rows = [row for row in study.rows if any(test.p is None for test in found.pairwise_tests[row.label])]
    if not rows:
        return []
    needed = repeats_needed(max(len(row.cells) for row in rows))
    short = [name for name in study.columns if any(0 < len(row.cells.get(name, ())) < needed for row in rows)]
    of = "" if len(short) == len(study.columns) else f" of {listed(short)}"
    on = "" if len(rows) == len(study.rows) else f" on {listed([row.label for row in rows])}"
    return [f"There are too few repeats{of} for a test{on}: each setting needs {needed} (repeats={needed})."]


def p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def listed(names: list[str]) -> str:
    if len(names) > 5:
        names = [*names[:4], f"{len(names) - 4} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _finding_on_one_instance(row: Row, measure: str, tests: list[PairwiseTest]) -> str:
    means = row.standings(measure)
    best = min(means, key=lambda column: means[column])
    if len(set(means.values())) == 1:
        return "all settings have the same mean."
    against = {test.second if test.first == best else test.first: test for test in tests if best in test[:2]}
    groups = {
        "it is clearly better than {}": [name for name, test in against.items() if test.winner == best],
        "most runs of {} are clearly better, though": [name for name, test in against.items() if test.winner == name],
        "there is no clear difference from {}": [
            name for name, test in against.items() if test.p is not None and not test.winner
        ],
    }
    verdicts = [text.format(listed(names)) for text, names in groups.items() if names]
    among = " of those that fail least" * (len(set(row.failure_rates.values())) > 1)
    return "; ".join([f"{best} has the best mean{among}", *verdicts]) + "."


def _finding_per_instance(rows: list[Row], tests: dict[str, list[PairwiseTest]]) -> str:
    wins, unclear = Counter[str](), list[str]()
    for row in rows:
        victories = Counter(test.winner for test in tests[row.label])
        if champion := next((column for column in row.cells if victories[column] == len(row.cells) - 1), None):
            wins[champion] += 1
        elif all(test.p is not None for test in tests[row.label]):
            unclear.append(row.label)
    parts = []
    if wins:
        (leader, most), *others = wins.most_common()
        lead = f"run against run, {leader} is clearly best on {most} of {len(rows)} instances"
        parts.append(", ".join([lead, *(f"{column} on {number}" for column, number in others)]))
    if unclear:
        parts.append(f"no setting is clearly best on {listed(unclear)}")
    return "; ".join(parts) + "." if parts else ""


def _finding_across_instances(study: Study, ranked: Ranking) -> str:
    columns = study.columns
    basis = "By their rates of success and then their means" if study.has_failures else "By their means"
    ranks = ranked.mean_ranks
    best = int(np.argmin(ranks))
    leaders = [name for name, rank in zip(columns, ranks, strict=True) if rank == ranks[best]]
    if len(leaders) == len(columns):
        return f"{basis}, all rank alike across instances."
    lead = f"{basis}, {listed(leaders)} {'ranks' if len(leaders) == 1 else 'rank'} best across instances"
    if ranked.p is None:
        return f"{lead}, but {ranked.instances} instances are too few for a test."
    p = f"p {'' if ranked.p < 0.001 else '= '}{p_text(ranked.p)}"
    if ranked.p >= LEVEL:
        return f"{lead}, but there is no clear difference ({p})."
    close = [
        name for name, rank in zip(columns, ranks, strict=True) if 0 < rank - ranks[best] < ranked.critical_difference
    ]
    return f"{lead} ({p}), " + (
        f"though not clearly ahead of {listed(close)}." if close else "clearly ahead of the rest."
    )
