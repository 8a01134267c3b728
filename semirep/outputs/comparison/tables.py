"""A study's tables and tests, as CSV and as LaTeX."""

from collections.abc import Mapping, Sequence

from semirep.analysis.study.findings import Evidence, p_text
from semirep.analysis.study.pitfalls import success_tests
from semirep.analysis.study.statistics import PairwiseTest
from semirep.analysis.study.table import COMPARED, TITLES, Study, TableLine, places_in
from semirep.outputs.comparison.latex import PREAMBLE, latex, longtable
from semirep.outputs.records.writing import csv_text

FILE_NAMES = {
    "seconds": "time",
    "gd": "gd",
    "spread": "spread",
    "hv": "hv",
    "igd_plus": "igd_plus",
    "epsilon": "epsilon",
}
_FORMATS = {"seconds": ".3g", "gd": ".2e", "spread": ".3f", "hv": ".4f", "igd_plus": ".2e", "epsilon": ".2e"}
_COLUMNS_PER_TABLE = 4


def cell_text(line: TableLine, column: str, measure: str) -> tuple[str, str]:
    """Return a cell's mean and standard deviation as text."""
    if column not in line.cells:
        return "–", ""
    mean, deviation, _ = line.cells[column]
    return format(mean, _FORMATS[measure]), "" if deviation is None else f"{deviation:.1e}"


def caption(measure: str, reference: str) -> str:
    if measure == "seconds":
        return "Time: seconds of the solver, mean ± s.d. Less is better."
    title = TITLES[measure][0].upper() + TITLES[measure][1:]
    return f"{title} against {reference}, mean ± s.d. {'Less' if COMPARED[measure] > 0 else 'More'} is better."


def on_shading(study: Study) -> str:
    ranked = " The rate of success counts first, so the best may not have the best mean." if study.has_failures else ""
    return f"Dark: best; light: second best.{ranked}"


def pairwise_cells(test: PairwiseTest) -> list[str]:
    """Return a test's A12 effect size, its Holm-adjusted p-value and its verdict as text."""
    if test.holm is None:
        return [f"{test.a12:.2f}", "–", "too few repeats"]
    return [f"{test.a12:.2f}", p_text(test.holm), test.winner or "no clear difference"]


def table_files(study: Study, evidence: Mapping[str, Evidence], reference: str) -> dict[str, str]:
    files = {}
    for measure, name in FILE_NAMES.items():
        lines = study.table(measure)
        header = [
            "instance",
            "cities",
            *(f"{column} {part}" for column in study.columns for part in ("mean", "std", "runs")),
        ]
        rows = [
            [line.label, line.cities, *(v for c in study.columns for v in line.cells.get(c, [None] * 3))]
            for line in lines
        ]
        files[f"{name}.csv"] = csv_text(header, rows)
        groups = [
            study.columns[start : start + _COLUMNS_PER_TABLE]
            for start in range(0, len(study.columns), _COLUMNS_PER_TABLE)
        ]
        title = f"{caption(measure, reference)} {on_shading(study)}"
        files[f"{name}.tex"] = "\n".join(_measure_table(lines, columns, measure, title) for columns in groups)
    tests = [
        (measure, label, test)
        for measure, found in evidence.items()
        for label, each in found.pairwise_tests.items()
        for test in each
    ]
    files["points.csv"] = csv_text(
        ["instance", "setting", "points", "runs", "success_rate"],
        (
            [row.label, column, row.points.get(column), len(cell), 1 - row.failure_rates[column]]
            for row in study.rows
            for column, cell in row.cells.items()
        ),
    )
    tests += [("success", row.label, test) for row in study.rows for test in success_tests(row)]
    files["tests.csv"] = csv_text(
        ["measure", "instance", "first", "second", "a12", "p", "p_holm", "better"],
        ([measure, label, *test, pairwise_cells(test)[-1]] for measure, label, test in tests),
    )
    files["tests.tex"] = longtable(
        "Mann–Whitney tests with Holm's correction. A12 is the chance that the first is better.",
        "l"
        + r">{\raggedright\arraybackslash}p{.15\linewidth}" * 3
        + r"rr>{\raggedright\arraybackslash}p{.17\linewidth}",
        ["measure", "instance", "first", "second", "A12", "p", "better"],
        [
            " & ".join(map(latex, [TITLES.get(measure, measure), label, *test[:2], *pairwise_cells(test)])) + r" \\"
            for measure, label, test in tests
        ],
    )
    files["ranks.csv"] = csv_text(
        ["measure", "setting", "mean_rank", "instances", "friedman_p", "critical_difference"],
        (
            [measure, column, rank, *found.ranking[1:]]
            for measure, found in evidence.items()
            if found.ranking
            for column, rank in zip(found.columns, found.ranking.mean_ranks, strict=True)
        ),
    )
    inputs = "".join(f"\\input{{{name}.tex}}\n" for name in (*FILE_NAMES.values(), "tests"))
    return files | {"tables.tex": f"{PREAMBLE}{inputs}\\end{{document}}\n"}


def _measure_table(lines: Sequence[TableLine], columns: Sequence[str], measure: str, title: str) -> str:
    body = []
    for number, line in enumerate(lines):
        places, cells = places_in(line, measure), []
        for column in columns:
            mean, deviation = cell_text(line, column, measure)
            shade = {1: r"\cellcolor{gray!45}", 2: r"\cellcolor{gray!18}"}.get(places.get(column, 0), "")
            cells.append(shade + mean + (rf" {{\scriptsize$\pm$ {deviation}}}" if deviation else ""))
        label = rf"\textbf{{{latex(line.label)}}}" if line.is_mean else latex(line.label)
        rule = r" \midrule" if line.is_mean and number < len(lines) - 1 else ""
        body.append(" & ".join([label, *cells]) + r" \\" + rule)
    wrapped = r">{\raggedright\arraybackslash}p{%s\linewidth}"
    shape = wrapped % ".2" + wrapped % ".17" * len(columns)
    return longtable(title, shape, ["instance", *columns], body)
