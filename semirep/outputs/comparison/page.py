"""A comparison's folder: tables, figures, and one page that holds them all."""

import base64
import re
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from semirep.analysis.indicators import on_useless_hv
from semirep.analysis.study.facility_counts import FacilityCounts
from semirep.analysis.study.findings import Evidence, p_text, too_few_repeats
from semirep.analysis.study.pitfalls import on_failures, on_sizes
from semirep.analysis.study.swept_numbers import SweptNumber
from semirep.analysis.study.table import TITLES, Study, places_in
from semirep.outputs.comparison.facility_counts import counts_csv, counts_figure
from semirep.outputs.comparison.figures import colours_for, critical_difference, instance_figures
from semirep.outputs.comparison.swept_numbers import curves_csv, curves_figure
from semirep.outputs.comparison.tables import FILE_NAMES, caption, cell_text, on_shading, pairwise_cells, table_files
from semirep.outputs.figure_style import house_style, rendered
from semirep.outputs.html_page import page
from semirep.outputs.records.comparison_folder import COMPARISON, replace_folder
from semirep.outputs.records.run_folder import Run
from semirep.outputs.records.runs_table import runs_csv
from semirep.outputs.records.writing import csv_text, json_text
from semirep.solvers.exact.search import Exact
from semirep.solvers.reference import is_certified
from semirep.version import __version__


@dataclass(frozen=True)
class Comparison:
    name: str
    study: Study
    evidence: Mapping[str, Evidence]
    reference: str
    """The reference front that the runs are measured against: "certified" or "union"."""
    gaps: list[str]
    """Jobs that are missing, failed or damaged."""
    unions: Mapping[str, Mapping[str, float]]
    """With reference=union: for each instance, the union's own indicators against the certified front."""
    counts: list[FacilityCounts]
    swept: list[SweptNumber]
    runs: list[Run]
    failures: list[Run]
    """The jobs in which no repeat found a plan."""

    @property
    def reference_label(self) -> str:
        if self.reference == "union":
            return "the union of all runs"
        uncertified = [row.label for row in self.study.rows if not row.certified]
        if len(uncertified) == len(self.study.rows):
            return "an uncertified sample"
        worst = max(row.proved_epsilon or 0 for row in self.study.rows)
        name = "the certified front" if is_certified(worst) else "the best front found"
        certified = name + (f" (ε up to {worst:.2g})" if worst > Exact.epsilon else "")
        if any(row.on_lattice for row in self.study.rows):
            certified += " (by road, on a lattice of sites)"
        return certified + (f" (an uncertified sample for {', '.join(uncertified)})" if uncertified else "")

    @property
    def findings(self) -> list[str]:
        if len(self.study.columns) == 1:
            only = f"Only one setting was run, {self.study.columns[0]}, so there is nothing to compare it with."
            return [only, *on_failures(self.study)]
        sentences = [
            self.evidence[measure].sentence for measure in ("hv", "gd", "spread", "igd_plus", "epsilon", "seconds")
        ]
        return self._pitfalls + sentences + too_few_repeats(self.study, self.evidence["hv"])

    @property
    def _pitfalls(self) -> list[str]:
        hvs = {run.description.instance["hash"]: run.description.reference["hv"] for run in self.runs}
        useless = on_useless_hv({row.label: hvs[row.hash] for row in self.study.rows})
        sentences = [*on_failures(self.study), *on_sizes(self.study), *(f"Warning: {each}" for each in useless)]
        if any(gap.startswith("failed: ") for gap in self.gaps):
            sentences.append(
                "Warning: some jobs failed for another reason than finding no plan. They are in no test, so their "
                "settings may look too good. Mend them, and run them again."
            )
        return sentences


def write_comparison(folder: Path, comparison: Comparison, pdf: bool, show: Callable[[float, str], None]) -> Path:
    """Write the comparison's tables, figures and page, and return the folder that holds them."""
    files: dict[str, str | bytes] = {**table_files(comparison.study, comparison.evidence, comparison.reference_label)}
    if comparison.unions:
        header = ["instance", *next(iter(comparison.unions.values()))]
        files["union.csv"] = csv_text(
            header, ([label, *values.values()] for label, values in comparison.unions.items())
        )
    files["runs.csv"] = runs_csv(comparison.runs + comparison.failures)
    if comparison.swept:
        files["curves.csv"] = curves_csv(comparison.swept)
    if comparison.counts:
        files["facilities.csv"] = counts_csv(comparison.counts)

    def add_figure(name: str, figure: Any) -> str:
        """Add the figure to the files, and return it as a data URI for the page."""
        files[f"figures/{name}.png"] = picture = rendered(figure, dpi=110)
        if pdf:
            files[f"figures/{name}.pdf"] = rendered(figure, "pdf")
        return "data:image/png;base64," + base64.b64encode(picture).decode()

    rows, colours, pictures = comparison.study.rows, colours_for(comparison.study.columns), {}
    with house_style():
        diagrams = {
            measure: add_figure(
                f"ranks-{FILE_NAMES[measure]}",
                critical_difference(measure, found.ranking, {name: colours[name] for name in found.columns}),
            )
            for measure, found in comparison.evidence.items()
            if found.ranking and found.ranking.p is not None
        }
        how_many = [
            add_figure(f"facilities-{_stem(number, counts.instance.name)}", counts_figure(counts))
            for number, counts in enumerate(comparison.counts, 1)
        ]
        curves = {
            swept.key: add_figure(f"curves-{_stem(number, swept.key)}", curves_figure(swept))
            for number, swept in enumerate(comparison.swept, 1)
        }
        for number, row in enumerate(rows, 1):
            stem = _stem(number, row.label)
            pictures[row.label] = {
                kind: add_figure(f"{stem}-{kind}", figure) for kind, figure in instance_figures(row, colours)
            }
            show(number / len(rows), f"{number} of {len(rows)} instances")
    helpers = {
        "places_in": places_in,
        "cell_text": cell_text,
        "caption": caption,
        "on_shading": on_shading,
        "pairwise_cells": pairwise_cells,
        "p_text": p_text,
    }
    files["index.html"] = page(
        "comparison/comparison.html",
        title=f"Comparison: {comparison.name}",
        comparison=comparison,
        titles=TITLES,
        diagrams=diagrams,
        how_many=how_many,
        curves=curves,
        pictures=pictures,
        **helpers,
    )
    about = {
        "format": 1,
        "id": uuid.uuid4().hex,
        "version": __version__,
        "finished": time.time(),
        "runs": comparison.study.runs,
    }
    about |= {"reference": comparison.reference, "findings": comparison.findings, "gaps": comparison.gaps}
    return replace_folder(folder, files | {COMPARISON: json_text(about | {"files": list(files)})})


def _stem(number: int, label: str) -> str:
    """Return a numbered form of the label that is safe in a file name."""
    return f"{number:02}-{re.sub(r'[^A-Za-z0-9_]+', '-', label)[:60].strip('-')}"
