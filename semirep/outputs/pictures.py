"""The thesis's pair of pictures: the sites on the map, and the same sites as a front."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from semirep.analysis.decision.shortlist import landmarks
from semirep.analysis.decision.sites import largest_towns
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.figure_style import house_style, rendered
from semirep.outputs.wording import Wording
from semirep.solvers.reference import Reference

_RAMP = LinearSegmentedColormap.from_list("sites", palette.RAMP)
_HALO = [withStroke(linewidth=3, foreground="white")]
_MOST_DISCS = 20_000


def pictures(instance: Instance, front: Front, reference: Reference, title: str) -> dict[str, bytes]:
    wording, faint = Wording.of(instance), reference.front.thinned(2500)
    title = title if len(title) <= 80 else title[:79] + "…"
    with house_style():
        figures = {
            "map.png": _map(instance, front, faint, reference.label, wording),
            "front.png": _front(front, faint, reference.label, wording),
        }
        for figure in figures.values():
            figure.suptitle(title, y=0.975)
        return {name: rendered(figure) for name, figure in figures.items()}


def _map(instance: Instance, front: Front, faint: Front, label: str, wording: Wording) -> Figure:
    figure = Figure(figsize=(7.5, 7.9))
    axes = figure.add_axes((0.11, 0.17, 0.86, 0.76), xlabel=wording.axes[0], ylabel=wording.axes[1])
    left, bottom, right, top = instance.region.bounds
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
    if instance.crs:
        _name_largest_towns(axes, instance, 5 * pad)
    handles = _sites(axes, front, front.sites, faint.sites, label)
    handles.append(
        Patch(
            facecolor=palette.CITY,
            edgecolor=palette.CITY_EDGE,
            label="town, forbidden around it" if instance.crs else "city disc",
        )
    )
    if instance.protected:
        handles.append(Patch(facecolor=palette.PROTECTED, edgecolor=palette.PROTECTED_EDGE, label="protected"))
    figure.legend(handles=handles, loc="lower center", ncols=3, frameon=False)
    return figure


def _front(front: Front, faint: Front, label: str, wording: Wording) -> Figure:
    figure = Figure(figsize=(7.5, 5.6))
    axes = figure.add_axes((0.14, 0.18, 0.82, 0.73), xlabel=wording.objectives[0], ylabel=wording.objectives[1])
    axes.grid(color="#ececec")
    axes.set_axisbelow(True)
    figure.legend(
        handles=_sites(axes, front, front.values, faint.values, label), loc="lower center", ncols=3, frameon=False
    )
    axes.margins(0.06, 0.09)
    for axis, values in ((axes.xaxis, faint.transport), (axes.yaxis, faint.repulsion)):
        if wording.projection and np.ptp(values) > 10:
            axis.set_major_formatter(
                FuncFormatter(lambda value, _: f"{value / 1e6:,.7g} M" if value >= 1e6 else f"{value:,.0f}")
            )
    return figure


def _sites(axes: Axes, front: Front, points: Floats, faint: Floats, label: str) -> list[Any]:
    """Draw the reference, the sites over it and their landmarks. Returns the entries for a legend."""
    axes.plot(*faint.T, "o", color=palette.REFERENCE, markersize=3, markeredgewidth=0, zorder=3)
    shown = np.unique(np.linspace(0, len(points) - 1, min(len(points), 1000)).round().astype(int))
    edge: dict[str, Any] = {"edgecolors": palette.RAMP[0], "linewidths": 0.5 if len(shown) < 300 else 0}
    axes.scatter(points[shown, 0], points[shown, 1], c=_RAMP(shown / max(len(points) - 1, 1)), s=24, zorder=4, **edge)
    _label(axes, {reason: points[index] for index, reason in landmarks(front.values).items()})
    dot: dict[str, Any] = {
        "marker": "o",
        "linestyle": "none",
        "markeredgecolor": palette.RAMP[0],
        "markeredgewidth": 0.5,
    }
    return [
        Line2D([], [], color=palette.RAMP[0], label="cheaper site", **dot),
        Line2D([], [], color=palette.RAMP[-1], label="less opposed site", **dot),
        Line2D([], [], color=palette.REFERENCE, linewidth=3, label=label),
    ]


def _label(axes: Axes, points: Mapping[str, Floats]) -> None:
    """Each label points inwards, and moves on if the place is taken."""
    axes.autoscale_view()
    lower, upper = np.transpose([axes.get_xlim(), axes.get_ylim()])
    taken: list[Floats] = []
    for text, point in points.items():
        share = (point - lower) / (upper - lower)
        across, up = (-1 if share[0] > 0.7 else 1), (-1 if share[1] > 0.9 else 1)
        offset = np.array([20.0, 18.0 * up] if across > 0 else [-8.0, 28.0 * up])
        while any((np.abs(share * 420 + offset - other) < (80, 13)).all() for other in taken):
            offset[1] += 14 * up
        taken.append(share * 420 + offset)
        axes.annotate(
            text,
            tuple(point),
            tuple(offset),
            textcoords="offset points",
            ha="left" if across > 0 else "right",
            va="center",
            weight="bold",
            path_effects=_HALO,
            arrowprops={"arrowstyle": "-", "linewidth": 0.8, "shrinkB": 3},
            zorder=6,
        )


def _name_largest_towns(axes: Axes, instance: Instance, apart: float) -> None:
    style: dict[str, Any] = {"fontsize": 8, "color": "#444444", "ha": "center", "va": "top", "zorder": 5}
    cities = instance.cities
    for city in largest_towns(cities, 8, apart):
        point = cities.x[city], cities.y[city]
        axes.annotate(cities.names[city][:30], point, (0, -4), textcoords="offset points", path_effects=_HALO, **style)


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
