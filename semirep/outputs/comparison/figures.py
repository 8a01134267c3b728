"""A study's figures: for each instance its distributions and attainment, and across instances the ranks."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import aligned_histories
from semirep.analysis.study.attainment import LEVELS, depth, share_attained, surfaces
from semirep.analysis.study.statistics import LEVEL, Ranking
from semirep.analysis.study.table import COMPARED, TITLES, Row
from semirep.jit import Floats
from semirep.outputs.palette import SETTINGS
from semirep.solvers.reference import is_certified

Colours = Mapping[str, str]
# Depths are averaged over short stretches, or the steps of the staircases would hide the trend.
_STRETCHES = np.linspace(-1, 1, 2000).reshape(100, 20)
_POSITIONS = _STRETCHES.mean(axis=1)
_POSITION_LABEL = "from cheapest to least opposed"
_DEPTH_LABEL = "behind the best runs (% of range)"
_MAX_DIFFERENCE_PANELS = 6


def colours_for(columns: Sequence[str]) -> dict[str, str]:
    """Give each column a colour from Okabe and Ito's colour-blind-safe set, or evenly spaced hues beyond seven."""
    hues = [
        matplotlib.colors.to_hex(colour)
        for colour in matplotlib.colormaps["turbo"](np.linspace(0.05, 0.95, len(columns)))
    ]
    return dict(zip(columns, SETTINGS if len(columns) <= len(SETTINGS) else hues, strict=False))


def instance_figures(row: Row, colours: Colours) -> Iterator[tuple[str, Figure]]:
    indicators = Indicators(row.union())
    attained = {
        name: surfaces([indicators.normalised(front.values) for front in fronts]) for name, fronts in row.fronts.items()
    }
    base = depth(indicators.reference, _STRETCHES)
    depths = {
        name: {level: 100 * (depth(s, _STRETCHES) - base).mean(axis=1) for level, s in found.items()}
        for name, found in attained.items()
    }
    max_depth_shown = max(1.4 * max(float(np.quantile(found[50], 0.95)) for found in depths.values()), 1e-3)
    yield "boxes", _boxes(row, colours)
    figure, (progress, whole, close) = _panels(3, row, colours)
    _convergence(progress, row, colours)
    for name, found in attained.items():
        whole.step(
            *(found[50] * indicators.ranges + indicators.ideal).T, where="post", color=colours[name], linewidth=1.2
        )
        _band(close, _POSITIONS, [depths[name][level] for level in (25, 50, 75)], colours[name])
    whole.set(title="median attainment surface", xlabel="transport", ylabel="repulsion")
    close.set(
        title="close up: median, quartiles",
        xlabel=_POSITION_LABEL,
        ylabel=_DEPTH_LABEL,
        xticks=[],
        ylim=(0, max_depth_shown),
    )
    yield "attainment", figure
    if len(depths) > 1:
        yield "differences", _differences(row, depths, colours)


def _panels(count: int, row: Row, colours: Colours) -> tuple[Figure, list[Axes]]:
    """Return a figure with panels in rows of three above a legend, and those panels.

    The margins are set by hand, because an automatic layout triples the drawing time.
    """
    lines = math.ceil(count / 3)
    legend_columns = max(min(len(row.cells), 130 // (max(map(len, row.cells)) + 8)), 1)
    legend = 0.22 * math.ceil(len(row.cells) / legend_columns)
    height = 3.5 * lines + legend + 0.4
    figure = Figure(figsize=(12, height))
    margins = {"left": 0.065, "right": 0.96, "top": 1 - 0.65 / height, "bottom": (legend + 0.65) / height}
    grid = figure.add_gridspec(lines, 3, wspace=0.36, hspace=0.35, **margins)
    handles = [Line2D([], [], color=colours[name], linewidth=5) for name in row.cells]
    figure.legend(handles, list(row.cells), loc="lower center", ncols=legend_columns, frameon=False)
    figure.suptitle(row.label[:120], y=1 - 0.08 / height, weight="bold")
    return figure, [figure.add_subplot(grid[divmod(panel, 3)]) for panel in range(count)]


def _boxes(row: Row, colours: Colours) -> Figure:
    labels = [textwrap.fill(name, 26) for name in row.cells]
    height = 2 * (0.9 + len(labels) * max(0.38, 0.17 * max(label.count("\n") + 1 for label in labels)))
    figure = Figure(figsize=(12, height))
    left = (0.3 + 0.085 * max(len(part) for label in labels for part in label.split("\n"))) / 12
    margins = {"left": left, "right": 0.98, "top": 1 - 0.6 / height, "bottom": 0.35 / height}
    grid = figure.add_gridspec(2, 3, wspace=0.14, hspace=1.4 / (height - 1.65), **margins)
    figure.suptitle(row.label[:120], y=1 - 0.05 / height, weight="bold")
    for panel, measure in enumerate(COMPARED):
        axes, known = figure.add_subplot(grid[divmod(panel, 3)]), row.values(measure)
        values = [known.get(name, np.empty(0)) for name in row.cells]
        style: dict[str, Any] = {
            "medianprops": {"color": "black"},
            "flierprops": {"markersize": 3},
            "widths": 0.6,
            "manage_ticks": False,
        }
        drawn = axes.boxplot(values, orientation="horizontal", patch_artist=True, **style)
        for place, (box, name, sample) in enumerate(zip(drawn["boxes"], row.cells, values, strict=True), 1):
            box.set_facecolor(colours[name])
            if len(sample) < 5:
                axes.plot(sample, [place] * len(sample), "o", color=colours[name], markeredgecolor="black", zorder=3)
        axes.set_yticks([] if panel % 3 else range(1, len(labels) + 1), None if panel % 3 else labels)
        axes.set(
            title=f"{TITLES[measure]} ({'less' if COMPARED[measure] > 0 else 'more'} is better)",
            ylim=(len(labels) + 0.6, 0.4),
        )
        everything = np.concatenate(values)
        if measure not in ("hv", "spread") and len(everything) and everything.max() > 30 * everything.min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(numticks=4))
            axes.xaxis.set_minor_locator(NullLocator())
        else:
            axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.6g}"))
    return figure


