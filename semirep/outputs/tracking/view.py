"""The saved view with which MLflow's interface opens: the runs table, and the charts that show who won."""

from typing import Any

_SECTION = "semirep"
# Each chart's kind, metric and title. MLflow writes two decimals on a bar, so the small measures are scaled.
_CHARTS = (
    ("LINE", "front", "Fronts: repulsion against transport (0 to 1000 spans the reference front)"),
    ("LINE", "hv_history", "HV against evaluations"),
    ("BAR", "gd_millionths", "GD, in millionths (less is better)"),
    ("BAR", "spread", "Spread Δ (less is better)"),
    ("BAR", "hv_percent", "HV, in per cent (more is better)"),
    ("BAR", "milliseconds", "Time, in milliseconds"),
)
_LINE = {
    "lineSmoothness": 0,
    "xAxisKey": "step",
    "xAxisScaleType": "linear",
    "scaleType": "linear",
    "yAxisKey": "metric",
}


def _chart(kind: str, metric: str, title: str) -> dict[str, Any]:
    chart: dict[str, Any] = {
        "uuid": metric,
        "type": kind,
        "metricKey": metric,
        "displayName": title,
        "metricSectionId": _SECTION,
    }
    chart |= _LINE if kind == "LINE" else {}
    return chart | {"runsCountToCompare": 10, "deleted": False, "isGenerated": False}


VIEW = {
    "selectedColumns": [
        *(f"metrics.`{name}`" for name in ("hv_gap", "hv", "gd", "spread", "seconds")),
        "params.`algorithm`",
        "tags.`instance`",
    ],
    "orderByKey": "metrics.`hv_gap`",
    "orderByAsc": True,
    "compareRunSections": [
        {
            "uuid": _SECTION,
            "name": "Fronts and their quality",
            "display": True,
            "isReordered": True,
            "deleted": False,
            "isGenerated": False,
            "columns": 2,
        }
    ],
    "compareRunCharts": [_chart(*chart) for chart in _CHARTS],
    "isAccordionReordered": True,
}
