"""`report.html`: the map and the front, linked, with the shortlist and the verdicts, in one file."""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.sites import Site, describe, most_affected
from semirep.jit import Floats
from semirep.model.instance import BETA_TIMES_FADE, Instance
from semirep.outputs import palette
from semirep.outputs.html_page import page
from semirep.outputs.report.map_data import MOST_DISCS, map_data
from semirep.outputs.wording import Wording
from semirep.plural import count
from semirep.solvers.reference import Reference

# What a browser draws without lag, in a file of a few megabytes.
_SITES = 400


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
        **map_data(instance),
    }
    warnings = [note.removeprefix("warning: ") for note in notes if note.startswith("warning")]
    if not decision.caps_met:
        warnings.append("No site is within the caps that were asked for.")
    return page(
        "report/report.html",
        title=f"Where to put the facility: {instance.name}",
        epsilon=reference.proved_epsilon and f"{reference.proved_epsilon:.2g}",
        whole_front=count(len(reference.front), "site"),
        warnings=warnings,
        towns_shown=f" (the {MOST_DISCS:,} largest are drawn)" if len(instance.cities) > MOST_DISCS else "",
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