def _convergence(axes: Axes, row: Row, colours: Colours) -> None:
    for name, cell in row.cells.items():
        steps, histories = aligned_histories(cell)
        if steps[-1]:
            _band(axes, steps, np.quantile(histories, (0.25, 0.5, 0.75), axis=0), colours[name])
        else:  # imported plans, whose evaluations are not known
            axes.axhline(float(np.median(histories)), color=colours[name], linewidth=1.2, linestyle="--")
    axes.set(title="HV: median, quartiles", xlabel="evaluations", xscale="log")
    reference = "certified front" if is_certified(row.proved_epsilon or 0) else "best front found"
    axes.set_ylabel(f"HV against the {reference if row.certified else 'uncertified sample'}")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())


def _band(axes: Axes, along: Floats, quartiles: Sequence[Floats] | Floats, colour: str) -> None:
    axes.fill_between(along, quartiles[0], quartiles[2], color=colour, alpha=0.22, linewidth=0)
    axes.plot(along, quartiles[1], color=colour, linewidth=1.2, marker="o" if len(along) == 1 else "")


def _differences(row: Row, depths: Mapping[str, dict[int, Floats]], colours: Colours) -> Figure:
    """Plot the difference in attainment for each pair of settings.

    If there are too many pairs, compare only the setting with the best hypervolume with each of the next best.
    """
    pairs = list(combinations(depths, 2))
    if len(pairs) > _MAX_DIFFERENCE_PANELS:
        hv = row.values("hv")
        best, *others = sorted(depths, key=lambda name: -hv[name].mean())
        pairs = [(best, other) for other in others[:_MAX_DIFFERENCE_PANELS]]
    figure, panels = _panels(len(pairs), row, colours)
    deepest = max(float(depths[name][LEVELS[-1]].max()) for pair in pairs for name in pair)
    # A few runs lie far behind at the ends. On a square-root axis they fit without flattening the rest.
    top = math.sqrt(max(1.05 * deepest, 1e-3))
    behind = np.linspace(0, top, 200) ** 2
    ticks = [float(f"{(share * top) ** 2:.1g}") for share in (0, 0.2, 0.4, 0.6, 0.8)]
    for panel, (axes, (first, second)) in enumerate(zip(panels, pairs, strict=True)):
        lead = share_attained(depths[first], behind) - share_attained(depths[second], behind)
        ramp = matplotlib.colors.LinearSegmentedColormap.from_list("", [colours[second], "white", colours[first]])
        image = axes.imshow(
            100 * lead,
            cmap=ramp,
            vmin=-100,
            vmax=100,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(-1, 1, 0, top),
        )
        axes.set_title(textwrap.fill(f"{first} minus {second}", 48), fontsize=9)
        axes.set(xlabel=_POSITION_LABEL, ylabel="" if panel % 3 else _DEPTH_LABEL, xticks=[])
        axes.set_yticks(np.sqrt(ticks), [f"{tick:g}" for tick in ticks])
        figure.colorbar(image, ax=axes, ticks=[-100, 0, 100], format="%g %%", fraction=0.1, pad=0.02)
    return figure


def critical_difference(measure: str, ranking: Ranking, colours: Colours) -> Figure:
    """Draw Demšar's diagram: the settings by mean rank, with a bar under each group that cannot be told apart."""
    ranked = sorted(zip(ranking.mean_ranks, colours, strict=True))
    ranks, count = [rank for rank, _ in ranked], len(ranked)
    reach = ranking.critical_difference if ranking.p is not None and ranking.p < LEVEL else math.inf
    ends = [max(last for last in range(first, count) if ranks[last] - ranks[first] < reach) for first in range(count)]
    groups = [
        (first, last) for first, last in enumerate(ends) if last > first and (first == 0 or last > ends[first - 1])
    ]
    depth_of_bars = 0.5 * len(groups) + 0.3
    figure = Figure(figsize=(6, 1.2 + 0.24 * (count + depth_of_bars)), layout="constrained")
    axes = figure.add_subplot(xlim=(1, count), ylim=(count + depth_of_bars, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.tick_top()
    axes.set_title(f"{TITLES[measure]}: mean rank; critical difference {ranking.critical_difference:.2f}", fontsize=10)
    for place, (rank, name) in enumerate(ranked):
        level = depth_of_bars + count - place - 0.5
        axes.plot([rank, rank, count], [0, level, level], color=colours[name], marker="o", markevery=[0], clip_on=False)
        axes.annotate(f"{name[:45]} ({rank:.2f})", (count, level), (5, 0), textcoords="offset points", va="center")
    for level, (first, last) in enumerate(groups, 1):
        axes.plot([ranks[first], ranks[last]], [0.5 * level] * 2, color="black", linewidth=4, clip_on=False)
    return figure
