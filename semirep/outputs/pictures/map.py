"""`map.png`: the sites of the front over the land, and with several facilities one whole plan."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from semirep.analysis.decision.plans import main_facilities, plan_of
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.decision.sites import largest_towns
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.backdrop import town_radii
from semirep.outputs.pictures.background import draw_background, draw_scale_and_north
from semirep.outputs.pictures.labels import Labels
from semirep.outputs.pictures.marks import Subject, draw_plans, label_landmarks

_MOST_SPOKES = 1500
_MOST_NAMES = 12
# The figure's width, and the room for the title and the legend, in inches.
_WIDTH, _ABOVE, _BELOW = 8.5, 0.5, 1.05


def map_figure(subject: Subject) -> Figure:
    instance, front = subject.instance, subject.front
    figure, axes = _frame(instance)
    background, labels = draw_background(axes, instance), Labels(axes)
    if instance.crs:
        draw_scale_and_north(axes, labels)
    several = subject.wording.several
    if instance.sites:
        style: dict[str, Any] = {"markerfacecolor": "none", "color": palette.RAMP[1], "markersize": 8, "zorder": 2.8}
        background += axes.plot(*instance.sites.points.T, "D", markeredgewidth=0.6, label="listed site", **style)
        handles = [] if several else draw_plans(axes, subject, front.plans, None)
    elif several:
        handles = draw_plans(axes, subject, front.plans, None, size=7)
    else:
        handles = draw_plans(axes, subject, front.plans, subject.reference.sites)
    if instance.shares_demand:
        handles += _draw_one_plan(axes, subject, labels)
    if not several:
        labels.keep_clear(front.thinned(100).sites, 2)
        label_landmarks(axes, labels, subject.labelled(front.sites))
    if instance.crs:
        radii, cities = town_radii(instance), instance.cities
        for city in largest_towns(instance, _MOST_NAMES, 0.08 * float(np.ptp(axes.get_xlim()))):
            labels.add(_short(cities.names[city]), cities.points[city], gap=0.75 * radii[city], color="#444444")
    legend: dict[str, Any] = {"loc": "lower center", "ncols": 3, "frameon": False, "fontsize": 9, "columnspacing": 1}
    figure.legend(handles=handles + background, **legend)
    return figure


def _frame(instance: Instance) -> tuple[Figure, Axes]:
    """The map takes the figure's whole width. Real places get a scale bar in the place of axes."""
    left, bottom, right, top = instance.bounds
    margin = 0.1 if instance.crs else 0.7
    pad = 0.05 * max(right - left, top - bottom)
    width, height = right - left + 2 * pad, top - bottom + 2 * pad
    shape = float(np.clip(height / width, 0.45, 1.15))
    width = max(width, height / shape)
    inches = _WIDTH - margin - 0.1
    tall = shape * inches + _ABOVE + _BELOW + margin
    figure = Figure(figsize=(_WIDTH, tall))
    axes = figure.add_axes((margin / _WIDTH, (_BELOW + margin) / tall, inches / _WIDTH, shape * inches / tall))
    x, y = (left + right) / 2, (bottom + top) / 2
    axes.set(xlim=(x - width / 2, x + width / 2), ylim=(y - shape * width / 2, y + shape * width / 2), aspect="equal")
    if instance.crs:
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color="#cccccc")
    else:
        axes.set(xlabel="x", ylabel="y")
    return figure, axes


def _draw_one_plan(axes: Axes, subject: Subject, labels: Labels) -> list[Any]:
    """Draw the best compromise, with a line from each town to its facility. Return the entries for a legend."""
    instance, cities = subject.instance, subject.instance.cities
    index = next((index for index, reasons in subject.landmarks.items() if Reason.KNEE in reasons), 0)
    plan = plan_of(instance, subject.front.plans[index])
    served_by, sites = main_facilities(instance, plan), np.vstack([plan.sites, instance.existing_sites])
    largest = np.argsort(-cities.demand, kind="stable")[:_MOST_SPOKES]
    largest = largest[served_by[largest] >= 0]
    spokes = np.stack([cities.points[largest], sites[served_by[largest]]], axis=1)
    colours = np.where(served_by[largest] < len(plan.sites), palette.PLAN, palette.EXISTING).tolist()
    width = 0.6 if len(spokes) < 300 else 0.2
    lines = LineCollection(list(spokes), colors=colours, linewidths=width, alpha=0.4, zorder=2.5)
    axes.add_collection(lines, autolim=False)

    style: dict[str, Any] = {"markeredgecolor": "white", "clip_on": False}
    title = f"{'best compromise' if Reason.KNEE in subject.landmarks[index] else 'cheapest'}, with share of demand"
    size = 14 if len(plan.sites) > 1 else 9
    handles = axes.plot(*plan.sites.T, "o", color=palette.PLAN, markersize=size, label=title, zorder=7, **style)
    labels.keep_clear(plan.sites, size / 2)
    if instance.existing:
        style |= {"color": palette.EXISTING, "markersize": 6, "zorder": 6.5, "clip_on": True}
        handles += axes.plot(*instance.existing_sites.T, "s", label="existing facility", **style)
        labels.keep_clear(instance.existing_sites, 3)
    for number, (facility, point) in enumerate(zip(plan.new, plan.sites, strict=True), 1):
        if len(plan.sites) > 1:
            axes.text(
                point[0],
                point[1],
                str(number),
                color="white",
                size=8,
                weight="bold",
                ha="center",
                va="center_baseline",
                zorder=8,
            )
        text = f"{_short(facility.site.name)} {facility.share:.0%}".strip()
        labels.add(text, point, needed=len(plan.sites) <= 20, gap=8, weight="bold", color=palette.PLAN_TEXT)
    for facility in sorted(plan.existing, key=lambda each: -each.share)[:6]:
        labels.add(
            f"{_short(facility.label)} {facility.share:.0%}", np.array([facility.site.x, facility.site.y]), gap=5
        )
    return handles


def _short(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:23].rstrip()}…"
