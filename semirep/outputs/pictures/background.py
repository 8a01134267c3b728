"""The quiet part of `map.png`: the land, the sea, the people, the roads, the towns, a scale and a north arrow."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.backdrop import people_on_squares, road_lines, sea_of, town_radii
from semirep.outputs.pictures.labels import HALO, Labels

_MOST_DISCS = 20_000


def draw_background(axes: Axes, instance: Instance) -> list[Any]:
    """Return the entries for a legend."""
    handles: list[Any] = [Patch(facecolor=palette.LAND, edgecolor=palette.BORDER, linewidth=0.5, label="allowed land")]
    _polygons(axes, [instance.region], facecolor=palette.LAND, edgecolor="none", zorder=0.2)
    forbidden = {"facecolor": palette.PROTECTED, "edgecolor": palette.PROTECTED_EDGE, "linewidth": 0.3}
    _polygons(axes, instance.areas, **forbidden, zorder=0.4)
    _discs(axes, instance.protected_discs, **forbidden, zorder=0.4)
    handles += [Patch(**forbidden, label="forbidden land")] if instance.protected else []  # type: ignore[arg-type]
    if instance.cities.radius.any():
        buffers = _discs(axes, instance.city_discs, facecolor=palette.CITY, edgecolor="none", zorder=0.5)
        buffers.set_clip_path(_path([instance.region]), axes.transData)  # land outside it is forbidden anyway
        handles.append(Patch(facecolor=palette.CITY, label=f"too near a {'town' if instance.crs else 'city'}"))
    if not (sea := sea_of(instance)).is_empty:
        _polygons(axes, [sea], facecolor=palette.SEA, edgecolor="none", zorder=0.6)
        handles.append(Patch(facecolor=palette.SEA, label="sea"))
    if len((people := people_on_squares(instance)).points):
        colours = np.column_stack([np.tile(palette.PEOPLE_RGB, (len(people.points), 1)) / 255, people.opacity])
        _discs(
            axes,
            np.column_stack([people.points, np.full(len(colours), 0.56 * people.side)]),
            facecolors=colours,
            linewidths=0,
            zorder=0.7,
        )
        handles.append(Patch(facecolor=colours[0, :3].tolist(), alpha=0.4, label="where people live"))
    _polygons(axes, [instance.region], facecolor="none", edgecolor=palette.BORDER, linewidth=0.8, zorder=2)
    if len(roads := road_lines(instance)):
        handles += axes.plot(*roads.T, color=palette.ROAD, linewidth=0.4, zorder=1.5, label="road")
        credit = f"roads {instance.access.credit}" if instance.access.credit else ""
        axes.text(0.995, 0.005, credit, transform=axes.transAxes, size=7, ha="right", va="bottom", path_effects=HALO)
    return handles + _draw_towns(axes, instance)


def _draw_towns(axes: Axes, instance: Instance) -> list[Any]:
    cities, areas, handles = instance.cities, (1.5 * town_radii(instance)) ** 2, []
    largest = np.argsort(-cities.weight)[:_MOST_DISCS]
    does = "objects, " if instance.site_impact.counts_objections else ""
    kinds = {
        f"{'town' if instance.crs else 'city'}, drawn by size": (cities.served, palette.TOWN, "white"),
        f"neighbour: {does}is not served": (~cities.served, "white", palette.TOWN),
    }
    for label, (is_kind, face, edge) in kinds.items():
        if len(own := largest[is_kind[largest]]):
            width = 0.6 if face == "white" else 0.4 * (len(own) < 1000)
            axes.scatter(cities.x[own], cities.y[own], areas[own], face, edgecolors=edge, linewidths=width, zorder=2.6)
            handles.append(Line2D([], [], marker="o", linestyle="none", color=face, markeredgecolor=edge, label=label))
    return handles


def draw_scale_and_north(axes: Axes, labels: Labels) -> None:
    width = float(np.ptp(axes.get_xlim()))
    power = 10 ** math.floor(math.log10(width / 4))
    km = max(step * power for step in (1, 2, 5) if step * power <= width / 4)
    ends: dict[str, Any] = {"transform": axes.transAxes, "color": "black", "zorder": 9, "path_effects": HALO}
    axes.plot([0.03, 0.03 + km / width], [0.025, 0.025], marker="|", linewidth=1.5, **ends)
    axes.annotate(
        f"{km:g} km",
        (0.03 + km / width / 2, 0.025),
        (0, 4),
        "axes fraction",
        "offset points",
        ha="center",
        size=9,
        path_effects=HALO,
        zorder=9,
    )
    arrow = {"arrowstyle": "-|>", "color": "black"}
    axes.annotate(
        "N",
        (0.96, 0.98),
        (0, -34),
        "axes fraction",
        "offset points",
        arrow,
        ha="center",
        weight="bold",
        path_effects=HALO,
        zorder=9,
    )
    labels.keep_corner_clear(0, 0, 0.06 + km / width, 0.08)
    labels.keep_corner_clear(0.92, 0.86, 1, 1)
    labels.keep_corner_clear(0.6, 0, 1, 0.03)


def _polygons(axes: Axes, geometries: Sequence[shapely.Geometry], **style: Any) -> None:
    if geometries:
        axes.add_artist(PathPatch(_path(geometries), **style))


def _path(geometries: Sequence[shapely.Geometry]) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometries)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def _discs(axes: Axes, discs: Floats, **style: Any) -> EllipseCollection:
    """Of very many discs only the largest are drawn, as the others are smaller than a pixel."""
    discs = discs[np.sort(np.argsort(-discs[:, 2], kind="stable")[:_MOST_DISCS])]
    diameters = 2 * discs[:, 2]
    circles = EllipseCollection(
        diameters, diameters, 0, units="xy", offsets=discs[:, :2], offset_transform=axes.transData, **style
    )
    axes.add_collection(circles, autolim=False)
    return circles
