"""`report.html`: the map and the front, linked, with the shortlist and the verdicts, in one file."""

import math
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep.analysis.decision import Decision, Site, describe, largest_towns, most_affected
from semirep.jit import Floats
from semirep.model.instance import BETA_TIMES_FADE, Instance
from semirep.outputs import palette
from semirep.outputs.pages import page
from semirep.outputs.wording import Wording, count
from semirep.solvers.reference import Reference

# What a browser draws without lag, in a file of a few megabytes.
_SITES, _DISCS, _CENTRES, _VERTICES = 400, 6000, 1000, 60_000


def report_page(instance: Instance, reference: Reference, decision: Decision, notes: list[str]) -> str:
    wording, cheapest = Wording.of(instance), decision.offers[0].site
    titles = {
        describe(instance, x, y): "A site on the front" for x, y in reference.front.thinned(_SITES).sites.tolist()
    }
    titles |= {verdict.better: "A site on the front" for verdict in decision.verdicts if verdict.better}
    titles |= {offer.site: f"{offer.letter}: {offer.reason}" for offer in decision.offers}
    front = sorted(titles, key=lambda site: site.transport)
    index = {site: number for number, site in enumerate(front)}
    named = [(site, titles[site]) for site in front] + [(verdict.site, verdict.name) for verdict in decision.verdicts]
    sites = [_details(instance, wording, site, title, cheapest) for site, title in named]
    offers = [{"index": index[offer.site], "letter": offer.letter, "reason": offer.reason} for offer in decision.offers]
    verdicts = [
        {
            "index": len(front) + number,
            "allowed": not verdict.forbidden_by,
            "permission": wording.permission(verdict),
            "comparison": wording.comparison(verdict),
            "better": index[verdict.better] if verdict.better else None,
        }
        for number, verdict in enumerate(decision.verdicts)
    ]
    colours = {name: value for name, value in vars(palette).items() if name.isupper()}
    values = np.array([(site["t"], site["r"]) for site in sites])
    data = {
        "sites": sites,
        "onFront": len(front),
        "offers": offers,
        "verdicts": verdicts,
        "colours": colours,
        "axes": {"map": wording.axes, "front": wording.objectives},
        "ranges": {"map": _padded(np.reshape(instance.region.bounds, (2, 2))), "front": _padded(values)},
        **_map(instance),
    }
    warnings = [note.removeprefix("warning: ") for note in notes if note.startswith("warning")]
    return page(
        "report.html",
        title=f"Where to put the facility: {instance.name}",
        epsilon=reference.proved_epsilon and f"{reference.proved_epsilon:.2g}",
        whole_front=count(len(reference.front), "site"),
        warnings=warnings + ["No site is within the caps that were asked for."] * (not decision.caps_met),
        towns_shown=f" (the {_DISCS:,} largest are drawn)" if len(instance.cities) > _DISCS else "",
        assumptions=_assumptions(instance, wording),
        # Found without importing Plotly's Python package, which takes a second.
        plotly=Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_text("utf-8"),
        data=data,
        sites=sites,
        offers=offers,
        verdicts=verdicts,
        on_front=len(front),
        colours=colours,
        notes=notes,
    )


def _details(instance: Instance, wording: Wording, site: Site, title: str, cheapest: Site) -> dict[str, Any]:
    cities = instance.cities
    affected = [
        (
            cities.names[city],
            wording.distance(distance),
            wording.repulsion(opposed),
            f"{opposed / cities.weight[city]:.1%}",
        )
        for city, distance, opposed in most_affected(instance, site.x, site.y)
        if cities.weight[city] > 0
    ]
    return {
        "title": title,
        "x": site.x,
        "y": site.y,
        "t": site.transport,
        "r": site.repulsion,
        "where": wording.whereabouts(site),
        "position": wording.position(site.x, site.y),
        "transport": wording.transport(site.transport),
        "mean": wording.distance(site.transport / wording.total_weight),
        "repulsion": wording.repulsion(site.repulsion),
        "share": f"{site.repulsion / wording.total_weight:.2%}",
        "against": "it is the cheapest" if site == cheapest else wording.against(site, cheapest),
        "affected": affected,
    }


def _padded(points: Floats) -> list[list[float]]:
    low, high = points.min(axis=0), points.max(axis=0)
    pad = 0.07 * np.where(high > low, high - low, np.abs(high) + 1e-9)
    padded: list[list[float]] = np.column_stack([low - pad, high + pad]).tolist()
    return padded


def _map(instance: Instance) -> dict[str, Any]:
    cities, size = instance.cities, math.dist(*np.reshape(instance.region.bounds, (2, 2)))
    largest = np.argsort(-cities.weight)
    discs = instance.protected_discs[np.argsort(-instance.protected_discs[:, 2])[:_DISCS]]
    return {
        "region": _rings([instance.region], size),
        "protected": _rings([*instance.areas, *_circles(discs)], size),
        "discs": _rings(_circles(instance.city_discs[largest[:_DISCS]]), size),
        "crowded": len(cities) > _CENTRES,
        "centres": {"x": cities.x[largest[:_CENTRES]].tolist(), "y": cities.y[largest[:_CENTRES]].tolist()},
        "labels": [
            {"name": cities.names[city][:30], "x": cities.x[city], "y": cities.y[city]}
            for city in (largest_towns(cities, 12, size / 12) if instance.crs else [])
        ],
    }


def _circles(discs: Floats) -> list[shapely.Geometry]:
    return list(shapely.buffer(shapely.points(discs[:, :2]), discs[:, 2], quad_segs=16 if len(discs) < _CENTRES else 5))


def _rings(geometries: list[shapely.Geometry], size: float) -> dict[str, list[float | None]]:
    """The outline of their union, as Plotly draws it: one list of points, with a gap after each ring."""
    union, tolerance = shapely.union_all(geometries), size / 50_000
    outline = union.simplify(tolerance)
    while shapely.get_num_coordinates(outline) > _VERTICES and tolerance < size:
        outline = union.simplify(tolerance := tolerance * 3, preserve_topology=False)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    digits = 6 - math.floor(math.log10(size))
    columns = [shapely.get_coordinates(ring).round(digits).T.tolist() for ring in rings]
    return {name: [value for ring in columns for value in (*ring[axis], None)] for axis, name in enumerate("xy")}


def _assumptions(instance: Instance, wording: Wording) -> list[str]:
    cities = instance.cities

    def span(values: Floats) -> str:
        low, high = wording.distance(values.min()), wording.distance(values.max())
        return low if low == high else f"{low} to {high}, by town"

    weight = (
        count(wording.total_weight, "person", "people") if instance.crs else f"a weight of {wording.total_weight:.6g}"
    )
    lines = [
        f"{count(len(cities), 'town')} with {weight}. Transport is the sum of everyone's distance from the site.",
        f"Half of a town objects to a site at {span(-cities.alpha / cities.beta)}. The share falls from 90 % to 10 % "
        f"over {span(BETA_TIMES_FADE / cities.beta)}. Repulsion is the sum of those who object.",
        f"No site lies within {span(cities.radius)} of a town's centre, outside the region, "
        f"or in a protected zone ({len(instance.protected):,} given).",
        f"Distances follow the norm {instance.norm}"
        + (f", on the projection {instance.crs}." if instance.crs else "."),
    ]
    if instance.crs:
        lines.append("Differences of less than one person do not count in the shortlist.")
    if instance.constraints:
        lines.append(f"Analytic constraints apply too, and are not drawn: {', '.join(instance.constraints)}.")
    return lines
