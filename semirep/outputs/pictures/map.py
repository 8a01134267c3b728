"""`map.png`: the land, the sites of the front, and with several facilities one whole plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from semirep.analysis.decision.plans import main_facilities, plan_of
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.decision.sites import largest_towns
from semirep.analysis.decision.stability import Stability
from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.pictures.marks import HALO, Subject, draw_labels, draw_plans
from semirep.outputs.road_drawing import road_lines

_MOST_DISCS, _MOST_SPOKES = 20_000, 1500


def map_figure(subject: Subject, stability: Stability | None = None) -> Figure:
    instance, wording, front = subject.instance, subject.wording, subject.front
    figure = Figure(figsize=(7.5, 8.2))
    axes = figure.add_axes((0.11, 0.2, 0.86, 0.735), xlabel=wording.axes[0], ylabel=wording.axes[1])
    left, bottom, right, top = instance.bounds
    pad = 0.03 * max(right - left, top - bottom)
    # A long, thin region gets margins that make the map at least 0.3 times as wide as it is long.
    width_pad = max(pad, (0.3 * (top - bottom) - (right - left)) / 2)
    height_pad = max(pad, (0.3 * (right - left) - (top - bottom)) / 2)
    axes.set(xlim=(left - width_pad, right + width_pad), ylim=(bottom - height_pad, top + height_pad), aspect="equal")
    _polygons(axes, [instance.region], facecolor=palette.LAND, edgecolor="none")
    green = {"facecolor": palette.PROTECTED, "edgecolor": palette.PROTECTED_EDGE, "linewidth": 0.5}
    _polygons(axes, instance.areas, **green)
    _discs(axes, instance.protected_discs, **green)
    cities = instance.cities
    crowded = len(cities) > 1000
    _discs(
        axes, instance.city_discs, facecolor=palette.CITY, edgecolor=palette.CITY_EDGE, linewidth=0 if crowded else 0.5
    )
    axes.plot(cities.x, cities.y, ".", color=palette.CITY_EDGE, markersize=1.2 if crowded else 2, markeredgewidth=0)
    _polygons(axes, [instance.region], facecolor="none", edgecolor=palette.BORDER, linewidth=0.8, zorder=2)
    if instance.roads:
        roads = axes.plot(*road_lines(instance).T, color=palette.ROAD, linewidth=0.5, zorder=1.5, label="road")
        credit = f"roads {instance.roads.credit}" if instance.roads.credit else ""
        axes.text(
            0.995, 0.005, credit, transform=axes.transAxes, size=7, ha="right", va="bottom", path_effects=HALO, zorder=9
        )
    if instance.crs:
        _name_largest_towns(axes, instance, 5 * pad)
    if wording.several:
        handles = draw_plans(axes, subject, front.plans, None, size=9)
    else:
        handles = draw_plans(axes, subject, front.plans, subject.reference.sites)
        moved = [each.knee.sites[0] for each in (stability.scenarios if stability else ()) if each.knee]
        draw_labels(axes, subject.labelled(front.sites), moved)
    if instance.shares_demand:
        handles += _draw_one_plan(axes, subject)
    if stability:
        handles += _draw_moved_knees(axes, stability)[:1]
    if instance.roads:
        handles += roads
    handles.append(
        Patch(
            facecolor=palette.CITY,
            edgecolor=palette.CITY_EDGE,
            label="town, forbidden around it" if instance.crs else "city disc",
        )
    )
    if instance.protected:
        handles.append(Patch(facecolor=palette.PROTECTED, edgecolor=palette.PROTECTED_EDGE, label="protected"))
    figure.legend(handles=handles, loc="lower center", ncols=3, frameon=False, fontsize=9, columnspacing=1)
    return figure


def _draw_one_plan(axes: Axes, subject: Subject) -> list[Any]:
    """The knee, with a line from each town to its facility. Returns entries for a legend."""
    instance, cities = subject.instance, subject.instance.cities
    index = next((index for index, reasons in subject.landmarks.items() if Reason.KNEE in reasons), 0)
    plan = plan_of(instance, subject.front.plans[index])
    served_by, sites = main_facilities(instance, plan), np.vstack([plan.sites, instance.existing_sites])
    largest = np.argsort(-cities.demand, kind="stable")[:_MOST_SPOKES]
    largest = largest[served_by[largest] >= 0]
    spokes = np.stack([instance.city_discs[largest, :2], sites[served_by[largest]]], axis=1)
    colours = np.where(served_by[largest] < len(plan.sites), palette.PLAN, palette.EXISTING).tolist()
    width = 0.6 if len(spokes) < 300 else 0.25
    axes.add_collection(
        LineCollection(list(spokes), colors=colours, linewidths=width, alpha=0.45, zorder=2.5), autolim=False
    )

    style: dict[str, Any] = {"markeredgecolor": "white", "zorder": 7, "clip_on": False}
    label = f"{'knee' if Reason.KNEE in subject.landmarks[index] else 'cheapest'}, with shares of demand"
    size = 13 if len(plan.sites) > 1 else 8
    handles = axes.plot(*plan.sites.T, "o", color=palette.PLAN, markersize=size, label=label, **style)
    if instance.existing:
        handles += axes.plot(
            *instance.existing_sites.T, "s", color=palette.EXISTING, markersize=8, label="existing", **style
        )
    for number, facility in enumerate(plan.shown, 1):
        point, share = (facility.site.x, facility.site.y), f"{facility.share:.0%}"
        if not facility.existing and len(plan.sites) > 1:
            axes.text(
                *point, str(number), color="white", size=8, weight="bold", ha="center", va="center_baseline", zorder=8
            )
        if len(plan.shown) <= 20:
            text = f"{facility.label[:20]} {share}" if facility.existing or facility.site.name else share
            axes.annotate(
                text,
                point,
                (0, 8),
                textcoords="offset points",
                ha="center",
                size=8,
                weight="bold",
                path_effects=HALO,
                zorder=8,
            )
    return handles


def _draw_moved_knees(axes: Axes, stability: Stability) -> list[Any]:
    style: dict[str, Any] = {"color": palette.MOVED, "markersize": 6, "markeredgecolor": "white", "zorder": 5.5}
    knees = {scenario.scale: scenario.knee.sites for scenario in stability.scenarios if scenario.knee}
    usual = stability.scenarios[0].outcomes[stability.knee].offer.plan.sites
    if len(usual) == 1:  # a whole plan is drawn already
        knees[1] = usual
    handles = []
    for number, (scale, sites) in enumerate(sorted(knees.items())):
        handles += axes.plot(*sites.T, "D", label="knee, by reach of objections", **style)
        for site in sites.tolist() if len(sites) <= 3 else ():
            place: dict[str, Any] = {
                "textcoords": "offset points",
                "ha": "right" if number % 2 else "left",
                "zorder": 5.5,
            }
            offset = (-6 if number % 2 else 6, -6)
            axes.annotate(f"×{scale:g}", site, offset, size=8, color=palette.MOVED, path_effects=HALO, **place)
    return handles


def _name_largest_towns(axes: Axes, instance: Instance, apart: float) -> None:
    style: dict[str, Any] = {"fontsize": 8, "color": "#444444", "ha": "center", "va": "top", "zorder": 5}
    cities = instance.cities
    for city in largest_towns(instance, 8, apart):
        point = cities.x[city], cities.y[city]
        axes.annotate(cities.names[city][:30], point, (0, -4), textcoords="offset points", path_effects=HALO, **style)


def _polygons(axes: Axes, geometries: Sequence[shapely.Geometry], **style: Any) -> None:
    if geometries:
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometries)))
        paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), **style))


def _discs(axes: Axes, discs: Floats, **style: Any) -> None:
    """Of very many, the largest: the others are smaller than a pixel."""
    discs = discs[np.argsort(-discs[:, 2])[:_MOST_DISCS]]
    diameters = 2 * discs[:, 2]
    circles = EllipseCollection(
        diameters, diameters, 0, units="xy", offsets=discs[:, :2], offset_transform=axes.transData, **style
    )
    axes.add_collection(circles, autolim=False)
