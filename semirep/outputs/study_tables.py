"""A study's tables and tests, as CSV and as LaTeX."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from semirep.analysis.findings import Evidence, p_text
from semirep.analysis.statistics import Duel
from semirep.analysis.study import COMPARED, TITLES, Line, Study, places_in
from semirep.outputs.layout import csv_text

FILE_NAMES = {"seconds": "time", "gd": "gd", "spread": "spread", "hv": "hv"}
_FORMATS = {"seconds": ".3g", "gd": ".2e", "spread": ".3f", "hv": ".4f"}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "Δ": r"$\Delta$",
    "±": r"$\pm$",
    "-": "-{}",
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},
}
_DOCUMENT = r"""% Compile with pdflatex. To use a table in a paper, \input its file and load these packages.
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=15mm]{geometry}
\usepackage[table]{xcolor}
\usepackage{array,booktabs,longtable}
\begin{document}
"""
_COLUMNS_A_TABLE = 4


def cell_text(line: Line, column: str, measure: str) -> tuple[str, str]:
    """The mean and the s.d., as they are printed."""
    if column not in line.cells:
        return "–", ""
    mean, deviation, _ = line.cells[column]
    return format(mean, _FORMATS[measure]), "" if deviation is None else f"{deviation:.1e}"


def caption(measure: str, reference: str) -> str:
    if measure == "seconds":
        return "Time: seconds of the solver, mean ± s.d. Less is better."
    title = TITLES[measure][0].upper() + TITLES[measure][1:]
    return f"{title} against {reference}, mean ± s.d. {'Less' if COMPARED[measure] > 0 else 'More'} is better."


def duel_cells(duel: Duel) -> list[str]:
    """A12, Holm's p and the verdict, as they are printed."""
    if duel.holm is None:
        return [f"{duel.a12:.2f}", "–", "too few repeats"]
    return [f"{duel.a12:.2f}", p_text(duel.holm), duel.winner or "no clear difference"]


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
            study.columns[start : start + _COLUMNS_A_TABLE] for start in range(0, len(study.columns), _COLUMNS_A_TABLE)
        ]
        files[f"{name}.tex"] = "\n".join(_measure_table(lines, columns, measure, reference) for columns in groups)
    tests = [
        (measure, label, duel)
        for measure, found in evidence.items()
        for label, each in found.duels.items()
        for duel in each
    ]
    files["tests.csv"] = csv_text(
        ["measure", "instance", "first", "second", "a12", "p", "p_holm", "better"],
        ([measure, label, *duel, duel_cells(duel)[-1]] for measure, label, duel in tests),
    )
    files["tests.tex"] = _longtable(
        "Mann–Whitney tests with Holm's correction. A12 is the chance that the first is better.",
        "l"
        + r">{\raggedright\arraybackslash}p{.15\linewidth}" * 3
        + r"rr>{\raggedright\arraybackslash}p{.17\linewidth}",
        ["measure", "instance", "first", "second", "A12", "p", "better"],
        [
            " & ".join(map(latex, [TITLES[measure], label, *duel[:2], *duel_cells(duel)])) + r" \\"
            for measure, label, duel in tests
        ],
    )
    files["ranks.csv"] = csv_text(
        ["measure", "setting", "mean_rank", "instances", "friedman_p", "critical_difference"],
        (
            [measure, column, rank, *found.ranking[1:]]
            for measure, found in evidence.items()
            if found.ranking
            for column, rank in zip(study.columns, found.ranking.mean_ranks, strict=True)
        ),
    )
    inputs = "".join(f"\\input{{{name}.tex}}\n" for name in (*FILE_NAMES.values(), "tests"))
    return files | {"tables.tex": f"{_DOCUMENT}{inputs}\\end{{document}}\n"}


def latex(text: str) -> str:
    r"""Text as it is written. pdfLaTeX stops at a letter outside the Latin scripts, so that shows as its code.

    >>> print(latex("50%_& $x^2$ é 東"))
    50\%\_\& \$x\textasciicircum{}2\$ é U+6771
    """
    known = "[ -~¡-ÿĀ-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’“”…]"
    letters = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(_LATEX.get(each) or (each if re.match(known, each) else f"U+{ord(each):04X}") for each in letters)


def _measure_table(lines: Sequence[Line], columns: Sequence[str], measure: str, reference: str) -> str:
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
    return _longtable(
        f"{caption(measure, reference)} Dark: best; light: second best.", shape, ["instance", *columns], body
    )


def _longtable(title: str, shape: str, header: Sequence[str], body: Sequence[str]) -> str:
    head = r"\toprule " + " & ".join(latex(text).replace("=", r"=\allowbreak{}") for text in header) + r" \\ \midrule"
    start = [
        rf"{{\small\begin{{longtable}}{{{shape}}}",
        rf"\caption{{{latex(title)}}} \\",
        head + r" \endfirsthead",
        head + r" \endhead",
    ]
    return "\n".join([*start, *body, r"\bottomrule", r"\end{longtable}}", ""])
