"""Text and tables as LaTeX that pdfLaTeX compiles."""

import re
import unicodedata
from collections.abc import Sequence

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
    "ε": r"$\varepsilon$",
    "±": r"$\pm$",
    "-": "-{}",
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},
}


PREAMBLE = r"""% Compile with pdflatex. To use a table in a paper, \input its file and load these packages.
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=15mm]{geometry}
\usepackage[table]{xcolor}
\usepackage{array,booktabs,longtable}
\begin{document}
"""


def latex(text: str) -> str:
    r"""Escape text for LaTeX. pdfLaTeX fails on letters outside the Latin scripts, so they appear as code points.

    >>> print(latex("50%_& $x^2$ é 東"))
    50\%\_\& \$x\textasciicircum{}2\$ é U+6771
    """
    known = "[ -~¡-ÿĀ-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’“”…]"
    letters = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(_LATEX.get(each) or (each if re.match(known, each) else f"U+{ord(each):04X}") for each in letters)


def longtable(title: str, shape: str, header: Sequence[str], body: Sequence[str]) -> str:
    head = r"\toprule " + " & ".join(latex(text).replace("=", r"=\allowbreak{}") for text in header) + r" \\ \midrule"
    start = [
        rf"{{\small\begin{{longtable}}{{{shape}}}",
        rf"\caption{{{latex(title)}}} \\",
        head + r" \endfirsthead",
        head + r" \endhead",
    ]
    return "\n".join([*start, *body, r"\bottomrule", r"\end{longtable}}", ""])
