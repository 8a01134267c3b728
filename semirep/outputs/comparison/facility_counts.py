"""The figure and the table that answer "how many do we need?"."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from semirep.analysis.study.facility_counts import CountFront, FacilityCounts
from semirep.outputs import palette
from semirep.outputs.figure_style import in_millions
from semirep.outputs.records.writing import csv_text
from semirep.outputs.text.wording import Wording
from semirep.plural import count


def counts_figure(counts: FacilityCounts) -> Figure:
    """Plot the front for each number of facilities on the left, and what each further facility saves on the right."""
    wording = Wording.of(counts.instance.with_facilities(counts.fronts[-1].facilities))
    figure = Figure(figsize=(12, 5.2), layout="constrained")
    figure.suptitle(f"How many facilities? {counts.instance.name}"[:120], weight="bold")
    fronts, gains = figure.subplots(1, 2, width_ratios=(3, 2))
    colours = matplotlib.colormaps["viridis"](np.linspace(0, 0.85, len(counts.fronts)))
    handles: list[Any] = []
    for each, colour in zip(counts.fronts, colours, strict=True):
        values = each.front.values
        fronts.step(*values.T, where="post", color=colour, linewidth=0.7, alpha=0.5)
        fronts.plot(*values[each.needs_all].T, "o", color=colour, markersize=3.5, markeredgewidth=0)
        label = count(each.facilities, "facility", "facilities")
        handles.append(Line2D([], [], color=colour, marker="o", linestyle="none", label=label))
    handles.append(Line2D([], [], color="grey", linewidth=0.7, label="line alone: fewer would do"))

    numbers = [each.facilities for each in counts.fronts]
    gains.plot(
        numbers, [each.front.transport[0] for each in counts.fronts], "o-", color=palette.RAMP[0], label="cheapest plan"
    )
    knees = [(each.facilities, each.front.transport[each.knee]) for each in counts.fronts if each.knee is not None]
    gains.plot(*np.reshape(knees, (-1, 2)).T, "o--", color=palette.RAMP[2], label="knee")
    if wording.today is not None:
        handles += fronts.plot(wording.today, 0, "s", color=palette.EXISTING, label="today")
        gains.plot(0, wording.today, "s", color=palette.EXISTING, label="today")
    fronts.set(xlabel=wording.objectives[0], ylabel=wording.objectives[1], title="the best plans that the runs found")
    gains.set(xlabel="new facilities", ylabel=wording.objectives[0], title="what more facilities save")
    gains.set_ylim(bottom=0)
    gains.xaxis.set_major_locator(MaxNLocator(integer=True))
    fronts.legend(handles=handles, frameon=False, ncols=1 + len(handles) // 14)
    gains.legend(frameon=False)
    for axes in (fronts, gains):
        axes.grid(color="#ececec")
        axes.set_axisbelow(True)
    for axis in (fronts.xaxis, fronts.yaxis, gains.yaxis):
        if wording.projection and np.ptp(axis.get_view_interval()) > 10:
            axis.set_major_formatter(in_millions())
    return figure


def how_many(counts: FacilityCounts) -> str:
    """Return a sentence that names the cheapest number of facilities if costs are money, or else points to the page."""
    wording = Wording.of(counts.instance)
    if "building" not in wording.first.parts:
        return "How many facilities: the page opens with their fronts in one figure."
    best = min(counts.fronts, key=lambda each: each.front.transport[0])
    return (
        f"Of the numbers tried on {counts.instance.name}, building {count(best.facilities, 'facility', 'facilities')} "
        f"is the cheapest, at a cost of {wording.transport(best.front.transport[0])}. "
        f"The page shows each number's front."
    )


def counts_csv(all_counts: Sequence[FacilityCounts]) -> str:
    header = ["instance", "facilities", "cheapest_transport", "cheapest_repulsion", "knee_transport", "knee_repulsion"]
    return csv_text(header, ([counts.instance.name, *_cells(each)] for counts in all_counts for each in counts.fronts))


def _cells(each: CountFront) -> list[float | None]:
    values = each.front.values.tolist()
    return [each.facilities, *values[0], *([None, None] if each.knee is None else values[each.knee])]
