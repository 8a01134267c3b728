"""The figure and the table of each measure against a number that was swept."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from semirep.analysis.study.swept_numbers import SweptNumber
from semirep.analysis.study.table import COMPARED, TITLES
from semirep.outputs.comparison.figures import colours_for
from semirep.outputs.records.writing import csv_text

_MAX_TICKS = 8


def curves_figure(swept: SweptNumber) -> Figure:
    figure = Figure(figsize=(12, 6.6 + 0.1 * len(swept.lines)), layout="constrained")
    figure.suptitle(f"Against {swept.key}: the mean of the runs, in a band between their quartiles", weight="bold")
    colours, markers = colours_for(list(swept.lines)), dict(zip(swept.lines, cycle("os^Dv<>P"), strict=False))
    values = sorted({value for line in swept.lines.values() for value in line})
    for axes, measure in zip(figure.subplots(2, 3).flat, COMPARED, strict=True):
        summaries = {line: swept.summary(line, measure) for line in swept.lines}
        for line, summary in summaries.items():
            along, mean, low, high, _ = summary.T
            axes.fill_between(along, low, high, color=colours[line], alpha=0.2, linewidth=0)
            axes.plot(along, mean, color=colours[line], marker=markers[line])
        means = np.concatenate([summary[:, 1] for summary in summaries.values()])
        axes.set(title=f"{TITLES[measure]} ({'less' if COMPARED[measure] > 0 else 'more'} is better)", xlabel=swept.key)
        axes.set_ylabel("seconds" * (measure == "seconds"))
        if not len(means):
            axes.set_axis_off()
            axes.text(0.5, 0.5, "not drawn: some runs lack this measure", ha="center", transform=axes.transAxes)
        elif means.max() > 30 * means.min() > 0:
            axes.set_yscale("log")
        if values[-1] >= 20 * values[0] > 0:
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
        if len(values) <= _MAX_TICKS:
            axes.set_xticks(values, [f"{value:,g}" for value in values])
    handles = [Line2D([], [], color=colours[line], marker=markers[line]) for line in swept.lines]
    figure.legend(handles, list(swept.lines), loc="outside lower center", ncols=min(len(handles), 3), frameon=False)
    return figure


def curves_csv(all_swept: Sequence[SweptNumber]) -> str:
    rows = (
        [swept.key, value, line, measure, *figures, int(runs)]
        for swept in all_swept
        for line in swept.lines
        for measure in COMPARED
        for value, *figures, runs in swept.summary(line, measure).tolist()
    )
    return csv_text(["key", "value", "setting", "measure", "mean", "lower_quartile", "upper_quartile", "runs"], rows)
