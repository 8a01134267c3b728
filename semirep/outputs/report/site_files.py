"""The sites for other programs: `shortlist.csv`, `candidates.csv`, and `sites.geojson` for a GIS."""

import json
from typing import Any

from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.sites import Site
from semirep.analysis.decision.verdicts import Verdict
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs.records.writing import csv_text
from semirep.outputs.wording import Wording


def site_files(instance: Instance, front: Front, decision: Decision) -> dict[str, str]:
    wording, cheapest = Wording.of(instance), decision.offers[0].site
    offers = [
        {"site": offer.letter, "reason": offer.reason, **_columns(offer.site, wording)}
        | {
            "extra_transport": offer.site.transport - cheapest.transport,
            "less_repulsion": cheapest.repulsion - offer.site.repulsion,
        }
        for offer in decision.offers
    ]
    verdicts = [_verdict(verdict, wording) for verdict in decision.verdicts]
    files = {
        name: csv_text(list(rows[0]), [list(row.values()) for row in rows])
        for name, rows in (("shortlist.csv", offers), ("candidates.csv", verdicts))
        if rows
    }
    if wording.projection:
        points = zip(wording.projection.to_degrees(front.sites).tolist(), front.values.tolist(), strict=True)
        solved = [
            dict(zip(("lon", "lat", "transport", "repulsion"), lonlat + values, strict=True))
            for lonlat, values in points
        ]
        features = [
            _feature(kind, row)
            for kind, rows in (("shortlist", offers), ("candidate", verdicts), ("front", solved))
            for row in rows
        ]
        files["sites.geojson"] = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    return files


def _columns(site: Site, wording: Wording) -> dict[str, Any]:
    values = {"x": site.x, "y": site.y, "transport": site.transport, "repulsion": site.repulsion}
    return values | wording.lonlat(site.x, site.y) | {"nearest_town": site.town, "town_distance": site.town_distance}


def _verdict(verdict: Verdict, wording: Wording) -> dict[str, Any]:
    own = _columns(verdict.site, wording)
    better = _columns(verdict.better, wording) if verdict.better else dict.fromkeys(own)
    judged = {
        "name": verdict.name,
        "allowed": not verdict.forbidden_by,
        "forbidden_by": "; ".join(verdict.forbidden_by),
    }
    return judged | own | {f"better_{key}": value for key, value in better.items()}


def _feature(kind: str, row: dict[str, Any]) -> str:
    properties = {"kind": kind} | {key: value for key, value in row.items() if key not in ("x", "y", "lon", "lat")}
    geometry = {"type": "Point", "coordinates": [row["lon"], row["lat"]]}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, ensure_ascii=False)
